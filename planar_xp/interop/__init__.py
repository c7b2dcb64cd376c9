"""Meeting other libraries: SciPy's conventions, Dask and Zarr."""
