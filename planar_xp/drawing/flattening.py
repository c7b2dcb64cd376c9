"""The drawing of a mesh, in which no two faces overlap.

Every piece has its own border pinned to the unit circle, so that one linear system serves them
all. Then the pieces move apart. Vertices that no face uses take no part, and are placed last.
"""

import numpy as np

from ..errors import InputError
from ..graph.components import components
from ..graph.topology import Cache
from ..runtime.compiling import Bools, Floats, Ints
from ..runtime.doubts import warn
from ..runtime.indexing import indices
from .balancing import Net, balanced
from .boundaries import Boundary, corners_along, on_circle, outer_walks
from .convexity import convex_corners
from .placing import Drawing, drawn, sunflower
from .surfaces import Surface

# The share of its square in which a further piece is drawn.
_FILLED_SHARE = 0.9


def flattened(net: Net, surface: Surface, given: Boundary | None) -> Drawing:
    n, tail, _ = net.rotation
    piece, used = components(n, tail[::2], tail[1::2]), np.bincount(tail, minlength=n) > 0
    if given is not None:
        given = _on_originals(given, surface.original)
        corners = corners_along(net.rotation, given.vertices)
        if corners is None:
            points, is_resolved = drawn(net, given)
            warn("boundary does not go round a border or face of the mesh, so faces may overlap")
            return Drawing(points[surface.original], is_resolved)
    walks = outer_walks(net.rotation, piece, surface.rank)
    main = piece == piece[tail[walks[0]] if given is None else given.vertices[0]]
    if given is None:
        corners = _first_visits(tail, walks[main[tail[walks]]])
        given = on_circle(tail[corners])
        corners = corners[::-1]
    assert corners is not None
    points = np.zeros((n, 2))
    points[main], is_resolved = _one_piece(net, main, given, corners)
    rest, unused = used & ~main, ~used & (surface.original == np.arange(n))
    if rest.any():
        # The graph keeps the plan of the main piece.
        further = net._replace(cache=Cache())
        points[rest], is_fine = _on_circles(further, rest, piece, walks[rest[tail[walks]]])
        is_resolved &= is_fine
    if rest.any() or unused.any():
        points[unused] = sunflower(int(unused.sum()), 0, 1)
        group, moved = np.where(used, piece, n), rest | unused
        points[moved] = _beside(points[moved], group[moved], given.positions, int(main.sum()))
    return Drawing(points[surface.original], is_resolved)


def _on_originals(given: Boundary, original: Ints) -> Boundary:
    """A boundary may name any copy of a vertex, or several."""
    ring = original[given.vertices]
    kept = np.sort(np.unique(ring, return_index=True)[1])
    if len(kept) < 3:
        raise InputError("boundary must list three or more vertices that are not copies")
    return Boundary(indices(ring[kept]), given.positions[kept])


def _first_visits(tail: Ints, walk: Ints) -> Ints:
    return walk[np.sort(np.unique(tail[walk], return_index=True)[1])]


def _one_piece(net: Net, keep: Bools, pinned: Boundary, corners: Ints) -> Drawing:
    if keep.all():
        return drawn(net, pinned, corners)
    vertex, dart = indices(np.cumsum(keep) - 1), indices(np.cumsum(keep[net.rotation.tail]) - 1)
    return drawn(net.part(keep), pinned._replace(vertices=vertex[pinned.vertices]), dart[corners])


def _on_circles(net: Net, keep: Bools, piece: Ints, walks: Ints) -> Drawing:
    """Each of these pieces in the unit circle. `walks` goes round one of them after another."""
    walks = indices(np.cumsum(keep[net.rotation.tail]) - 1)[walks]
    net, piece = net.part(keep), np.unique(piece[keep], return_inverse=True)[1]
    tail = net.rotation.tail
    corners = _first_visits(tail, walks)
    owner = piece[tail[corners]]
    _, start, size = np.unique(owner, return_index=True, return_counts=True)
    angle = 2 * np.pi * (np.arange(len(corners)) - start[owner]) / size[owner]
    pinned = Boundary(tail[corners], np.stack([np.cos(angle), np.sin(angle)], axis=1))
    points, is_resolved = balanced(net, tail, net.pull, pinned), True
    is_fine = convex_corners(net.rotation, corners, points)
    is_fine[walks] = np.bincount(tail[walks])[tail[walks]] == 1
    for k in np.unique(piece[tail[~is_fine]]).tolist():
        own, inside = corners[start[k] : start[k] + size[k]], piece == k
        points[inside], is_mended = _one_piece(net, inside, on_circle(tail[own]), own[::-1])
        is_resolved &= is_mended
    return Drawing(points, is_resolved)


def _beside(points: Floats, group: Ints, outline: Floats, main_size: int) -> Floats:
    """Move groups from the unit circle into columns to the right of the outline.

    Each gets a square whose area is to the outline's as its number of vertices is to `main_size`.
    """
    _, group, size = np.unique(group, return_inverse=True, return_counts=True)
    side, centre = np.sqrt(size / main_size), np.empty((len(size), 2))
    height = max(1.0, float(np.sqrt((side**2).sum())))
    x, y, width = 0.0, np.inf, 0.0
    for k in np.argsort(-size, kind="stable").tolist():
        if y + side[k] > height:
            x, y, width = x + width, 0.0, side[k]
        centre[k] = x + side[k] / 2, y + side[k] / 2
        y += side[k]
    placed = centre[group] + points * (_FILLED_SHARE * side[group, None] / 2)
    return placed * np.ptp(outline, axis=0).max() + [outline[:, 0].max(), outline[:, 1].min()]
