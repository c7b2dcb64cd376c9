"""GraphML, as OSMnx, NetworkX, igraph and Gephi write it, parsed as a stream."""

from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

import numpy as np

from ..compiling import Floats, Ints, Numbers
from ..errors import InputError
from ..graph.graph import Graph
from ..monitor import Monitor
from .binary import chunks
from .ids import PLAIN_INTEGERS, IdColumns
from .layout import LENGTH_NAME, name_key
from .numbered import with_reverses
from .numbers import coordinates, lengths
from .options import Options, option
from .rows import Fields, strings
from .text import SEPARATOR, NamedFile, shown

_POSITION_NAMES = (("x", "y"), ("lon", "lat"), ("longitude", "latitude"))
_NUMERIC_TYPES = ("int", "long", "float", "double")


@dataclass
class _Attribute:
    """Its values are kept by node or edge. One name may be declared once for each type."""

    numeric: bool = False
    default: str | None = None
    values: dict[int, str] = field(default_factory=dict)


@dataclass
class _Elements:
    """The nodes, or the edges. `ids` has one entry per node, or two per edge."""

    lines: list[int] = field(default_factory=list)
    ids: list[str] = field(default_factory=list)
    attributes: dict[str, _Attribute] = field(default_factory=dict)


class _Document(NamedFile):
    """What the parser has met so far. Attributes that cannot matter keep no values."""

    def __init__(self, path: Path, weight: object) -> None:
        super().__init__(path)
        self.elements = {"node": _Elements(), "edge": _Elements()}
        self.two_way: list[bool] = []
        self.has_graph = self._undirected = False
        self._weight = weight
        self._kept: dict[tuple[str, str], _Attribute] = {}
        self._declaring: list[_Attribute] = []
        self._open: list[str] = [""]
        self._text: list[str] = []
        self._filling: _Attribute | None = None
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.EntityDeclHandler = self._refuse_entity

    def _here(self, problem: str) -> InputError:
        return self.error(self.parser.CurrentLineNumber, problem)

    def _refuse_entity(self, *_: object) -> None:
        raise self._here("XML entities are not read")

    def _start(self, tag: str, given: dict[str, str]) -> None:
        tag, parent = tag.rpartition(":")[2], self._open[-1]
        self._open.append(tag)
        try:
            if tag == "data":
                self._filling = self._kept.get((parent, given["key"]))
                if self._filling is not None:
                    self._collect_text()
            elif parent == "graph" and tag in self.elements:
                self._add(tag, given)
            else:
                self._start_rare(tag, parent, given)
        except KeyError as error:
            raise self._here(f"<{tag}> lacks the attribute {error}") from None

    def _start_rare(self, tag: str, parent: str, given: dict[str, str]) -> None:
        if not parent and tag != "graphml":
            raise self._here(f"expected <graphml>, not <{tag[:40]}>")
        if tag == "hyperedge" or (tag == "graph" and self.has_graph):
            raise self._here("only one graph is read, without nested graphs or hyperedges")
        if tag == "graph":
            self.has_graph, self._undirected = True, given.get("edgedefault") == "undirected"
        elif tag == "key":
            self._declare(given)
        elif tag == "default" and parent == "key":
            self._collect_text()

    def _declare(self, given: dict[str, str]) -> None:
        name, self._declaring = given.get("attr.name", given["id"]), []
        for kind, elements in self.elements.items():
            if given.get("for", "all") in (kind, "all"):
                attribute = elements.attributes.setdefault(name, _Attribute())
                attribute.numeric |= given.get("attr.type") in _NUMERIC_TYPES
                self._declaring.append(attribute)
                if self._may_matter(kind, name):
                    self._kept[kind, given["id"]] = attribute

    def _may_matter(self, kind: str, name: str) -> bool:
        if kind == "node":
            return any(name in pair for pair in _POSITION_NAMES)
        return name == self._weight or bool(LENGTH_NAME.fullmatch(name_key(name)))

    def _add(self, kind: str, given: dict[str, str]) -> None:
        elements = self.elements[kind]
        elements.lines.append(self.parser.CurrentLineNumber)
        if kind == "node":
            elements.ids.append(given["id"])
        else:
            elements.ids += given["source"], given["target"]
            directed = given.get("directed")
            self.two_way.append(
                directed.lower() in ("false", "0") if directed else self._undirected
            )

    def _collect_text(self) -> None:
        self._text = []
        self.parser.CharacterDataHandler = self._text.append

    def _end(self, _: str) -> None:
        tag = self._open.pop()
        if tag == "data" and self._filling is not None:
            if (owner := self.elements.get(self._open[-1])) is not None:
                self._filling.values[len(owner.lines) - 1] = "".join(self._text)
            self._filling = self.parser.CharacterDataHandler = None
        elif tag == "default" and self._open[-1] == "key":
            for attribute in self._declaring:
                attribute.default = "".join(self._text)
            self.parser.CharacterDataHandler = None

    def column(self, kind: str, name: str) -> Fields:
        """An attribute of every node or edge, with None where it is absent."""
        elements = self.elements[kind]
        attribute = elements.attributes.get(name, _Attribute())
        text = np.full(len(elements.lines), attribute.default, dtype=object)
        text[list(attribute.values)] = strings(list(attribute.values.values()))
        return Fields(self, np.array(elements.lines, np.int64), text)


