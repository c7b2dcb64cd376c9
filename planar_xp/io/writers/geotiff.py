"""`write_raster`: values by cell as a GeoTIFF on the grid of the input."""

import shutil
import warnings
from collections.abc import Mapping
from typing import Any, BinaryIO

import numpy as np

from ...errors import InputError
from ...graph import checks
from ...graph.graph import Graph, checked_graph
from ...graph.on_map import grid_of
from ...runtime.compiling import Bools, Numbers
from ...runtime.extras import import_extra
from ...runtime.memory import require_memory
from ..options import FilePath
from .target import Target, checked_name, named_values, target_of, writing

SUFFIXES = (".tif", ".tiff")
_MOST_BANDS = 65535
# Ctrl-C is heard between batches.
_CELLS_PER_BATCH = 1 << 20


def write_raster(path: FilePath, g: Graph, values: Any, *, crs: str | None = None) -> None:
    """Write values by cell as a GeoTIFF, with the grid and reference system that `g` was read in.

    No-data stands for ``inf``, NaN, masked entries, cells without arcs, and -1 among integers that
    go no lower, as in `ShortestPaths.nearest`. This needs the extra `images`.

    Parameters
    ----------
    path : path
        A local file that ends in .tif or .tiff. It appears whole or not at all.
    values : array_like, or a dict of them
        By vertex, or rows × columns. A dict gives a band for each name. Bands share one type, so
        integers beside floats become float64, which holds them exactly.
    crs : str, optional
        The system of the raster's positions, if its file names none.
    """
    graph = checked_graph(g)
    name = checked_name(path, graph, SUFFIXES)
    require_libraries()
    target, grid = checked_target(name, graph, crs), grid_of(graph._topology)
    assert grid is not None
    bands = named_values(values, [(graph.n,), (grid.rows, grid.columns)], "cell")
    with writing(target) as stream:
        write_bands(stream, target, graph, bands)


def require_libraries() -> Any:
    return import_extra("rasterio", "images")


def checked_target(path: str, graph: Graph, crs: str | None) -> Target:
    if grid_of(graph._topology) is None or graph.n == 0:
        raise InputError(
            f"{path}: a GeoTIFF needs a graph of a raster; "
            "write points or lines to .geojson or .gpkg"
        )
    target = target_of(path, graph, crs)
    if target.crs is not None and not _fits_in_geotiff(target.crs):
        lost = "GeoTIFF cannot hold the raster's reference system; assign it in your GIS"
        return Target(path, None, f"{path}: {lost}")
    return target


def _fits_in_geotiff(crs: str) -> bool:
    """GDAL would put some, such as a rotated pole, in a second file without a word."""
    rasterio = require_libraries()
    with rasterio.MemoryFile() as trial:
        trial.open("GTiff", 1, 1, 1, crs, rasterio.Affine.scale(2), "uint8").close()
        with rasterio.MemoryFile(trial.read()) as alone, alone.open() as tiff:
            return bool(tiff.crs)


def write_bands(
    stream: BinaryIO, target: Target, graph: Graph, bands: Mapping[str, Numbers]
) -> None:
    rasterio, grid = require_libraries(), grid_of(graph._topology)
    assert grid is not None
    if not 1 <= len(bands) <= _MOST_BANDS:
        raise InputError(f"values must have from 1 to {_MOST_BANDS} bands, not {len(bands)}")
    require_memory(f"{target.path}: {len(bands)} band(s)", 18 * graph.n * len(bands))
    no_arcs = np.ones(graph.n, bool)
    no_arcs[graph._topology.tail] = no_arcs[graph._topology.head] = False
    cells = [_cells(name, values, no_arcs) for name, values in bands.items()]
    dtype, nodata = _type_and_nodata(cells)
    profile = {
        "driver": "GTiff",
        "height": grid.rows,
        "width": grid.columns,
        "count": len(bands),
        "dtype": dtype,
        "nodata": nodata,
        "crs": target.crs and rasterio.CRS.from_user_input(target.crs),
        "transform": grid.transform and rasterio.Affine(*grid.transform[:6]),
        "compress": "deflate",
        "zlevel": 1,
        "interleave": "band",
        "photometric": "minisblack",
        "bigtiff": "if_safer",
    }
    with warnings.catch_warnings(), rasterio.MemoryFile() as memory:
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        with memory.open(**profile) as tiff:
            tiff.descriptions = tuple(bands)
            height = max(_CELLS_PER_BATCH // grid.columns, 1)
            for band, values in enumerate(cells, 1):
                for top in range(0, grid.rows, height):
                    part = values.reshape(grid.rows, -1)[top : top + height]
                    window = (top, top + len(part)), (0, grid.columns)
                    tiff.write(part.astype(dtype).filled(nodata), band, window=window)
        memory.seek(0)
        shutil.copyfileobj(memory, stream)


def _cells(name: str, values: Numbers, no_arcs: Bools) -> Any:
    """A band, masked where it has no data."""
    data = checks.numeric(f"values[{name!r}]", np.ma.getdata(values))
    missing = no_arcs | np.ma.getmaskarray(values) | ~np.isfinite(data)
    if data.dtype.kind in "iu":
        least, most = (int(extreme(data[~missing], initial=0)) for extreme in (np.min, np.max))
        if max(-least, most) >= checks.EXACT_LIMIT:
            raise InputError(f"values[{name!r}] holds an integer beyond 2^53, which a GIS rounds")
        if least == -1:
            missing |= data == -1
    return np.ma.MaskedArray(data, missing)


def _type_and_nodata(bands: list[Any]) -> tuple[str, float]:
    if any(band.dtype.kind == "f" for band in bands):
        return "float32" if all(band.dtype == "f4" for band in bands) else "float64", np.nan
    least = min(int(band.compressed().min(initial=0)) for band in bands)
    most = max(int(band.compressed().max(initial=0)) for band in bands)
    dtype, bound = ("int32", 2**31) if max(-least, most) < 2**31 else ("int64", checks.EXACT_LIMIT)
    return dtype, -1 if least >= 0 else -bound
