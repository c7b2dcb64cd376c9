"""Adding edges until a simple planar map is connected and every face is a triangle.

The components are first joined in a chain. Each face then loses *ears*: a new edge across two
consecutive sides cuts a triangle off, unless it would be a loop or repeat an edge. The new edges
are *artificial*: they have no arcs, so they change no distance.
"""

import numpy as np

from ..graph.components import components
from ..runtime.compiling import Ints, in_place, inlined
from ..runtime.indexing import filled, indices
from .rotation import Rotation, cycles_of


@inlined
def _is_new(table: Ints, u: int, v: int) -> bool:
    """Add the edge to a hash set, and say whether it was absent."""
    key = (np.int64(min(u, v)) << 32) | max(u, v)
    mask = len(table) - 1
    slot = np.int64((np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(32)) & mask
    while table[slot] != key and table[slot] >= 0:
        slot = (slot + 1) & mask
    absent, table[slot] = table[slot] < 0, key
    return absent


@in_place
def _chain(rotation: Rotation, darts: int, vertices: Ints, entering: Ints) -> None:
    """Join consecutive `vertices`, of different components, by new edges."""
    _, tail, after = rotation
    for d in range(darts):
        entering[tail[d ^ 1]] = d
    for k in range(len(vertices) - 1):
        for side in range(2):
            v, d = vertices[k + side], darts + 2 * k + side
            tail[d] = v
            after[d ^ 1] = d if entering[v] < 0 else after[entering[v]]
            if entering[v] >= 0:
                after[entering[v]] = d
            entering[v] = d ^ 1


@in_place
def _cut_ears(rotation: Rotation, darts: int, corners: Ints, sizes: Ints, table: Ints) -> None:
    """Triangulate each face, given one of its `corners` and its size.

    Going round and cutting every other ear keeps the vertices of a large face few hops apart.
    """
    _, tail, after = rotation
    for d in range(0, darts, 2):
        _is_new(table, tail[d], tail[d + 1])
    for f in range(len(corners)):
        before, size = corners[f], sizes[f]
        while size > 3:
            a = after[before]
            b = after[a]
            if tail[a] == tail[b ^ 1] or not _is_new(table, tail[a], tail[b ^ 1]):
                before = a
                continue
            tail[darts], tail[darts + 1] = tail[a], tail[b ^ 1]
            after[before], after[darts] = darts, after[b]
            after[b], after[darts + 1] = darts + 1, a
            before, darts, size = darts, darts + 2, size - 1


def triangulate(rotation: Rotation) -> Rotation:
    """A simple triangulation of at least 3 vertices, in which the old darts keep their names."""
    n, darts = max(rotation.n, 3), len(rotation.tail)
    if darts == 6 * n - 12:
        return rotation
    result = Rotation(n, filled(6 * n - 12), filled(6 * n - 12))
    result.tail[:darts], result.after[:darts] = rotation.tail, rotation.after
    part = components(n, rotation.tail[::2], rotation.tail[1::2])
    lowest = indices(np.flatnonzero(part == np.arange(n)))
    _chain(result, darts, lowest, filled(n))
    darts += 2 * (len(lowest) - 1)
    faces = cycles_of(result.after[:darts])
    table = np.full(1 << (4 * n).bit_length(), -1, np.int64)
    _cut_ears(result, darts, faces.member[faces.first[:-1]], np.diff(faces.first), table)
    return result
