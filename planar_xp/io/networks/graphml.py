"""GraphML, as OSMnx, NetworkX, igraph and Gephi write it."""

import unicodedata
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ...errors import InputError, abridged
from ...graph.georeference import Georeference
from ...graph.graph import Graph
from ...graph.on_map import modern_crs
from ...runtime import doubts
from ...runtime.compiling import Floats, Ints, Numbers
from ...runtime.monitor import Monitor
from ..fields.ids import PLAIN_INTEGERS, IdColumns
from ..fields.numbered import with_reverses
from ..fields.numbers import coordinates, lengths
from ..fields.rows import Fields, strings
from ..options import Options, option
from ..text import SEPARATOR, shown
from .graphml_document import POSITION_NAMES, Document, is_length_name, parsed

_UNWEIGHTED = "weight=False (--unweighted)"
# Normalizing takes quadratic time in a run of accents, and no name is so long.
_LONGEST_NORMALIZED = 1000


def read_graphml(path: Path, options: Options, monitor: Monitor) -> Graph:
    document = parsed(path, options, monitor)
    node, ids, ends = _vertices(document)
    length = _lengths(document, options)
    two_way = np.array(document.two_way, bool)
    if options.directed is not None:
        two_way[:] = not options.directed
    coords, are_in_crs = _positions(document)
    graph = Graph(
        *with_reverses(ends[::2], ends[1::2], length, two_way),
        coords=None if coords is None else coords[node],
        labels=_labels(_names(document, node, ids, options), options.ids),
    )
    if crs := options.crs or (are_in_crs and _own_crs(document)):
        graph._topology.georeference = Georeference(crs)
    return graph


def _warn(document: Document, message: str) -> None:
    doubts.warn(f"{document.path}: {message}")


def _listed(names: Iterable[str]) -> str:
    return abridged([shown(name) for name in names], 20) or "none"


def _composed(name: str) -> str:
    return name if len(name) > _LONGEST_NORMALIZED else unicodedata.normalize("NFC", name)


def _vertices(document: Document) -> tuple[Ints, list[str], Ints]:
    """The first node and the id of each vertex, and the vertex at each end of each edge.

    An id that is spelled in two Unicode forms is one vertex, and takes the composed form.
    """
    nodes, edges = document.elements["node"], document.elements["edge"]
    vertex_of: dict[str, int] = {}
    by_composed: dict[str, int] = {}
    first: list[int] = []
    ids: list[str] = []
    for node, name in enumerate(nodes.ids):
        if name in vertex_of:
            raise document.error(nodes.lines[node], f"a second node has the id {shown(name)}")
        v = vertex_of[name] = by_composed.setdefault(_composed(name), len(ids))
        if v == len(ids):
            first.append(node)
            ids.append(name)
        else:
            ids[v] = _composed(name)
    if merged := len(nodes.ids) - len(ids):
        _warn(document, f"{merged} node(s) repeat an id in another Unicode form, and are merged")
    ends = np.array([vertex_of.get(name, -1) for name in edges.ids], np.int64)
    for at in map(int, np.flatnonzero(ends < 0)):
        if (name := _composed(edges.ids[at])) not in by_composed:
            raise document.error(edges.lines[at // 2], f"no node has the id {shown(name)}")
        ends[at] = by_composed[name]
        ids[ends[at]] = name
    return np.array(first, np.int64), ids, ends


def _names(document: Document, node: Ints, ids: list[str], options: Options) -> Fields:
    """What each vertex is called: its id, or the attribute that `labels` names."""
    nodes, name = document.elements["node"], options.labels
    lines = np.array(nodes.lines, np.int64)[node]
    is_numbered = all(text == f"n{v}" for v, text in enumerate(ids))
    if name is None and ids and is_numbered and "name" in nodes.attributes:
        _warn(
            document,
            "the vertices are labelled n0, n1, ...; labels='name' (--labels name) takes their "
            "names, and labels='id' keeps these",
        )
    if name is None or (name == "id" and name not in nodes.attributes):
        return Fields(document, lines, strings(ids))
    if name not in nodes.attributes:
        raise InputError(
            f"{document.path}: {option('labels')} must name an attribute of the nodes, "
            f"not {shown(name)} (they have {_listed(nodes.attributes)})"
        )
    names, seen = document.column("node", name).text[node], set()
    for line, text in zip(lines.tolist(), names.tolist(), strict=True):
        if not text or _composed(text) in seen:
            problem = f"a second node has {shown(text)} as" if text else "the node lacks"
            raise document.error(line, f"{problem} its {shown(name)}; leave out {option('labels')}")
        seen.add(_composed(text))
    return Fields(document, lines, names)


def _labels(names: Fields, kind: str | None) -> Numbers:
    plain = PLAIN_INTEGERS.fullmatch("".join(name + SEPARATOR for name in names.text.tolist()))
    if not len(names.text) or kind == "text" or (kind is None and not plain):
        return names.text
    ids = IdColumns(names.file, "integer")
    ids.add(names)
    vertex, labels = ids.numbered()
    if len(labels) < len(vertex):
        raise InputError(
            f"{names.file.path}: two ids spell one integer; set {option('ids')} to text"
        )
    return labels[vertex]


def _lengths(document: Document, options: Options) -> Floats:
    attributes, ones = document.elements["edge"].attributes, np.ones(len(document.two_way))
    if options.weight is False:
        return ones
    if isinstance(options.weight, str) and options.weight in attributes:
        return _values(document, options.weight)
    usual = list(filter(is_length_name, attributes))
    declared = [name for name in usual if attributes[name].declared]
    if options.weight is None and len(declared) == 1:
        return _values(document, declared[0])
    is_ambiguous = any(attribute.numeric for attribute in attributes.values())
    if options.weight is not None or declared or (is_ambiguous and len(usual) != 1):
        raise InputError(
            f"{document.path}: which attribute is the length? Set {option('weight')}, or "
            f"{_UNWEIGHTED} for length 1 (edges have {_listed(attributes)})"
        )
    if len(usual) == 1:
        try:
            return _values(document, usual[0])
        except InputError:
            if is_ambiguous:
                raise
    possible = usual or [name for name, values in attributes.items() if values.holds_numbers]
    if possible and len(ones):
        _warn(
            document,
            f"every edge gets length 1, though {_listed(possible)} may hold lengths; "
            f"set {option('weight')} to the attribute, or {_UNWEIGHTED}",
        )
    return ones


def _values(document: Document, name: str) -> Floats:
    fields = document.column("edge", name)
    if None in (values := fields.text.tolist()):
        raise document.error(
            fields.line[values.index(None)],
            f"the edge has no {shown(name)}; set {option('weight')} to another attribute, "
            f"or {_UNWEIGHTED} for length 1",
        )
    return lengths(fields)


def _positions(document: Document) -> tuple[Floats | None, bool]:
    """The positions, and whether the graph's `crs` is theirs: OSMnx states it for x and y.

    Distances do not depend on them, so positions that are incomplete are only left out.
    """
    for names in POSITION_NAMES:
        axes = [document.column("node", name) for name in names]
        if not any(None in axis.text.tolist() for axis in axes):
            try:
                coords = np.stack([coordinates(axis) for axis in axes], axis=1)
            except InputError:
                continue
            return coords, names == ("x", "y") or "4326" in _own_crs(document)
    return None, True


def _own_crs(document: Document) -> str:
    crs = (document.column("graph", "crs").text[0] or "").strip()
    return "" if crs == "None" else modern_crs(crs)
