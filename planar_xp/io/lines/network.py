"""The graph of a layer of lines: a vertex wherever lines end, and an arc each way along a line."""

import numpy as np

from ...errors import InputError
from ...graph.georeference import Georeference, Lines
from ...graph.graph import Graph
from ...runtime.compiling import Floats, Ints
from ...runtime.indexing import indices
from ...runtime.monitor import Monitor
from ..ground import Ground
from ..options import Options, option
from ..tables.directions import Arcs, directed_arcs
from .layers import Layer
from .lengths import Ruler, length_column
from .line_records import LineRecords, warn
from .misreadings import doubts
from .shapes import courses_of, junctions_of, shapes_of

# Rounding puts some points of a world map just beyond the pole or the antimeridian.
_MOST_DEGREES = (360.001, 90.001)
# With this share of the lines drawn in both directions, the rest are probably one-way streets.
_MANY_DRAWN_TWICE = 0.2


def line_graph(layer: Layer, options: Options, monitor: Monitor) -> Graph:
    shapes = shapes_of(layer.geometries, layer.source)
    records = LineRecords(layer.source, layer.names, layer.column, shapes.record)
    crs = options.crs or layer.crs
    ground = _ground(layer, crs, shapes.points, is_given=options.crs is not None)
    ruler = Ruler(shapes, ground)
    if (off_globe := ~np.isfinite(ruler.measured)).any():
        problem = f"the line is off the globe; {_how_to_set_crs(layer)}"
        raise records.error(int(off_globe.argmax()), problem)
    monitor.advance(1, 1)

    column = None if options.weight is False else length_column(records, options.weight, ruler)
    lengths = np.ones(records.count) if options.weight is False else ruler.measured
    arcs = _arcs(records, courses_of(shapes), lengths if column is None else column, options)
    line, length = arcs.record, arcs.length
    if column is not None:
        # A closed record stays closed in a part of length 0.
        length = length * np.where(np.isinf(length), 1, ruler.shares()[line])
    monitor.advance(1, 1)

    junctions = junctions_of(shapes, ground is not None and ground.in_degrees)
    if found := doubts(shapes, junctions):
        records.warn(". Also, ".join(found))
    side = arcs.backward.astype(int)
    tail, head = junctions.ends[line, side], junctions.ends[line, 1 - side]
    try:
        graph = Graph(tail, head, length, coords=junctions.coords)
    except InputError as error:
        raise InputError(f"{layer.source}: {error}") from None
    graph._topology.labels = np.arange(graph.n)
    lines = Lines(shapes.points, shapes.first, indices(shapes.record), indices(line), arcs.backward)
    graph._topology.georeference = Georeference(crs if ground else None, lines=lines)
    return graph


def _how_to_set_crs(layer: Layer) -> str:
    if layer.in_memory:
        return "state the right crs with the frame's set_crs"
    return f"set {option('crs')} to the right system, such as EPSG:32633"


def _ground(layer: Layer, crs: str | None, points: Floats, is_given: bool) -> Ground | None:
    if crs is None:
        problem = "no coordinate reference system is stated"
    else:
        ground = Ground(crs, layer.source, "lines")
        if not ground.in_degrees or not (beyond := np.abs(points) > _MOST_DEGREES).any():
            return ground
        point = tuple(points[beyond.any(axis=1).argmax()].tolist())
        problem = f"{point} cannot be a longitude and a latitude"
        if is_given:
            raise InputError(f"{layer.source}: {option('crs')} is in degrees, but {problem}")
    warn(layer.source, f"{problem}, so the map is taken to be flat; {_how_to_set_crs(layer)}")
    return None


def _arcs(records: LineRecords, course: Ints, length: int | Floats, options: Options) -> Arcs:
    """The arcs by the rules of edge tables. Their `tail` and `head` are courses, not vertices.

    Those rules take rows with opposite ends for the two directions of one road. With its course
    and the reverse of that as a line's ends, this holds only for lines of the very same shape.
    """
    directed = options.directed
    arcs = directed_arcs(records, course, course ^ 1, length, directed=directed, both_ways=True)
    is_drawn = np.zeros(course.max() + 2, bool)
    is_drawn[course] = True
    is_two_way = np.bincount(arcs.record, minlength=records.count) == 2
    doubled = int((is_two_way & is_drawn[course ^ 1]).sum())
    if directed is None and doubled > _MANY_DRAWN_TWICE * records.count:
        records.warn(
            f"{doubled} of {records.count} lines are also drawn in reverse, yet each is read as "
            "two-way; if a line stands for one direction, set directed=True (--directed), "
            "and otherwise directed=False (--undirected)"
        )
    return arcs
