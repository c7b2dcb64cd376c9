"""Rotation systems: graphs with the cyclic order of the edges round each vertex.

That order is all that a drawing without crossings needs to be known by, since the faces follow from
it. A *dart* is an edge taken in one direction. Edge e has the darts 2e and 2e + 1, so d ^ 1 is the
reverse of d, and the head of d is tail[d ^ 1]. A *corner* is the angle of a face between two
consecutive darts, and is named by the dart that enters it.
"""

from typing import NamedTuple

import numpy as np

from ..graph.components import components
from ..graph.topology import Adjacency, adjacency
from ..runtime.compiling import Bools, Ints, Numbers, in_place
from ..runtime.indexing import filled, indices


class Rotation(NamedTuple):
    """The darts of an embedded graph.

    `after[d]` is the next dart round the face on the left of d, and after[d ^ 1] is the next dart
    round the tail of d.
    """

    n: int
    tail: Ints
    after: Ints


class Cycles(NamedTuple):
    """The cycles of a permutation: cycle c is member[first[c]:first[c + 1]]."""

    of: Ints
    first: Ints
    member: Ints

    @property
    def total(self) -> int:
        return len(self.first) - 1


def reversed_darts(values: Numbers) -> Numbers:
    """values[d ^ 1] for every dart d."""
    result = np.empty_like(values)
    result[::2], result[1::2] = values[1::2], values[::2]
    return result


def dart_keys(n: int, tail: Ints) -> Ints:
    """A number for each dart that depends only on its ends."""
    return tail.astype(np.int64) * n + reversed_darts(tail)


def side_keys(n: int, faces: Ints) -> tuple[Ints, Ints]:
    """The `dart_keys` of the sides of a mesh's faces, and the face of each. Padding has none."""
    u, v = faces.ravel().astype(np.int64), np.roll(faces, -1, axis=1).ravel()
    proper = np.flatnonzero(u != v)
    return u[proper] * n + v[proper], proper // faces.shape[1]


def side_of(n: int, tail: Ints, joined: Bools, v: int) -> Bools:
    """The vertices that the `joined` edges connect to v."""
    part = components(n, tail[::2][joined], tail[1::2][joined])
    return part == part[v]


def dart_adjacency(n: int, tail: Ints) -> Adjacency:
    return adjacency(n, tail, reversed_darts(tail))


@in_place
def _trace(permutation: Ints, cycles: Cycles) -> int:
    total = end = 0
    for start in range(len(permutation)):
        if cycles.of[start] < 0:
            d = start
            while cycles.of[d] < 0:
                cycles.of[d], cycles.member[end] = total, d
                d, end = permutation[d], end + 1
            total += 1
            cycles.first[total] = end
    return total


def cycles_of(permutation: Ints) -> Cycles:
    size = len(permutation)
    cycles = Cycles(filled(size), filled(size + 1, 0), filled(size))
    return cycles._replace(first=cycles.first[: _trace(permutation, cycles) + 1].copy())


@in_place
def _follow(permutation: Ints, start: int, walk: Ints) -> int:
    d, size = start, 0
    while size == 0 or d != start:
        walk[size] = d
        d, size = permutation[d], size + 1
    return size


def cycle_from(permutation: Ints, start: int) -> Ints:
    """The cycle of a permutation through `start`, such as the darts of a face."""
    walk = np.empty(len(permutation), np.int32)
    return walk[: _follow(permutation, int(start), walk)].copy()


def dual_of(rotation: Rotation) -> Rotation:
    """Dart d leads from the face on its left to the one on its right."""
    faces = cycles_of(rotation.after)
    return Rotation(faces.total, faces.of, reversed_darts(rotation.after))


def from_cyclic_order(n: int, tail: Ints, first_out: Ints, darts: Ints) -> Rotation:
    """The rotation in which darts[first_out[v]:first_out[v + 1]] go clockwise round v."""
    following, after = np.roll(darts, -1), np.empty_like(darts)
    used = first_out[1:] > first_out[:-1]
    following[first_out[1:][used] - 1] = darts[first_out[:-1][used]]
    after[darts ^ 1] = following
    return Rotation(n, tail, after)


