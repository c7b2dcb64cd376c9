"""What GDAL passes over in silence, found by a glance at a TIFF's directories of tags."""

import struct
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

_COLUMNS, _ROWS, _STRIP_OFFSETS, _STRIP_ROWS = 256, 257, 273, 278
_TILE_COLUMNS, _TILE_ROWS, _TILE_OFFSETS, _IMAGE_DEPTH = 322, 323, 324, 32997
_INTEGER_TYPES = {3: "H", 4: "I"}
_MOST_DIRECTORIES = 1000
_MOST_TAGS = 200


class Outline(NamedTuple):
    """GDAL would give one slice of a volume, drop a mask that is cut off, and make up blocks."""

    is_volume: bool
    is_cut_short: bool
    lacks_blocks: bool
    shape: tuple[int, int]


def outline_of(data: bytes) -> Outline:
    is_volume = is_cut_short = False
    first: dict[int, int] = {}
    try:
        for tags in islice(_directories(data), _MOST_DIRECTORIES):
            is_volume |= _IMAGE_DEPTH in tags
            first = first or tags
    except (struct.error, OverflowError):
        is_cut_short = True
    shape = first.get(_ROWS, 0), first.get(_COLUMNS, 0)
    return Outline(is_volume, is_cut_short, _lacks_blocks(first), shape)


def _directories(data: bytes) -> Iterator[dict[int, int]]:
    """By tag, its small integer or 0. For the offsets of blocks, how many there are."""
    if not data.startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")):
        return
    order, is_big = "<" if data.startswith(b"II") else ">", b"+" in data[2:4]
    layouts = ("Q", "HHQ8s", "Q") if is_big else ("H", "HHI4s", "I")
    count, entry, place = (struct.Struct(order + layout) for layout in layouts)
    (at,) = place.unpack_from(data, place.size)
    while at:
        first, tags = at + count.size, {}
        end = first + count.unpack_from(data, at)[0] * entry.size
        for start in range(first, end, entry.size)[:_MOST_TAGS]:
            tag, kind, length, value = entry.unpack_from(data, start)
            if tag in (_STRIP_OFFSETS, _TILE_OFFSETS):
                tags[tag] = length
            elif length == 1 and kind in _INTEGER_TYPES:
                (tags[tag],) = struct.unpack_from(order + _INTEGER_TYPES[kind], value)
            else:
                tags[tag] = 0
        yield tags
        (at,) = place.unpack_from(data, end)


def _lacks_blocks(tags: dict[int, int]) -> bool:
    """Even a sparse file lists every strip or tile."""
    rows, columns = tags.get(_ROWS) or 1, tags.get(_COLUMNS) or 1
    down = -(-rows // (tags.get(_TILE_ROWS) or tags.get(_STRIP_ROWS) or rows))
    across = -(-columns // (tags.get(_TILE_COLUMNS) or columns))
    return 0 < tags.get(_TILE_OFFSETS, tags.get(_STRIP_OFFSETS, 0)) < down * across
