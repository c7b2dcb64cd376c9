"""Numbering millions of strings by sorting. A dict would miss the cache on each of them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...runtime.compiling import Ints, Numbers
from ..text import SEPARATOR

_MIXER = np.uint64(0x9E3779B97F4A7C15)
_MOST_WORDS_HASHED = 32


def number_strings(text: str) -> tuple[Ints, list[str]]:
    """For strings each ended by SEPARATOR: the number of each, and the distinct ones in order."""
    data = text.encode(errors="surrogatepass")
    characters = np.frombuffer(data + bytes(8), np.uint8)
    end = np.flatnonzero(characters == ord(SEPARATOR))
    size = np.diff(end, prepend=-1)
    start, words = end + 1 - size, (size + 7) // 8
    first_equal = np.empty(len(end), np.int64)
    by_size = np.argsort(words.astype(np.min_scalar_type(words.max(initial=0))), kind="stable")
    sizes = np.bincount(words)
    for count, stop in zip(np.flatnonzero(sizes), np.cumsum(sizes)[sizes > 0], strict=True):
        group = by_size[stop - sizes[count] : stop]
        padded = sliding_window_view(characters, 8 * count)[start[group]]
        padded[:, -8:] *= np.arange(8 * count - 8, 8 * count) < size[group, None]
        first_equal[group] = group[_first_equal_row(padded.view(np.uint64))]
    is_first = first_equal == np.arange(len(end))
    spans = map(slice, start[is_first].tolist(), end[is_first].tolist())
    distinct = [data[span].decode(errors="surrogatepass") for span in spans]
    return (np.cumsum(is_first) - 1)[first_equal], distinct


def _first_equal_row(rows: Numbers) -> Ints:
    digest = np.zeros(len(rows), np.uint64)
    for column in rows.T[:_MOST_WORDS_HASHED]:
        digest = (digest ^ (digest >> 32) ^ column) * _MIXER
    first = _first_equal(digest)
    if np.array_equal(rows[first], rows):
        return first
    return _first_equal(rows.view(f"V{8 * rows.shape[1]}").ravel())


def _first_equal(keys: Numbers) -> Ints:
    kind = np.unique(keys, return_inverse=True)[1]
    first = np.full(len(keys), len(keys))
    np.minimum.at(first, kind, np.arange(len(keys)))
    return first[kind]
