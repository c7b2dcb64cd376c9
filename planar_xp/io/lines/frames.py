"""Lines in a GeoDataFrame."""

from typing import Any, Literal

import numpy as np

from ...errors import InputError
from ...graph.graph import Graph
from ...runtime.compiling import Numbers
from ...runtime.monitor import Monitor
from ..options import Column, Options
from .layers import Layer
from .network import line_graph


def from_geodataframe(
    frame: Any, *, weight: Column | Literal[False] | None = None, directed: bool | None = None
) -> Graph:
    """The graph of roads that are drawn as lines.

    Ends with exactly the same x and y are one vertex. Lines that cross without a shared end do
    not meet, as at a bridge. Each part of a MultiLineString is a line of its own.

    Parameters
    ----------
    frame : geopandas.GeoDataFrame or geopandas.GeoSeries
        Its rows count by position, whatever the index. Geometries that are empty, missing or not
        lines are left out, with a warning.
    weight : str, int or False, optional
        The column of the lengths, by name or by number from 1, not counting the geometry. By
        default the one with a usual name, such as "length" or "cost". Without one, or with
        "geometry", the lines are measured on the ground: in metres if the frame's CRS is in
        degrees, and otherwise in its unit. False gives every line length 1.
    directed : bool, optional
        True makes each line one arc, as it is drawn, and False makes it two. By default lines
        lead both ways, unless a column such as "oneway" says otherwise.

    Returns
    -------
    Graph
        Its vertices are numbered in order of first appearance, and `coords` has their positions
        in the frame's CRS. Arc i is row i if each row is one line that is open in some direction.
        The reverses of the two-way lines follow.

    Raises
    ------
    InputError
        If there is no line, or a length is missing or is not a number.

    Warns
    -----
    UserWarning
        If the network is probably misread, as where ends nearly coincide or lie within other
        lines, or where lengths are in degrees.

    Examples
    --------
    >>> import geopandas, shapely
    >>> lines = shapely.linestrings([[(0, 0), (30, 40)], [(30, 40), (30, 100)]])
    >>> roads = geopandas.GeoDataFrame({"oneway": [False, True]}, geometry=lines, crs=27700)
    >>> g = px.from_geodataframe(roads)
    >>> g.tail, g.head
    (array([0, 1, 1]), array([1, 2, 0]))
    >>> px.shortest_paths(g, g.snap((0, 0))).dist
    array([  0.,  50., 110.])
    """
    options = Options(weight=weight, directed=directed)
    try:
        geometry = frame.geometry
        geometries, crs = np.asarray(geometry.array, dtype=object), geometry.crs
    except AttributeError:
        raise InputError(
            "frame must be a GeoSeries, or a GeoDataFrame with an active geometry column, "
            f"not this {type(frame).__name__}"
        ) from None
    labels = list(frame.columns) if frame.ndim == 2 else []
    positions = [c for c, label in enumerate(labels) if label != geometry.name]

    def column(c: int) -> Numbers:
        values = frame.iloc[:, positions[c]]
        if isinstance(values.dtype, np.dtype) and values.dtype.kind in "biuf":
            return values.to_numpy()
        return values.astype(object).where(values.notna(), None).to_numpy()

    names = [str(labels[c]) for c in positions]
    crs_text = None if crs is None else crs.to_wkt()
    layer = Layer("frame", geometries, crs_text, names, column, in_memory=True)
    return line_graph(layer, options, Monitor())
