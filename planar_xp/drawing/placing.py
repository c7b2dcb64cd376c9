"""The drawing of a planar graph: Tutte's where there is one, and else a legible one near it.

Tutte's theorem needs a 3-connected graph. Any other is filled with artificial edges, which often
nest and so crowd it. The filling is our own choice, so it may be mended: first by pinning every
component, then by other pulls, and last by a grid drawing. A given boundary never moves.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..embedding.rotation import Rotation, cycle_from, cycles_of, dart_keys
from ..embedding.triangulation import triangulate
from ..errors import InputError
from ..graph.components import components
from ..runtime.compiling import Bools, Floats, Ints
from .balancing import Net, balanced
from .boundaries import Boundary, largest_face, on_circle, outer_dart, outer_walks, without_repeats
from .convexity import is_convex, normalised
from .enclosing import enclosed, enclosed_as_drawn
from .legibility import is_legible, is_rigid, spreading_pulls
from .schnyder import schnyder_drawing

_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)


class Drawing(NamedTuple):
    """It is resolved if floats tell every vertex from the other vertices and edges."""

    points: Floats
    is_resolved: bool


def drawn(net: Net, given: Boundary | None, corners: Ints | None = None) -> Drawing:
    """With `corners`, the darts that leave the boundary on one face, the map keeps its faces."""
    rotation, (n, tail, _) = net.rotation, net.rotation
    pinned = given or largest_face(rotation)
    if n < 3:
        return Drawing(pinned.positions[np.argsort(pinned.vertices)], True)
    piece, outer = components(n, tail[::2], tail[1::2]), outer_dart(rotation, pinned.vertices)
    first, may_spread = None, True
    if outer >= 0 and np.count_nonzero(np.bincount(piece) > 1) == 1:
        first = _unfilled(net, pinned, piece == piece[tail[0]])
        if first.is_resolved and (given or is_legible(first.points, pinned.positions)):
            return first
        may_spread = not is_rigid(rotation, outer) or bool(first.is_resolved and piece.any())
        if first.is_resolved and not may_spread:
            return first
    if corners is None:
        disc, outer = enclosed(n, tail, pinned.vertices)
    else:
        disc, outer = enclosed_as_drawn(rotation, corners)
    if first is None or not first.is_resolved:
        first = _filled(net, disc, outer, pinned)
    if not may_spread or (first.is_resolved and is_legible(first.points, pinned.positions)):
        return first
    for other in _spread(net, disc, outer, pinned, None if given else piece):
        if other.is_resolved and is_legible(other.points, pinned.positions):
            return other
        if not first.is_resolved:
            first = other
    return first


def _unfilled(net: Net, pinned: Boundary, used: Bools) -> Drawing:
    """Tutte's own drawing, which vertices without edges do not disturb."""
    if not used.all():
        net = net.part(used)
        pinned = pinned._replace(vertices=(np.cumsum(used) - 1)[pinned.vertices])
    rotation = net.rotation
    points, outer = balanced(net, rotation.tail, net.pull, pinned), outer_dart(rotation, pinned[0])
    is_resolved = is_convex(rotation, outer, points)
    if used.all():
        return Drawing(points, is_resolved)
    everything = np.empty((len(used), 2))
    everything[used] = points
    everything[~used] = _spots(rotation, outer, points, len(used) - rotation.n)
    return Drawing(everything, is_resolved)


def _spots(rotation: Rotation, outer: int, points: Floats, count: int) -> Floats:
    """Places for so many vertices in the largest face of a convex drawing."""
    faces, (x, y) = cycles_of(rotation.after), normalised(points)[rotation.tail].T
    area = np.abs(np.bincount(faces.of, x * y[rotation.after] - y * x[rotation.after]))
    area[faces.of[outer]] = -1
    start = faces.member[faces.first[np.argmax(area)]]
    polygon = points[rotation.tail[cycle_from(rotation.after, start)]] @ [1, 1j]
    centre, side = polygon.mean(), np.roll(polygon, -1) - polygon
    room = np.abs(((centre - polygon) * np.exp(-1j * np.angle(side))).imag).min()
    return sunflower(count, centre, 0.9 * room)


def sunflower(count: int, centre: complex, radius: float) -> Floats:
    """Points spread evenly over a disc."""
    k = np.arange(count)
    spots = centre + radius * np.sqrt(k / max(count, 1)) * np.exp(1j * _GOLDEN_ANGLE * k)
    return np.stack([spots.real, spots.imag], axis=1)


def _filled(
    net: Net, disc: Rotation, outer: int, pinned: Boundary, factor: Floats | float = 1.0
) -> Drawing:
    """The disc's own edges pull as they did and the others as the median, times `factor`."""
    known, wanted = dart_keys(disc.n, net.rotation.tail), dart_keys(disc.n, disc.tail)
    order = np.argsort(wanted)
    pull = np.full(len(wanted), np.median(net.pull) if len(known) else 1.0)
    pull[order[np.searchsorted(wanted[order], known)]] = net.pull
    points = balanced(net, disc.tail, pull * factor, pinned)
    return Drawing(points, is_convex(disc, outer, points))


def _spread(
    net: Net, disc: Rotation, outer: int, pinned: Boundary, piece: Ints | None
) -> Iterator[Drawing]:
    """Ever further from Tutte's. Without `piece`, which is by vertex, the boundary stays."""
    n, tail, _ = net.rotation
    if piece is not None and piece.any():
        walks = tail[outer_walks(net.rotation, piece)]
        alone = np.flatnonzero(np.bincount(piece) == 1)
        pinned = on_circle(without_repeats(np.append(walks, alone)))
        disc, outer = enclosed(n, tail, pinned.vertices)
        yield _filled(net, disc, outer, pinned)
    # The solver may refuse these pulls, which is no fault of the caller's weights.
    with suppress(InputError):
        yield _filled(net, disc, outer, pinned, spreading_pulls(disc, outer))
    if piece is not None and not net.is_weighted:
        yield Drawing(schnyder_drawing(triangulate(disc), outer), True)