def is_spherical(rotation: Rotation) -> bool:
    """Euler's formula, for every component at once."""
    n, tail, after = rotation
    used = np.zeros(n, bool)
    used[tail] = True
    parts = np.count_nonzero(used & (components(n, tail[::2], tail[1::2]) == np.arange(n)))
    vertices = np.count_nonzero(used)
    return bool(
        cycles_of(reversed_darts(after)).total == vertices
        and vertices - len(tail) // 2 + cycles_of(after).total == 2 * parts
    )


@in_place
def _skip_removed(after: Ints, merged: Bools, kept: Ints, renamed: Ints, result: Ints) -> None:
    for k, d in enumerate(kept):
        following = after[d]
        while renamed[following] < 0:
            following = after[following if merged[following >> 1] else following ^ 1]
        result[k] = renamed[following]


def restricted(
    rotation: Rotation, keep_edge: Bools, merged: Bools | None = None
) -> tuple[Rotation, Ints]:
    """The rotation without the other edges, and the old name of each of its darts.

    Those that are `merged` are contracted, not deleted. The caller then renames the tails.
    """
    kept, renamed = indices(np.flatnonzero(keep_edge.repeat(2))), filled(len(rotation.tail))
    renamed[kept], after = np.arange(len(kept)), np.empty_like(kept)
    merged = np.zeros_like(keep_edge) if merged is None else merged
    _skip_removed(rotation.after, merged, kept, renamed, after)
    return Rotation(rotation.n, rotation.tail[kept], after), kept


class Cut(NamedTuple):
    """A rotation that was cut open. `vertex` and `dart` give the original of each of its own.

    The darts that were there before keep their numbers, and the copies follow.
    """

    rotation: Rotation
    vertex: Ints
    dart: Ints


def cut_open(rotation: Rotation, path: Ints, corners: tuple[int, int] | None = None) -> Cut:
    """Double the edges of a simple path of darts, and open the slit between the copies.

    With a corner at each end, the slit joins those two faces into one. Along it, corners[0] is
    followed by the new copy of the path and then by what followed corners[1]. The path may then
    be empty.
    """
    n, tail, after = rotation
    copy = indices(len(tail) + 2 * np.arange(len(path)))
    dart = np.concatenate([np.arange(len(tail)), np.stack([path, path ^ 1], axis=1).ravel()])
    # The reverse of each copy takes the old reverse's place in its face.
    place = np.arange(len(tail), dtype=np.int32)
    place[path ^ 1] = copy ^ 1
    opened = filled(len(dart))
    opened[place] = place[after]
    opened[copy[:-1]], opened[path[1:] ^ 1] = copy[1:], path[:-1] ^ 1
    if corners is None:
        opened[copy[-1]], opened[path[0] ^ 1] = path[-1] ^ 1, copy[0]
    elif len(path) == 0:
        opened[[*corners]] = opened[[*corners[::-1]]]
    else:
        start, end = place[corners[0]], place[corners[1]]
        opened[copy[-1]], opened[path[0] ^ 1] = opened[end], opened[start]
        opened[start], opened[end] = copy[0], path[-1] ^ 1
    # The slit parts the darts round a vertex of the path into wedges, and each becomes a vertex.
    wedges = cycles_of(reversed_darts(opened))
    old = tail[dart[wedges.member[wedges.first[:-1]]]]
    # One wedge of each vertex keeps its number.
    heir = filled(n)
    heir[old] = np.arange(wedges.total)
    is_new = heir[old] != np.arange(wedges.total)
    number = indices(np.where(is_new, n - 1 + np.cumsum(is_new), old))
    vertex = indices(np.concatenate([np.arange(n), old[is_new]]))
    return Cut(Rotation(len(vertex), number[wedges.of], opened), vertex, indices(dart))
