"""The Graph class."""

import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ..runtime.compiling import Floats
from ..runtime.memory import require_memory
from . import checks, conversions, meshes, networkx_graphs, rasters, snapping
from .arrays import Array, Origin, cupy_origin_of, host_scalar, origin_of, read_only
from .georeference import Georeference
from .lengths import Lengths
from .numbering import numbered
from .raster_costs import RasterCost
from .resident import checked_lengths
from .topology import Topology

_SEARCH_BYTES_PER_VERTEX = 48


class Graph:
    """An immutable directed multigraph on the vertices 0..n-1.

    Parameters
    ----------
    tail, head : array_like of int
        Arc i leads from ``tail[i]`` to ``head[i]``.
    length : array_like, optional
        One length per arc, 1 if left out. ``inf`` closes an arc. The array's library and
        device become the graph's default backend.
    n : int, optional
        The number of vertices. By default that of `coords` or `labels`, else the largest id + 1.
    coords : array_like, shape (n, 2) or (n, 3), optional
        Positions. They can speed up planning and never change a distance.
    labels : sequence, optional
        A distinct name for each vertex.

    Examples
    --------
    >>> g = px.Graph([0, 1], [1, 2], [4, -1], labels=["a", "b", "c"])
    >>> g.n, g.index("c")
    (3, 2)
    """

    __slots__ = ("_lengths", "_origin")
    _lengths: Lengths
    _origin: Origin | None

    def __init__(
        self,
        tail: ArrayLike,
        head: ArrayLike,
        length: Array | None = None,
        *,
        n: int | None = None,
        coords: ArrayLike | None = None,
        labels: Iterable[Hashable] | None = None,
    ) -> None:
        self._attach(_topology(tail, head, n, coords, labels), length)

    def _attach(self, topology: Topology, length: Array | None) -> None:
        given = np.ones(len(topology.tail)) if length is None else length
        self._lengths = checked_lengths(topology, given)
        self._origin = origin_of(length)

    @property
    def _topology(self) -> Topology:
        return self._lengths.topology

    @property
    def n(self) -> int:
        """The number of vertices."""
        return self._topology.n

    @property
    def tail(self) -> NDArray[np.int64]:
        """The vertex that each arc leaves."""
        topology = self._topology
        return read_only(topology.cached("tail", lambda: topology.tail.astype(np.int64)))

    @property
    def head(self) -> NDArray[np.int64]:
        """The vertex that each arc enters."""
        topology = self._topology
        return read_only(topology.cached("head", lambda: topology.head.astype(np.int64)))

    @property
    def length(self) -> NDArray[np.float64]:
        """The length of each arc, on the host."""
        return read_only(self._lengths.values)

    @property
    def coords(self) -> NDArray[np.float64] | None:
        """The position of each vertex, if known."""
        return None if self._topology.coords is None else read_only(self._topology.coords)

    @property
    def labels(self) -> NDArray[Any] | None:
        """The source's own id of each vertex, if it has any."""
        return None if self._topology.labels is None else read_only(self._topology.labels)

    def with_lengths(self, length: Array) -> "Graph":
        """The same arcs with new lengths. All that depends on topology alone is shared."""
        graph = object.__new__(type(self))
        graph._attach(self._topology, length)
        return graph

    def reversed(self) -> "Graph":
        """Every arc turned round, with its id and length. Elimination plans are shared.

        Distances from a vertex in it are distances to that vertex here.
        """
        graph = object.__new__(type(self))
        graph._lengths, graph._origin = self._lengths.reversed, self._origin
        return graph

    def index(self, label: Hashable, *, arriving: bool = False) -> int:
        """The vertex with this label. Without labels, a vertex is its own label.

        A zone of a TNTP file has two vertices. `arriving` gives the one at which paths to it end.
        """
        vertex, arrivals = self._labelled(label), self._topology.arrivals
        if checks.flag("arriving", arriving) and arrivals is not None:
            return int(arrivals[vertex])
        return vertex

    def _labelled(self, label: Hashable) -> int:
        labels = self._topology.labels
        if labels is None:
            return checks.vertex("label", label, self.n)
        lookup = self._topology.cached(
            "index", lambda: {name: v for v, name in enumerate(labels.tolist())}
        )
        if isinstance(label, str) and label not in lookup:
            label = unicodedata.normalize("NFC", label)  # The form that ids from files have.
        try:
            return lookup[host_scalar(label)]
        except (KeyError, TypeError):
            raise InputError(f"label: no vertex is labelled {label!r}") from None

    def snap(self, points: ArrayLike, *, on_map: bool = False, crs: str | None = None) -> Any:
        """The nearest vertex to each point, among those that an open arc leaves or enters.

        One point gives an int, and rows of points give an array. Points are in the frame of
        `coords`, in which nearness is measured along a straight line. Points (x, y) ignore the z
        of three-dimensional `coords`. On a graph that is known to be in degrees, nearness is
        measured on the ground.

        Parameters
        ----------
        on_map : bool
            Points are on the map of the graph's file. That differs from the frame of `coords`
            only for a raster, whose `coords` start at its first cell.
        crs : str, optional
            Points are in this reference system, such as "EPSG:4326", x or longitude first.

        Examples
        --------
        >>> g = px.Graph.from_raster([[1, 1, np.nan], [1, 1, 1]], cell_size=30)
        >>> g.snap((28, 4)), g.snap([(0, 25), (60, 5)])
        (1, array([3, 5]))
        """
        return snapping.nearest_vertices(self._lengths, points, warn=True, on_map=on_map, crs=crs)

    @classmethod
    def undirected(
        cls,
        u: ArrayLike,
        v: ArrayLike,
        length: Array | None = None,
        *,
        n: int | None = None,
        coords: ArrayLike | None = None,
        labels: Iterable[Hashable] | None = None,
    ) -> "Graph":
        """Two arcs for each of m edges: arc i leads from u[i] to v[i], and arc i + m back."""
        one_way = cls(u, v, length, n=n, coords=coords, labels=labels)
        edges = one_way._topology
        tail, head = np.r_[edges.tail, edges.head], np.r_[edges.head, edges.tail]
        checks.count("the number of arcs", len(tail), most=checks.MAX_ARCS)
        both_ways = Topology(edges.n, tail, head, edges.coords, edges.labels)
        one_way._lengths = one_way._lengths.twice(both_ways)
        return one_way

    @classmethod
    def from_edges(
        cls,
        u: Iterable[Hashable],
        v: Iterable[Hashable],
        length: Array | None = None,
        *,
        directed: bool = True,
    ) -> "Graph":
        """A graph from columns of any ids, which become `labels`.

        Arc i leads from u[i] to v[i]. Integer ids are numbered in ascending order, and others
        in the order in which they first occur.

        Parameters
        ----------
        u, v : sequence or array
            Integers of any size, text or other hashable values, such as columns of a DataFrame.
        length : array_like, optional
            One length per edge, 1 if left out.
        directed : bool
            False adds the reverse of each arc, after all of them.

        Examples
        --------
        >>> g = px.Graph.from_edges([9000000001, 17], [17, 4], [2.5, 1])
        >>> g.labels, px.shortest_paths(g, g.index(9000000001)).dist
        (array([         4,         17, 9000000001]), array([3.5, 2.5, 0. ]))
        """
        build = cls if checks.flag("directed", directed) else cls.undirected
        tail, head, labels = numbered(u, v)
        return build(tail, head, length, labels=labels)

    @classmethod
    def from_scipy(cls, matrix: Any, *, directed: bool = True) -> "Graph":
        """An arc for each stored entry of a square sparse matrix, of SciPy or CuPy.

        A stored 0 is an arc of length 0, and repeated COO entries are parallel arcs.
        """
        tail, head, length, n = conversions.scipy_arcs(matrix)
        graph = (cls if directed else cls.undirected)(tail, head, length, n=n)
        graph._origin = cupy_origin_of(matrix)
        return graph

    @classmethod
    def from_networkx(cls, graph: Any, *, weight: networkx_graphs.Weight = "weight") -> "Graph":
        """A NetworkX graph of any class. Its nodes become `labels`.

        If every node has `pos`, or `x` and `y`, those become `coords`.

        Parameters
        ----------
        weight : str, callable or None
            The attribute of the lengths, which may be numbers stored as text. An edge without
            it has length 1, with a warning unless the graph has no numbers to choose from.
            A function gets `(u, v, attributes)` as in NetworkX, and closes an arc by returning
            None. None gives every edge length 1.
        """
        tail, head, length, coords = networkx_graphs.networkx_arcs(graph, weight)
        result = cls(tail, head, length, coords=coords, labels=list(graph))
        if coords is not None and (crs := graph.graph.get("crs")):  # As OSMnx states it.
            result._topology.georeference = Georeference(str(crs))
        return result

    @classmethod
    def from_mesh(
        cls,
        vertices: ArrayLike,
        faces: ArrayLike | Sequence[Sequence[int]],
        *,
        merge: bool = False,
        shortcuts: bool = False,
    ) -> "Graph":
        """The edges of a mesh, both ways, with their Euclidean lengths.

        Parameters
        ----------
        faces : array_like, or a list of lists
            The vertex ids round each face: three for a triangle. Sizes may be mixed.
        merge : bool
            Join vertices at exactly the same position. Every vertex keeps its id: the first at a
            position takes over the edges of the others, and has an edge of length 0 to each.
        shortcuts : bool
            Add an edge across each two adjacent triangles, as long as the straight line when they
            are unfolded, if that stays inside them; and likewise across each quadrilateral.
            Distances come closer to those on the surface, but the graph is no longer planar.

        Examples
        --------
        >>> square, faces = [(0, 0), (3, 0), (0, 4), (3, 4)], [(0, 1, 2), (1, 3, 2)]
        >>> px.shortest_paths(px.Graph.from_mesh(square, faces, shortcuts=True), 0).dist
        array([0., 3., 4., 5.])
        """
        points = checks.coordinates("vertices", vertices, None)
        polygons = meshes.checked_polygons(faces, len(points))
        merge, shortcuts = checks.flag("merge", merge), checks.flag("shortcuts", shortcuts)
        graph = mesh_graph(cls, points, polygons, merge, shortcuts)
        graph._origin = cupy_origin_of(vertices)
        return graph

    @classmethod
    def from_raster(
        cls,
        array: ArrayLike,
        *,
        cost: str | RasterCost = "surface",
        cell_size: rasters.CellSize = 1.0,
        nodata: float | None = None,
        connectivity: int = 4,
    ) -> "Graph":
        """A grid in which cell (row, column) is vertex ``row * columns + column``.

        Its `coords` are x = column × width and y = row × height.

        Parameters
        ----------
        cost : {"surface", "mean", "energy"} or callable
            "surface" reads cells as heights and measures each step in three dimensions. "mean"
            reads them as costs per unit of distance and averages the two ends. "energy" is the
            distance on the map, plus 10 per unit climbed, less 6 per unit descended. A function
            gets the values at the starts and at the ends of all steps, and returns their lengths.
            If it requires a third argument, that is each step's distance on the map; without
            it, a function cannot tell a diagonal step from a straight one.
        cell_size : float or (float, float)
            The distance between neighbouring cells, or a cell's width and height.
        nodata : float, optional
            Cells with this value get no arcs, like masked and NaN cells.
        connectivity : {4, 8, 16}
            8 adds diagonal steps, and 16 knight's moves as well. On even ground, distances are
            up to 41% too long with 4, 8.2% with 8 and 2.7% with 16. Only 4 is planar. A knight's
            move needs both cells that it crosses, and costs two half steps that meet at the mean
            of their values.

        Examples
        --------
        >>> g = px.Graph.from_raster(np.ones((2, 2)), cost="mean", cell_size=(3, 4), connectivity=8)
        >>> px.shortest_paths(g, 0).dist
        array([0., 3., 4., 5.])
        """
        graph = object.__new__(cls)
        graph._lengths, graph._origin = rasters.raster_lengths(
            array, cost, cell_size, nodata, connectivity
        )
        return graph

    def to_scipy(self) -> Any:
        """A CSR array of the shortest open arc between each pair. Length 0 is a stored 0."""
        return conversions.to_scipy(self._lengths)

    def to_networkx(self, *, weight: str = "weight") -> Any:
        """A MultiDiGraph on the labels, with one edge per arc whose key is the arc's id.

        `coords` become `pos`, and their reference system the graph's attribute `crs`. A raster
        has none, since its `coords` are not on the map.
        """
        return networkx_graphs.to_networkx(self._lengths, weight)

    def __getstate__(self) -> tuple[Topology, Any, float]:
        return self._topology, self._lengths.values, self._lengths.tolerance

    def __setstate__(self, state: tuple[Topology, Any, float]) -> None:
        self._lengths, self._origin = Lengths(*state), None

    def __repr__(self) -> str:
        return f"<Graph with {self.n} vertices and {len(self._topology.tail)} arcs>"


