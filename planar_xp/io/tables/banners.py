"""What the comments above an edge list say about it, in KONECT's and SNAP's ways."""

import re
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...runtime.compiling import Ints, Numbers
from ..text import Block
from .records import Records

_KONECT = re.compile(
    r"%\s*+(sym|asym|bip)"
    r"(?:\s++(unweighted|positive|dynamic|(?:multi)?(?:signed|(?:pos)?weighted))\b|[\s,;]*+$)"
)
_UNDIRECTED = re.compile(r"(?i)[#%]++\s*+undirected(?: graph\b| network\b|[\s,;]*+$)")


class Banner(NamedTuple):
    is_undirected: bool
    is_konect: bool = False
    is_bipartite: bool = False
    # Whether the third column counts, adds or removes edges instead of weighing them.
    has_counts: bool = False


def read_banner(sample: Block) -> Banner:
    lines = filter(None, map(str.strip, sample.text.split("\n")))
    comments = list(takewhile(lambda line: line[0] in "#%", lines))
    if konect := next(filter(None, map(_KONECT.match, comments)), None):
        has_counts = konect[2] in ("unweighted", "positive", "dynamic")
        return Banner(konect[1] != "asym", True, konect[1] == "bip", has_counts)
    return Banner(any(map(_UNDIRECTED.match, comments)))


def separate_sides(records: Records, vertex: Ints, labels: Numbers) -> tuple[Ints, Numbers]:
    """The vertices and labels of a bipartite graph whose two columns each count from 1."""
    if not np.intersect1d(vertex[::2], vertex[1::2]).size:
        return vertex, labels
    ids = labels[vertex]
    if labels.dtype == object:
        ids[1::2] += "'"
        change = "a ' is appended to"
    else:
        shift = int(ids[::2].max()) + max(0, 1 - int(ids[1::2].min()))
        if max(shift, shift + int(ids[1::2].max())) >= 2**63:
            raise InputError(f"{records.source}: the ids are too large for a bipartite graph")
        ids[1::2] += shift
        change = f"{shift} is added to"
    records.warn(f"the graph is bipartite, so {change} the ids of the second column")
    labels, vertex = np.unique(ids, return_inverse=True)
    return vertex, labels
