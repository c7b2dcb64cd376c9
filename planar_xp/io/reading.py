"""`read`, and the table of formats."""

import os
from contextlib import nullcontext
from pathlib import Path
from typing import Literal

from ..errors import InputError
from ..graph import checks
from ..graph.georeference import Georeference
from ..graph.graph import Graph
from ..graph.raster_costs import RasterCost
from ..graph.rasters import CellSize
from ..runtime import doubts
from ..runtime.memory import naming_shortage
from ..runtime.monitor import Monitor, Progress
from .binary import holds_shapefile
from .compression import looking_ahead, not_one_file, plain_name, without_compression, zipped_names
from .detection import declared_format
from .lines import formats as lines
from .meshes import formats as meshes
from .networks import formats as networks
from .networks.scipy_npz import holds_sparse_matrix
from .options import Column, FilePath, Options, checked_path, option
from .rasters import formats as rasters
from .tables import formats as tables

FORMATS = networks.FORMATS | tables.FORMATS | lines.FORMATS | meshes.FORMATS | rasters.FORMATS
# Where the name says no more than this, the file's first bytes may know better.
_UNCERTAIN_FORMATS = (None, "csv", "metis")


def read(
    path: FilePath,
    *,
    format: str | None = None,
    encoding: str | None = None,
    directed: bool | None = None,
    coords: FilePath | Literal[False] | None = None,
    columns: tuple[Column, Column] | None = None,
    weight: Column | Literal[False] | None = None,
    ids: str | None = None,
    header: bool | None = None,
    skip_rows: int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    cost: str | RasterCost | None = None,
    cell_size: CellSize | None = None,
    nodata: float | None = None,
    layer: Column | None = None,
    connectivity: int | None = None,
    merge: bool | None = None,
    shortcuts: bool | None = None,
    labels: str | None = None,
    zones: bool | None = None,
    crs: str | None = None,
    progress: Progress = None,
) -> Graph:
    """The graph in a file, which may be compressed. `labels` holds the file's own ids.

    An option that is left out follows the file. Where the file is ambiguous, a warning or an
    error names the option to set. "Tables" below are CSV and Parquet, and "lines" are GeoPackage,
    shapefile and GeoJSON.

    Parameters
    ----------
    format : str, optional
        By default the suffix decides. Graphs are "dimacs", "matrix-market", "scipy", "metis",
        "tntp" and "graphml"; tables "csv" and "parquet"; lines "geopackage", "shapefile" and
        "geojson"; meshes "off", "obj", "ply", "stl" and "glb"; and rasters "tiff", "png", "asc",
        "hgt", "npy" and "npz".
    encoding : str, optional
        For text that has no byte-order mark and is not UTF-8.
    directed : bool, optional
        False adds the reverse of every arc. True ignores the directions that tables, lines and
        GraphML state.
    coords : path or False, optional
        The .co file of DIMACS, or the nodes of a table or of TNTP; by default the file beside
        the graph. False reads none.
    columns : pair of str or int, optional
        Tables: the columns of the tail and the head, by name or by number from 1.
    weight : str, int or False, optional
        Tables, lines, TNTP, GraphML: the column or attribute of the length. False gives every
        arc length 1, and "geometry" measures lines.
    ids : {"integer", "text"}, optional
        Tables, GraphML: whether 7 and 007 are one vertex or two.
    header : bool, optional
        CSV: whether the first row names the columns.
    skip_rows : int, optional
        CSV: how many lines to ignore at the top.
    delimiter : str, optional
        CSV: the character between fields. " " stands for any run of blanks.
    decimal : {".", ","}, optional
        CSV: the decimal mark. The other one may then separate thousands.
    cost : {"surface", "mean", "energy"} or callable, optional
        Rasters: as in `Graph.from_raster`, and "surface" by default.
    cell_size : float or (float, float), optional
        Rasters: a cell's side, or its width and height. By default the file's own, else 1.
    nodata : float, optional
        Rasters: cells with this value get no arcs, like those that the file marks.
    layer : str or int, optional
        Rasters: the name of an array in a .npz file, or the number of a band, from 1.
        Lines: a layer's name or number.
    connectivity : {4, 8, 16}, optional
        Rasters: the neighbours of a cell, as in `Graph.from_raster`, and 4 by default.
    merge : bool, optional
        Meshes: join vertices at the same position, as in `Graph.from_mesh`. If it is left out,
        they stay apart, with a warning.
    shortcuts : bool, optional
        Meshes: add edges across adjacent triangles, as in `Graph.from_mesh`.
    labels : str, optional
        GraphML: the node attribute that names the vertices, such as igraph's "name".
    zones : bool, optional
        TNTP: whether paths are kept from passing through zones, as the file asks.
    crs : str, optional
        The coordinate reference system of the positions, such as "EPSG:4326". By default the
        file's own.
    progress : bool or callable, optional
        As in `shortest_paths`.

    Raises
    ------
    InputError
        If the file is unreadable, damaged or ambiguous. The message names the file and line.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "roads.csv")
    ...     _ = path.write_text("from,to,length\\n10,30,2.5\\n30,20,-1\\n")
    ...     g = px.read(path)
    >>> g.labels, px.shortest_paths(g, g.index(10)).dist
    (array([10, 20, 30]), array([0. , 1.5, 2.5]))
    """
    file, monitor = checked_path("path", path), Monitor(progress)
    options = Options(
        encoding=encoding,
        directed=directed,
        coords=coords,
        columns=columns,
        weight=weight,
        ids=ids,
        header=header,
        skip_rows=skip_rows,
        delimiter=delimiter,
        decimal=decimal,
        cost=cost,
        cell_size=cell_size,
        nodata=nodata,
        layer=layer,
        connectivity=connectivity,
        merge=merge,
        shortcuts=shortcuts,
        labels=labels,
        zones=zones,
        crs=crs,
    )
    named = _named_format(file) if format is None else checks.choice("format", format, FORMATS)
    ahead = looking_ahead(file) if named in _UNCERTAIN_FORMATS else nullcontext(b"")
    with naming_shortage(str(file)), ahead as start:
        format = _settled_format(file, named, start, options, is_forced=format is not None)
        for name in options.given():
            if name not in FORMATS[format].options:
                raise InputError(f"{file}: {option(name)} does not apply to the format {format}")
        with monitor.stage("read"):
            graph = FORMATS[format].read(file, options, monitor)
    if crs is not None and graph._topology.georeference is None:
        graph._topology.georeference = Georeference(crs)
    graph._topology.read_from = os.path.realpath(file)
    return graph