def checked_graph(g: object) -> Graph:
    if not isinstance(g, Graph):
        raise InputError(
            f"g must be a planar_xp.Graph, not {type(g).__name__}; "
            "see Graph.from_scipy and Graph.from_networkx"
        )
    return g


def mesh_graph(
    cls: type[Graph], points: Floats, polygons: meshes.Polygons, merge: bool, shortcuts: bool
) -> Graph:
    """`Graph.from_mesh` on checked input, which may hold lone segments."""
    u, v, length, faces = meshes.mesh_edges(points, polygons, merge, shortcuts)
    graph = cls.undirected(u, v, length, coords=points)
    graph._topology.faces = faces
    if shortcuts:
        graph._topology.cache["why not planar"] = (
            "shortcuts cross the sides of a mesh's faces; leave out shortcuts= (--shortcuts)"
        )
    return graph


def _topology(tail: Any, head: Any, n: int | None, coords: Any, labels: Any) -> Topology:
    names = None if labels is None else checks.distinct_labels(labels)
    if n is not None:
        n = checks.count("n", n)
    elif names is not None:
        n = len(names)
    points = None if coords is None else checks.coordinates("coords", coords, n)
    if points is not None:
        n = len(points)
    limit = checks.MAX_VERTICES if n is None else n
    tails, heads = checks.vertices("tail", tail, limit), checks.vertices("head", head, limit)
    if len(tails) != len(heads):
        raise InputError(f"tail has {len(tails)} entries, but head has {len(heads)}")
    checks.count("the number of arcs", len(tails), most=checks.MAX_ARCS)
    if n is None:
        n = int(max(tails.max(initial=-1), heads.max(initial=-1))) + 1
    if names is not None and len(names) != n:
        raise InputError(f"labels must have one entry per vertex, {n}, not {len(names)}")
    require_memory(f"a graph of {n} vertices", n * _SEARCH_BYTES_PER_VERTEX)
    return Topology(n, tails, heads, points, names)
