"""The formats that were made for graphs."""

from ..formats import Format, text_format
from .dimacs import read_dimacs
from .graphml import read_graphml
from .matrix_market import read_matrix_market
from .metis import read_metis
from .scipy_npz import read_scipy_npz
from .tntp import read_tntp

FORMATS = {
    "dimacs": text_format(read_dimacs, ".gr", "directed coords crs"),
    "matrix-market": text_format(read_matrix_market, ".mtx .mm", "directed"),
    "metis": text_format(read_metis, ".graph .metis"),
    "tntp": text_format(read_tntp, ".tntp", "directed coords crs weight zones"),
    "graphml": Format(read_graphml, (".graphml",), ("directed", "weight", "ids", "labels", "crs")),
    # It shares the suffix .npz with rasters, and is told from them by its arrays.
    "scipy": Format(read_scipy_npz, (), ("directed",)),
}