def read_graphml(path: Path, options: Options, monitor: Monitor) -> Graph:
    document = _parsed(path, options, monitor)
    (tail, head), length = _ends(document), _lengths(document, options)
    two_way = np.array(document.two_way, bool)
    if options.directed is not None:
        two_way[:] = not options.directed
    arcs = with_reverses(tail, head, length, two_way)
    return Graph(*arcs, coords=_positions(document), labels=_labels(document, options.ids))


def _parsed(path: Path, options: Options, monitor: Monitor) -> _Document:
    document = _Document(path, options.weight)
    try:
        for chunk in chunks(path, monitor):
            document.parser.Parse(chunk, False)
        document.parser.Parse(b"", True)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        problem = f"the XML is truncated or damaged ({str(error).partition(': line')[0]})"
        raise document.error(document.parser.CurrentLineNumber, problem) from None
    if not document.has_graph:
        raise document.error(document.parser.CurrentLineNumber, "the file ends before any <graph>")
    return document


def _ends(document: _Document) -> tuple[Ints, Ints]:
    nodes, edges = document.elements["node"], document.elements["edge"]
    vertex_of: dict[str, int] = {}
    for v, name in enumerate(nodes.ids):
        if vertex_of.setdefault(name, v) != v:
            raise document.error(nodes.lines[v], f"a second node has the id {shown(name)}")
    ends = np.array([vertex_of.get(name, -1) for name in edges.ids], np.int64)
    if len(unknown := np.flatnonzero(ends < 0)):
        at = int(unknown[0])
        raise document.error(edges.lines[at // 2], f"no node has the id {shown(edges.ids[at])}")
    return ends[::2], ends[1::2]


def _labels(document: _Document, kind: str | None) -> Numbers:
    nodes = document.elements["node"]
    plain = PLAIN_INTEGERS.fullmatch("".join(name + SEPARATOR for name in nodes.ids))
    if not nodes.ids or kind == "text" or (kind is None and not plain):
        return strings(nodes.ids)
    ids = IdColumns(document, "integer")
    ids.add(Fields(document, np.array(nodes.lines), strings(nodes.ids)))
    vertex, labels = ids.numbered()
    if len(labels) < len(vertex):
        raise InputError(f"{document.path}: two ids spell one integer; set {option('ids')} to text")
    return labels[vertex]


def _length_name(document: _Document, options: Options) -> str | None:
    attributes = document.elements["edge"].attributes
    if options.weight is False:
        return None
    if options.weight is None:
        usual = [name for name in attributes if LENGTH_NAME.fullmatch(name_key(name))]
        if len(usual) == 1:
            return usual[0]
        if not (usual or any(attribute.numeric for attribute in attributes.values())):
            return None
    elif isinstance(options.weight, str) and options.weight in attributes:
        return options.weight
    raise InputError(
        f"{document.path}: which attribute is the length? Set {option('weight')}, or weight=False "
        f"(--unweighted) for length 1 (edges have {', '.join(map(shown, attributes)) or 'none'})"
    )


def _lengths(document: _Document, options: Options) -> Floats:
    if (name := _length_name(document, options)) is None:
        return np.ones(len(document.two_way))
    fields = document.column("edge", name)
    if None in (values := fields.text.tolist()):
        raise document.error(
            fields.line[values.index(None)],
            f"the edge has no {shown(name)}; set {option('weight')} to another attribute, "
            "or weight=False (--unweighted) for length 1",
        )
    return lengths(fields)


def _positions(document: _Document) -> Floats | None:
    """Distances do not depend on them, so positions that are incomplete are only left out."""
    for names in _POSITION_NAMES:
        axes = [document.column("node", name) for name in names]
        if not any(None in axis.text.tolist() for axis in axes):
            try:
                return np.stack([coordinates(axis) for axis in axes], axis=1)
            except InputError:
                continue
    return None
