"""Columns such as `oneway`, which say in a word which ways a record may be travelled."""

from typing import NamedTuple

import numpy as np

from ...runtime.compiling import Ints
from ..fields.names import name_key
from ..text import shown
from .records import Records

# FORWARD and BACKWARD are bits.
CLOSED, FORWARD, BACKWARD, BOTH, UNKNOWN = range(5)
OVERRIDE = "directed= (--directed, --undirected) overrides it"


def _meanings(forward: str, both: str, backward: str = "", closed: str = "") -> dict[str, int]:
    words = {FORWARD: forward, BOTH: both, BACKWARD: backward, CLOSED: closed}
    return {word: way for way, text in words.items() for word in text.split()}


_TRUE, _FALSE = "1 true t yes y", "0 false f no n"
_PLAIN_WORDS = _meanings(
    "ft ab forward forwards oneway indirection",
    "b both bothways bothdirections twoway bidirectional",
    "-1 tf ba reverse reversed backward backwards inoppositedirection",
    "closed",
)
_DIRECTED = _meanings(f"{_TRUE} directed", f"{_FALSE} undirected mutual")
_ONE_WAY = _PLAIN_WORDS | _meanings(_TRUE, f"{_FALSE} unknown alternating") | {"": BOTH}
_TWO_WAY = _meanings(_FALSE, _TRUE) | {"": FORWARD}
_DIRECTION = _PLAIN_WORDS | _meanings("1 +1 f", "0", "t")
# Where a table has several of these columns, the earlier kind decides.
_KINDS = {
    "directed": "directed isdirected",
    "type": "type",
    "oneway": "oneway isoneway",
    "twoway": "twoway istwoway bidirectional isbidirectional bidir bothways undirected",
    "dirflag": "dirflag",
    "direction": "direction dir dirtravel traveldir traveldirection trafdir directionality",
}
_KIND_OF = {key: kind for kind, keys in _KINDS.items() for key in keys.split()}
# OpenStreetMap takes these for one way unless they say otherwise.
_IMPLIED_ONE_WAY = {"junction": ("roundabout", "circular"), "highway": ("motorway",)}


class Ways(NamedTuple):
    """`way` has CLOSED, FORWARD, BACKWARD or BOTH for each record."""

    way: Ints
    doubt: str | None = None
    # Whether the table may give each direction of a two-way record a row of its own.
    may_list_both: bool = False


def word_columns(keys: list[str]) -> list[int]:
    """The columns that may hold such words, the deciding ones first."""
    found = [keys.index(key) for key in _KIND_OF if key in keys]
    # osm2pgrouting has both one_way and oneway.
    found += [c for c, key in enumerate(keys) if key == "oneway"][1:2]
    return sorted(found, key=lambda c: list(_KINDS).index(_KIND_OF[keys[c]]))


def context_columns(keys: list[str]) -> list[int]:
    """The other columns that `stated_ways` may read."""
    return [keys.index(key) for key in _IMPLIED_ONE_WAY if key in keys and "oneway" in keys]


def is_gephi_type(words: list[str]) -> bool:
    return not {"directed", "undirected"}.isdisjoint(map(str.lower, words))


def stated_ways(records: Records, usual: int) -> Ways | None:
    """What the first column that is understood says. Records that it leaves open are `usual`."""
    doubtful = None
    for c in word_columns(records.keys):
        ways = _column_ways(records, c, usual)
        if ways is not None and ways.doubt is None:
            return ways
        doubtful = doubtful or ways
    if doubtful is None:
        for name, key in zip(records.names, records.keys, strict=True):
            if key.startswith(("oneway", "twoway")) and key not in _KIND_OF:
                doubt = f"the column {shown(name)} may state directions, but is not read"
                return Ways(np.full(records.count, usual), doubt)
    return doubtful