def format_of(path: Path) -> str:
    """The format that `read` takes by default. A pipe is judged by its name alone."""
    named = _named_format(path)
    may_look = named in _UNCERTAIN_FORMATS and os.path.isfile(path)
    with looking_ahead(path) if may_look else nullcontext(b"") as start:
        return _settled_format(path, named, start, Options(), is_forced=False)


def _named_format(path: Path) -> str | None:
    members = zipped_names(path)
    if holds_shapefile(members):
        return "shapefile"
    if len(members) > 1:
        raise not_one_file(path, members)
    for name in (plain_name(path), without_compression(path.name)):
        for format, entry in FORMATS.items():
            if name.lower().endswith(entry.suffixes):
                return format
    # KONECT's files have no suffix, but a prefix.
    return "csv" if plain_name(path).startswith("out.") else None


def _settled_format(
    path: Path, named: str | None, start: bytes, options: Options, *, is_forced: bool
) -> str:
    """What the file says that it is, unless the caller plainly wants what it is `named`."""
    if named == "npz" and options.layer is None and os.path.isfile(path):
        return "scipy" if holds_sparse_matrix(path) else named
    declared = declared_format(start)
    if named is None:
        if declared is None:
            raise InputError(
                f"{path}: the suffix names no known format; "
                f"set {option('format')} to one of {', '.join(FORMATS)}"
            )
        return declared
    if declared is None:
        return named
    if not is_forced and set(options.given()) <= set(FORMATS[declared].options):
        return declared
    doubts.warn(
        f"{path}: the file says that it is {declared}, but the options have it read as {named}; "
        f"leave them out, or set {option('format')} to {declared}"
    )
    return named
