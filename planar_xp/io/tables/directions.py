"""Which ways each record of a table may be travelled, and how long it is each way.

A table says so in a column of words, such as `oneway`, or in a pair of length columns, such as
`cost` and `reverse_cost`. A reader wraps its columns in `Records`, picks the length with
`length_columns` or `named_length`, and calls `directed_arcs`.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.compiling import Bools, Floats, Ints
from ..fields.names import LENGTH_NAME, name_key
from ..text import shown
from .direction_words import (
    BACKWARD,
    BOTH,
    FORWARD,
    OVERRIDE,
    Ways,
    context_columns,
    stated_ways,
    word_columns,
)
from .records import Records

# What marks the forward and the backward column of a pair, before or after their common stem.
_PAIR_MARKS = (
    ("", "reverse"),
    ("", "rev"),
    ("ab", "ba"),
    ("ft", "tf"),
    ("forward", "backward"),
    ("forward", "reverse"),
    ("fwd", "bwd"),
)


class Arcs(NamedTuple):
    """Arc a comes from record[a], and runs against it if backward[a]."""

    tail: Ints
    head: Ints
    length: Floats
    record: Ints
    backward: Bools


class _Pair(NamedTuple):
    forward: int
    backward: int
    stem: str
    # pgRouting and ArcGIS close a direction by a negative cost.
    negative_closes: bool


def length_columns(names: list[str]) -> list[int]:
    """The columns that are named as lengths usually are. A pair counts as its forward column.

    Exactly one means that it is the length. pgRouting's `cost` goes before all others.
    """
    keys = list(map(name_key, names))
    pairs = [pair for pair in _pairs(keys) if LENGTH_NAME.fullmatch(pair.stem)]
    if costs := [pair.forward for pair in pairs if keys[pair.forward] == "cost"]:
        return costs[:1]
    plain = {c for c, key in enumerate(keys) if LENGTH_NAME.fullmatch(key)}
    return sorted(plain | {pair.forward for pair in pairs})


def named_length(names: list[str], weight: str) -> list[int]:
    """The columns that `weight` may name. "time" also finds `time_ab` beside `time_ba`."""
    keys, key = list(map(name_key, names)), name_key(weight)
    return (
        [c for c, name in enumerate(names) if name == weight.strip()]
        or [c for c, other in enumerate(keys) if other == key]
        or [pair.forward for pair in _pairs(keys) if pair.stem == key]
    )


def direction_columns(names: list[str], length: int | None) -> tuple[list[int], list[int]]:
    """The columns that `directed_arcs` may read as words, and those it may read as numbers."""
    keys = list(map(name_key, names))
    paired = {c for pair in _deciding_pairs(keys, length) if pair for c in pair[:2]}
    numbers = paired | ({length} if length is not None else set())
    return word_columns(keys) + context_columns(keys), sorted(numbers)


def directed_arcs(
    records: Records,
    tail: Ints,
    head: Ints,
    length: int | Floats,
    *,
    directed: bool | None,
    both_ways: bool = False,
) -> Arcs:
    """The arcs of records that run from `tail` to `head`.

    `length` is the number of a column, or else a length for each record. If the column is one of
    a pair, each direction gets its own. Records lead one way, or `both_ways`, unless the table
    says otherwise. `directed=True` makes each record one arc as it stands, and False makes it two
    of one length.

    Each record with an open direction gives one arc, in order, and the reverses of the two-way
    ones follow. So arc i is record i, unless a record is closed both ways. A reverse is left out
    where it has a row of its own, as in OSMnx's tables.

    What cannot be told gives one warning, which names `directed`. An open direction without a
    length raises InputError.
    """
    column = None if isinstance(length, np.ndarray) else length
    own, closing = (None, None) if directed else _deciding_pairs(records.keys, column)
    if own is not None:
        ahead, back = records.numbers(own.forward), records.numbers(own.backward)
    else:
        ahead = back = length if isinstance(length, np.ndarray) else records.numbers(length)
    if directed is None:
        ways = _ways(records, own, closing, BOTH if both_ways else FORWARD)
    else:
        ways = Ways(np.full(records.count, FORWARD if directed else BOTH))
    way, doubt = ways.way, ways.doubt
    if own is not None and directed is False:
        if own.negative_closes:
            ahead, back = (np.where(cost < 0, np.nan, cost) for cost in (ahead, back))
        ahead = back = np.fmin(ahead, back)
        way = np.where(np.isnan(ahead) & own.negative_closes, 0, way)
    added = way == BOTH
    if ways.may_list_both and added.any():
        listed, unsure = _listed_reverses(tail, head, ahead, added)
        added &= ~listed
        doubt = doubt or unsure
    if doubt:
        records.warn(f"{doubt}; {OVERRIDE}")
    record = np.concatenate([np.flatnonzero(way), np.flatnonzero(added)])
    backward = np.concatenate([way[way != 0] == BACKWARD, np.ones(added.sum(), bool)])
    tail, head, lengths = tail[record], head[record], ahead[record]
    turned = np.flatnonzero(backward)
    tail[turned], head[turned], lengths[turned] = head[turned], tail[turned], back[record[turned]]
    if (missing := np.isnan(lengths)).any():
        raise records.error(int(record[missing].min()), "the length is missing")
    return Arcs(tail, head, lengths, record, backward)


def _pairs(keys: list[str]) -> list[_Pair]:
    position = {key: c for c, key in reversed(list(enumerate(keys)))}
    pairs = []
    for key, c in position.items():
        if key == "rcost" and "cost" in position:
            pairs.append(_Pair(position["cost"], c, "cost", True))
        for ahead, back in _PAIR_MARKS:
            after, before = key.removeprefix(back), key.removesuffix(back)
            for stem, partner in ((after, ahead + after), (before, before + ahead)):
                if stem and stem != key and partner in position:
                    closes = ahead == "ft" or (ahead != "ab" and "cost" in stem)
                    pairs.append(_Pair(position[partner], c, stem, closes))
    return sorted(pairs)


def _deciding_pairs(keys: list[str], length: int | None) -> tuple[_Pair | None, _Pair | None]:
    """The pair that holds the lengths, and the pair whose negative values close directions."""
    pairs = _pairs(keys)
    own = next((pair for pair in pairs if length in pair[:2]), None)
    if own is not None and own.negative_closes:
        return own, own
    costs = (pair for pair in pairs if pair.negative_closes and pair.stem.startswith("cost"))
    return own, next(costs, None)


def _ways(records: Records, own: _Pair | None, closing: _Pair | None, usual: int) -> Ways:
    pair = closing or own
    # pgRouting goes by its costs alone.
    by_costs = closing is not None and records.keys[closing.forward] == closing.stem
    stated = None if by_costs else stated_ways(records, BOTH if pair else usual)
    if pair is None:
        return stated or Ways(np.full(records.count, usual))
    way, doubt = stated[:2] if stated else (np.full(records.count, BOTH), None)
    for c, bit in ((pair.forward, FORWARD), (pair.backward, BACKWARD)):
        values, name = records.numbers(c), shown(records.names[c])
        is_open, blank = (way & bit) != 0, np.isnan(values)
        if (is_open & blank).any():
            doubt = doubt or f"a blank in the column {name} is read as no arc that way"
        if not pair.negative_closes and (is_open & (values < 0)).any():
            doubt = doubt or f"a negative value in the column {name} is read as a length"
        way = np.where(blank | (pair.negative_closes & (values < 0)), way & ~bit, way)
    return Ways(way, doubt)


def _listed_reverses(
    tail: Ints, head: Ints, length: Floats, two_way: Bools
) -> tuple[Bools, str | None]:
    """The two-way records whose reverse has a row of its own, and any doubt about that.

    Two rows between the same ends are either the two directions of one road or two roads. They
    are one if they are equally long, or if most rows of the table come in such twos.
    """
    rows = np.flatnonzero(two_way & (tail != head))
    u, v = tail[rows].astype(np.int64), head[rows].astype(np.int64)
    ends = np.minimum(u, v) * (1 + max(tail.max(), head.max())) + np.maximum(u, v)
    distinct, edge = np.unique(ends, return_inverse=True)
    side = (u < v).astype(int)
    shortest = np.full((2, len(distinct)), np.nan)
    np.fmin.at(shortest, (side, edge), length[rows])
    opposite = shortest[1 - side, edge]
    mirrored = ~np.isnan(opposite)
    listed, doubt = two_way & (tail == head), None
    if 2 * mirrored.sum() > len(rows):
        listed[rows] = mirrored
        if not mirrored.all() and not np.isclose(opposite, shortest[side, edge])[mirrored].all():
            doubt = "two-way rows with opposite ends are read as the two directions of one road"
    else:
        listed[rows] = opposite == length[rows]
    return listed, doubt