def _column_ways(records: Records, c: int, usual: int) -> Ways | None:
    kind, name = _KIND_OF[records.keys[c]], shown(records.names[c])
    spellings, which = records.words(c)
    if kind == "type" and not is_gephi_type(spellings):
        return None
    if not any(spellings):
        # In OpenStreetMap a road without the tag leads both ways, but the column may be unused.
        empty = f"the column {name} is empty, so each record leads one way, as listed"
        is_doubtful = kind == "oneway" and usual == FORWARD and records.count > 0
        return Ways(np.full(records.count, usual), empty) if is_doubtful else None
    words = [name_key(word) if word[:1].isalpha() else word for word in spellings]
    meanings, doubt = _vocabulary(records, c, spellings, set(words))
    meanings = {"": usual} | meanings
    way = np.array([meanings.get(word, UNKNOWN) for word in words], int)[which]
    unknown = way == UNKNOWN
    if unknown.any():
        record = int(unknown.argmax())
        word = shown(spellings[which[record]])
        if kind in ("directed", "type"):
            raise records.error(record, f"{word} is neither true nor false; {OVERRIDE}")
        if kind == "direction":
            # It may hold bearings, among which 0 does not mean both ways.
            unknown[:] = True
        way[unknown] = usual
        doubt = (
            f"cannot tell which way {word} in the column {name} leads, so {unknown.sum()} "
            f"record(s) lead {'both ways' if usual == BOTH else 'one way, as listed'}"
        )
    if kind == "oneway" and "" in words:
        untagged = np.array([not word for word in words])[which]
        for other in context_columns(records.keys):
            tags, tag = records.words(other)
            implied = np.array([word in _IMPLIED_ONE_WAY[records.keys[other]] for word in tags])
            way[untagged & implied[tag]] = FORWARD
    return Ways(way, doubt, kind in ("oneway", "twoway", "dirflag"))


def _vocabulary(
    records: Records, c: int, spellings: list[str], words: set[str]
) -> tuple[dict[str, int], str | None]:
    """What the words of a column mean, and what remains in doubt about that."""
    keys, name = records.keys, shown(records.names[c])
    match _KIND_OF[keys[c]]:
        case "directed" | "type":
            return _DIRECTED, None
        case "twoway":
            return _TWO_WAY, None
        case "oneway":
            return _one_way_vocabulary(records, c, spellings, words), None
        case "dirflag" if {"directed", "geometry", "geometryid"}.intersection(keys):
            # In GMNS, -1 says that the link's shape is drawn from its head.
            return _meanings("1 -1", "0"), None
        case "dirflag":
            doubt = f"-1 in the column {name} is read as backwards, but may describe the shape"
            return _meanings("1", "0", "-1"), doubt if "-1" in words else None
    # Elsewhere, 0 and 1 may only tell the two directions of a route apart.
    of_transcad = keys[c] == "dir" and {"id", "length"}.issubset(keys)
    of_transport_model = of_transcad or "anode" in keys or "-1" in words
    if "0" in words and not of_transport_model:
        return _DIRECTION, f"0 in the column {name} is read as both ways, as in AequilibraE"
    return _DIRECTION | ({"n": CLOSED} if words & {"ft", "tf"} else {}), None


def _one_way_vocabulary(
    records: Records, c: int, spellings: list[str], words: set[str]
) -> dict[str, int]:
    meanings = dict(_ONE_WAY)
    if words & {"ft", "tf"} and not words & {"y", "yes"}:  # ESRI
        meanings["n"] = CLOSED
    if words & {"b", "ft", "tf"}:  # Geofabrik
        meanings |= {"f": FORWARD, "t": BACKWARD}
    elif set(spellings) <= {"F", "T", ""}:  # Either Geofabrik's letters, or false and true.
        meanings |= {"f": UNKNOWN, "t": UNKNOWN}
    if records.names[c] == "one_way" and "source" in records.keys:  # osm2pgrouting
        meanings["2"] = BOTH
    return meanings
