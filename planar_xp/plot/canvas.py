"""Colours and marks on a graph, drawn with few artists so that large graphs are quick."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..drawing.legibility import gaps_of
from ..embedding.edges import edges_of
from ..errors import InputError
from ..graph.graph import Graph, checked_graph
from ..runtime.compiling import Bools, Floats, Ints
from .layout import layout_of
from .library import matplotlib, rgba
from .surface import Surface

FIGURE_INCHES = 8.0
# Beyond this, a layer is an image even in a vector file, and a raster is drawn as cells.
_MOST_VECTOR_SHAPES = 5000
_MOST_DOTS = 1000
# Agg refuses a path that covers too many pixels.
_SEGMENTS_PER_PATH = 4000
_HIDDEN_OPACITY = 0.12
_ROOM_PER_GAP = 4


class Canvas:
    """A graph laid out on axes. `spacing` is the length of a usual edge, in typographic points."""

    def __init__(self, g: Graph, positions: ArrayLike | None, ax: Any) -> None:
        faces = checked_graph(g)._topology.faces
        if ax is not None and not isinstance(ax, matplotlib("axes").Axes):
            raise InputError(f"ax must be matplotlib axes, not {type(ax).__name__}")
        self.points, depth, self._lattice = layout_of(g, positions)
        self._is_laid_out = positions is None and g.coords is None
        self._surface = None
        if depth is not None and faces is not None and len(faces):
            self._surface = Surface(self.points, depth, faces)
        ends, self._dart_of_arc = edges_of(g._topology)
        self.edges = ends.reshape(-1, 2)
        if ax is None:
            size = FIGURE_INCHES, 0.8 * FIGURE_INCHES
            ax = matplotlib("pyplot").subplots(figsize=size, layout="compressed")[1]
        self.ax = ax
        self._legend: list[Any] = []
        self._scale = self._frame()
        usual = float(np.median(self._spans(self.edges))) if len(self.edges) else 0.0
        self.spacing = self._scale * usual or 20.0

    @cached_property
    def _visible(self) -> Bools:
        return self._surface.visible() if self._surface else np.ones(len(self.points), bool)

    def _spans(self, pairs: Ints) -> Floats:
        return np.hypot(*(self.points[pairs[:, 0]] - self.points[pairs[:, 1]]).T)

    def by_edge(self, by_arc: Ints) -> Ints:
        values, is_edge = np.zeros(len(self.edges), int), self._dart_of_arc >= 0
        values[self._dart_of_arc[is_edge] >> 1] = by_arc[is_edge]
        return values

    def are_near(self, pairs: Ints) -> Bools:
        """Whether each pair is an edge, or so close that a line would stay among the edges."""
        n, is_end = len(self.points), np.zeros(len(self.points), bool)
        is_end[pairs] = True
        edges = self.edges[is_end[self.edges].all(axis=1)].astype(np.int64)
        is_edge = np.isin(np.sort(pairs, axis=1) @ [n, 1], edges @ [n, 1])
        return is_edge | (self._scale * self._spans(pairs) <= 3 * self.spacing)

    def _frame(self) -> float:
        """Set the axes up, and return the typographic points per unit of position."""
        ax, points = self.ax, self.points if len(self.points) else np.zeros((1, 2))
        low, high = points.min(axis=0), points.max(axis=0)
        extent = float((high - low).max()) or 1.0
        margin = np.maximum(0.025 * extent, (0.1 * extent - (high - low)) / 2)
        (left, bottom), (right, top) = low - margin, high + margin
        ax.set(xlim=(left, right), ylim=(top, bottom) if self._lattice else (bottom, top))
        ax.set_aspect("equal")
        ax.set_axis_off()
        page = ax.get_position(original=True).size * ax.figure.bbox.size / ax.figure.dpi * 72
        return float((page / (high - low + 2 * margin)).min())

    def paint(self, palette: Floats, shade: Ints, edge_shade: Ints | None = None) -> None:
        """Give vertex v the colour palette[shade[v]]; an edge takes its higher shade by default."""
        if self._lattice and len(self.edges) > _MOST_VECTOR_SHAPES:
            self._paint_cells(palette[shade], self._lattice)
        elif self._surface:
            self._surface.paint(self.ax, palette[shade])
        else:
            if edge_shade is None:
                edge_shade = np.maximum(shade[self.edges[:, 0]], shade[self.edges[:, 1]])
            # Edges too short to tell apart are widened until they fill the plane.
            width = 1.5 if self.spacing < 2 else np.clip(0.2 * self.spacing, 0.9, 1.8)
            self._paint_edges(self.edges, edge_shade, palette, np.full(len(palette), width))
            lone = np.bincount(self.edges.ravel(), minlength=len(shade)) == 0
            shown = lone | (len(shade) <= _MOST_DOTS)
            if shown.any() and not (self._lattice and shown.sum() > _MOST_VECTOR_SHAPES):
                self.ax.scatter(
                    *self.points[shown].T,
                    s=np.clip(0.3 * self.spacing, 1.5, 7) ** 2,
                    c=palette[shade[shown]],
                    linewidths=0,
                    zorder=2,
                    rasterized=shown.sum() > _MOST_VECTOR_SHAPES,
                )

    def wireframe(self, colour: str) -> None:
        """Every edge as a line, thin enough to leave gaps."""
        if self._surface:
            self.paint(rgba("#a9bfd6"), np.zeros(len(self.points), int))
            return
        # Spans differ by orders of magnitude in a Tutte drawing, so each edge gets its own width.
        widths = np.geomspace(0.1, 1.0, 12)
        spans, spacing = self._spans(self.edges), self.spacing
        if self._is_laid_out and len(self.points) > 1:
            # In a grid drawing, long edges run close beside each other.
            room = _ROOM_PER_GAP * gaps_of(self.points)
            spans = np.minimum(spans, room[self.edges].min(axis=1))
            spacing = min(spacing, self._scale * float(np.median(room)))
        wanted = 0.06 * self._scale * spans
        shade = np.searchsorted(widths[:-1], wanted)
        self._paint_edges(self.edges, shade, rgba([colour] * 12), widths)
        if len(self.points) <= _MOST_DOTS:
            self.dots(np.arange(len(self.points)), colour, np.clip(0.2 * spacing, 1.5, 6))

    def ribbons(self, chosen: Bools, shade: Ints, palette: Floats, widths: Floats) -> None:
        """The chosen edges, each in the colour and width of its shade. Higher shades lie on top."""
        seen = chosen & self._visible[self.edges].all(axis=1)
        self._paint_edges(self.edges[seen], shade[seen], palette, widths, on_top=True)

    def _paint_cells(self, colours: Floats, shape: tuple[int, int]) -> None:
        colours[np.bincount(self.edges.ravel(), minlength=len(colours)) == 0] = 0
        half = (self.points[shape[1] + 1] - self.points[0]) / 2
        (left, top), (right, bottom) = self.points[0] - half, self.points[-1] + half
        image = np.rint(255 * colours).astype(np.uint8).reshape(*shape, 4)
        self.ax.imshow(image, extent=(left, right, bottom, top), origin="upper")

    def _paint_edges(
        self, edges: Ints, shade: Ints, palette: Floats, widths: Floats, *, on_top: bool = False
    ) -> None:
        order = np.argsort(shade, kind="stable")
        changes = np.flatnonzero(np.diff(shade[order], prepend=-1))
        starts = np.union1d(changes, np.arange(0, len(order), _SEGMENTS_PER_PATH))
        path = matplotlib("path").Path
        codes = np.tile([path.MOVETO, path.LINETO], _SEGMENTS_PER_PATH).astype(np.uint8)
        parts = np.split(self.points[edges[order]], starts)[1:]
        many = len(order) > _MOST_VECTOR_SHAPES
        lines = matplotlib("collections").PathCollection(
            [path(part.reshape(-1, 2), codes[: 2 * len(part)]) for part in parts],
            facecolors="none",
            edgecolors=palette[shade[order[starts]]],
            linewidths=widths[shade[order[starts]]],
            capstyle="butt" if many and not on_top else "round",
            zorder=2.5 if on_top else 1,
            snap=False,
            rasterized=many,
        )
        self.ax.add_collection(lines, autolim=False)

    def lines(self, pairs: Ints, colour: str, width: float, label: str = "", **style: Any) -> None:
        style |= {"color": colour, "linewidth": width, "solid_capstyle": "round"}
        broken = np.full((len(pairs), 3, 2), np.nan)
        broken[:, :2] = self.points[pairs]
        seen = self._visible[pairs].all(axis=1)
        self._mark(broken[~seen].reshape(-1, 2), "", style | {"alpha": _HIDDEN_OPACITY})
        self._mark(broken[seen].reshape(-1, 2), label, style)

    def route(self, vertices: Ints, colour: str, label: str) -> None:
        """One line with a white rim, which shows on any colour."""
        rim = matplotlib("patheffects").withStroke(linewidth=3.6, foreground="white")
        points, seen = self.points[vertices], self._visible[vertices]
        if not seen.all():
            self._mark(points, "", {"color": colour, "linewidth": 1.2, "linestyle": ":"})
        style = {"color": colour, "linewidth": 1.8, "path_effects": [rim]}
        self._mark(np.where(seen[:, None], points, np.nan), label, style)

    def dots(self, vertices: Ints, colour: str, size: float) -> None:
        self.markers(vertices[self._visible[vertices]], colour, size, markeredgewidth=0)

    def markers(
        self, vertices: Ints, colour: str, size: float, label: str = "", **style: Any
    ) -> None:
        """Unlike dots, they show on the far side of a surface too."""
        plain = {"marker": "o", "linestyle": "none", "color": colour, "markersize": size}
        self._mark(self.points[vertices], label, plain | style)

    def _mark(self, points: Floats, label: str, style: dict[str, Any]) -> None:
        if len(points):
            many = len(points) > _MOST_VECTOR_SHAPES
            (line,) = self.ax.plot(*points.T, zorder=3, label=label, rasterized=many, **style)
            self._legend += [line] if label else []

    def key(self, colour: str, label: str) -> None:
        self._legend.append(matplotlib("patches").Patch(color=colour, label=label))

    def finished(self, title: str) -> Any:
        self.ax.set_title(title, fontsize=11)
        if self._legend:
            self.ax.legend(
                handles=self._legend,
                loc="upper center",
                bbox_to_anchor=(0.5, 0),
                ncols=4,
                frameon=False,
                fontsize=9,
            )
        return self.ax
