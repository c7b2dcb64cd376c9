"""The formats that hold lines."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from ...graph.graph import Graph
from ...runtime.extras import import_extra
from ...runtime.monitor import Monitor
from ..formats import Format
from ..options import Options
from .geojson import read_geojson
from .geopackage import read_geopackage
from .layers import Layer, PrivateCopy
from .network import line_graph
from .shapefile import read_shapefile


def _line_format(read_layer: Callable[[PrivateCopy, Options], Layer], suffixes: str) -> Format:
    def read_lines(path: Path, options: Options, monitor: Monitor) -> Graph:
        for module in ("pyogrio", "pyproj", "shapely"):
            import_extra(module, "lines")
        with TemporaryDirectory(prefix="planar_xp_") as folder:
            layer = read_layer(PrivateCopy(path, Path(folder), monitor), options)
        return line_graph(layer, options, monitor)

    options = ("layer", "weight", "directed", "encoding", "crs")
    return Format(read_lines, tuple(suffixes.split()), options)


FORMATS = {
    "geopackage": _line_format(read_geopackage, ".gpkg"),
    "shapefile": _line_format(read_shapefile, ".shp .shz"),
    "geojson": _line_format(read_geojson, ".geojson .json"),
}
