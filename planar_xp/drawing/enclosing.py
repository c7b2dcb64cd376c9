"""A triangulated disc with a given boundary that contains a given graph."""

import numpy as np

from ..embedding.edges import simple_edges
from ..embedding.left_right import left_right_embedding
from ..embedding.rotation import Rotation, restricted, reversed_darts
from ..embedding.triangulation import triangulate
from ..errors import InputError
from ..graph.components import components
from ..runtime.compiling import Ints
from ..runtime.indexing import filled, indices, inverse


def enclosed(n: int, tail: Ints, ring: Ints) -> tuple[Rotation, int]:
    """The disc round the simple graph with these darts, and a dart of its outer face.

    An apex holds the ring's vertices on one face, and a detour between each two holds their order.
    The ring's own edges go in last, next to the apex, so that everything else is inside them.
    """
    u, v, k, onward = tail[::2], tail[1::2], len(ring), filled(n)
    onward[ring] = np.roll(ring, -1)
    chord = (onward[u] != v) & (onward[v] != u)
    part = components(n, np.append(u, ring), np.append(v, onward[ring]))
    loose = np.flatnonzero((part == np.arange(n)) & (part != part[ring[0]]))
    detours = n + 1 + np.arange(k)
    starts = indices(np.concatenate([u[chord], loose, ring, ring, onward[ring]]))
    ends = indices(
        np.concatenate([v[chord], filled(len(loose), ring[0]), filled(k, n), detours, detours])
    )
    rotation = left_right_embedding(n + 1 + k, simple_edges(n + 1 + k, starts, ends).tail)
    if rotation is None:
        raise InputError("boundary must lie round one face of some drawing, in the order given")
    return _filled_disc(n, restricted(rotation, rotation.tail[1::2] <= n)[0], k)


def enclosed_as_drawn(rotation: Rotation, corners: Ints) -> tuple[Rotation, int]:
    """The same for a connected map that keeps its faces. The ring is the tails of `corners`."""
    n, ring, capped = rotation.n, rotation.tail[corners], with_apex(rotation, corners)
    u, v, onward = capped.tail[::2], capped.tail[1::2], filled(n + 1)
    onward[ring] = np.roll(ring, -1)
    return _filled_disc(n, restricted(capped, (onward[u] != v) & (onward[v] != u))[0], len(ring))


def with_apex(rotation: Rotation, corners: Ints) -> Rotation:
    """A new vertex in a face, joined to the tails of these darts, which are in the face's order."""
    n, tail, after = rotation
    up = indices(len(tail) + 2 * np.arange(len(corners)))
    spokes = np.stack([tail[corners], filled(len(corners), n)], axis=1)
    following = np.append(after, np.stack([np.roll(up, 1) + 1, corners], axis=1))
    following[inverse(after)[corners]] = up
    return Rotation(n + 1, indices(np.append(tail, spokes)), indices(following))


def _filled_disc(n: int, capped: Rotation, k: int) -> tuple[Rotation, int]:
    """Join the k neighbours of the apex n in a ring, triangulate, and take the apex away."""
    _, tail, after = capped
    entering = indices(np.flatnonzero(reversed_darts(tail) == n))
    leaving, new = after[entering], indices(len(tail) + 2 * np.arange(k))
    place = np.arange(len(tail), dtype=np.int32)
    place[entering] = new
    tail = np.append(tail, np.stack([tail[entering], tail[leaving ^ 1]], axis=1))
    after = np.append(place[after], np.stack([place[after[leaving]], entering], axis=1))
    after[leaving] = new + 1
    full = triangulate(Rotation(n + 1, tail, after))
    disc, kept = restricted(full, (full.tail[::2] != n) & (full.tail[1::2] != n))
    return disc._replace(n=n), int(np.searchsorted(kept, new[0] + 1))
