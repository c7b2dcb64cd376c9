"""What a file says that it is, whatever it is called."""

import re

from .text import encoding_of

_MATRIX_MARKET = re.compile(r"\s*+%%?MatrixMarket[ \t]+matrix[ \t]+(\w+)", re.IGNORECASE)
_GRAPHML = re.compile(r"\s*+(?:<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE[^>]*>\s*)*+<graphml\b", re.S)


def declared_format(start: bytes) -> str | None:
    """The format that a file's first bytes announce, if any."""
    text = start.decode(encoding_of(start[:4], None), "replace").removeprefix("\ufeff")
    if banner := _MATRIX_MARKET.match(text):
        rows = (line.partition("%")[0].split() for line in text.splitlines())
        # Some edge lists keep the banner of the matrix they came from, but not its size line.
        lacks_size = banner[1].lower() == "coordinate" and len(next(filter(None, rows), ())) == 2
        return None if lacks_size else "matrix-market"
    return "graphml" if _GRAPHML.match(text) else None
