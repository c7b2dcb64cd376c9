"""Two things about a TIFF that GDAL passes over in silence."""

import struct
from typing import NamedTuple

_IMAGE_DEPTH = 32997
_MOST_DIRECTORIES = 1000
_MOST_TAGS = 200


class Outline(NamedTuple):
    """GDAL gives only the first slice of a volume, and no mask if its directory is cut off."""

    is_volume: bool
    is_cut_short: bool


def outline_of(data: bytes) -> Outline:
    """Follow the chain of directories, each of which is a count, tags and the next one's place."""
    order, is_big = "<" if data.startswith(b"II") else ">", b"+" in data[2:4]
    count, place = (struct.Struct(order + code) for code in ("QQ" if is_big else "HI"))
    tag_bytes, is_volume = 20 if is_big else 12, False
    try:
        (at,) = place.unpack_from(data, place.size)
        for _ in range(_MOST_DIRECTORIES):
            if at == 0:
                break
            first = at + count.size
            end = first + count.unpack_from(data, at)[0] * tag_bytes
            for tag in range(first, end, tag_bytes)[:_MOST_TAGS]:
                is_volume |= struct.unpack_from(order + "H", data, tag)[0] == _IMAGE_DEPTH
            (at,) = place.unpack_from(data, end)
    except (struct.error, OverflowError):
        return Outline(is_volume, True)
    return Outline(is_volume, False)
