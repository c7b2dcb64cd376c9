"""Formats made for graphs: DIMACS, GraphML, Matrix Market, METIS and SciPy's .npz."""
