"""Collecting the nodes, edges and attributes of a GraphML file, as a stream."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...runtime.monitor import Monitor
from ..fields.names import LENGTH_NAME, name_key
from ..fields.rows import Fields, strings
from ..options import Options
from .xml_stream import XmlFile

POSITION_NAMES = (("x", "y"), ("lon", "lat"), ("longitude", "latitude"))
_NUMERIC_TYPES = ("int", "long", "float", "double")
_EDGE_SYNTAX = frozenset({"id", "source", "target", "directed", "sourceport", "targetport"})
# A number, perhaps with a decimal comma or a unit.
_QUANTITY = re.compile(r"\s*+[+-]?[.,]?\d[\d.,]*+(?:[eE][+-]?\d++)?\s*+(?:[^\W\d]{1,7}\s*+)?")
# A default is converted once for each element that takes it.
_LONGEST_DEFAULT = 400


@dataclass
class Attribute:
    """Its values by node or edge, if `kept`. One name may be declared once for each type."""

    kept: bool
    declared: bool = False
    numeric: bool = False
    holds_numbers: bool = False
    default: str | None = None
    values: dict[int, str] = field(default_factory=dict)


@dataclass
class _Elements:
    """The nodes, the edges or the graph. `ids` has one entry per node, or two per edge."""

    lines: list[int] = field(default_factory=list)
    ids: list[str] = field(default_factory=list)
    attributes: dict[str, Attribute] = field(default_factory=dict)
    by_key: dict[str, Attribute] = field(default_factory=dict)


def is_length_name(name: str) -> bool:
    return len(name) < 200 and bool(LENGTH_NAME.fullmatch(name_key(name)))


class Document(XmlFile):
    """What the parser has met so far. Attributes that cannot matter keep no values."""

    def __init__(self, path: Path, options: Options) -> None:
        super().__init__(path)
        self.elements = {"node": _Elements(), "edge": _Elements(), "graph": _Elements()}
        self.two_way: list[bool] = []
        self._undirected = False
        self._options = options
        # Until a length is declared, any attribute of the edges may turn out to hold one.
        self._seeks_length = options.weight is None
        self._name_of_key: dict[str, str] = {}
        # Most data is of no use, and is passed over at once by its element's kind and its key.
        self._ignored: set[tuple[str, str]] = set()
        self._declaring: list[Attribute] = []
        self._open: list[str] = [""]
        self._text: list[str] = []
        self._filling: Attribute | None = None
        self._filling_depth = 0

    def start(self, tag: str, given: dict[str, str]) -> None:
        tag, parent = tag.rpartition(":")[2], self._open[-1]
        self._open.append(tag)
        try:
            if tag == "data" and parent:
                if (parent, given["key"]) not in self._ignored:
                    self._start_data(parent, given["key"])
            elif parent == "graph" and tag in ("node", "edge"):
                self._add(tag, given)
            else:
                self._start_rare(tag, parent, given)
        except KeyError as error:
            raise self.here(f"<{tag}> lacks the attribute {error}") from None

    def _start_data(self, kind: str, key: str) -> None:
        if (elements := self.elements.get(kind)) is None:
            return
        if (attribute := elements.by_key.get(key)) is None:
            name = self._name_of_key.get(key, key)
            attribute = elements.by_key[key] = self._attribute(kind, name)
            # Its key may yet be declared, under a name that matters.
            attribute.kept = True
        if attribute.kept or (
            kind == "edge" and self._seeks_length and not attribute.holds_numbers
        ):
            self._filling, self._filling_depth = attribute, len(self._open) - 1
            self._collect_text()
        else:
            self._ignored.add((kind, key))

    def _start_rare(self, tag: str, parent: str, given: dict[str, str]) -> None:
        graphs = self.elements["graph"].lines
        if not parent and tag != "graphml":
            raise self.here(f"expected <graphml>, not <{tag[:40]}>")
        if tag == "hyperedge" or (tag == "graph" and graphs):
            raise self.here("only one graph is read, without nested graphs or hyperedges")
        if tag == "graph":
            graphs.append(self.parser.CurrentLineNumber)
            self._undirected = given.get("edgedefault") == "undirected"
        elif tag == "key":
            self._declare(given["id"], given)
        elif tag == "default" and parent == "key":
            self._collect_text()

    def _declare(self, key: str, given: dict[str, str]) -> None:
        name = self._name_of_key[key] = given.get("attr.name", key)
        self._declaring = []
        for kind, elements in self.elements.items():
            if given.get("for", "all") not in (kind, "all"):
                continue
            self._ignored.discard((kind, key))
            used_early = elements.by_key.get(key)
            if used_early and not used_early.declared and name not in elements.attributes:
                elements.attributes.pop(key, None)
                elements.attributes[name] = used_early
            attribute = elements.by_key[key] = self._attribute(kind, name)
            attribute.declared = True
            attribute.numeric |= given.get("attr.type") in _NUMERIC_TYPES
            self._declaring.append(attribute)
            self._seeks_length &= not (kind == "edge" and is_length_name(name))

    def _attribute(self, kind: str, name: str) -> Attribute:
        attributes = self.elements[kind].attributes
        if name not in attributes:
            attributes[name] = Attribute(kept=self._may_matter(kind, name))
        return attributes[name]

    def _may_matter(self, kind: str, name: str) -> bool:
        if kind == "node":
            return name == self._options.labels or any(name in pair for pair in POSITION_NAMES)
        if kind == "graph":
            return name == "crs"
        return name == self._options.weight or is_length_name(name)

    def _add(self, kind: str, given: dict[str, str]) -> None:
        elements = self.elements[kind]
        elements.lines.append(self.parser.CurrentLineNumber)
        if kind == "node":
            elements.ids.append(given["id"])
            return
        elements.ids += given["source"], given["target"]
        directed = given.get("directed")
        self.two_way.append(directed.lower() in ("false", "0") if directed else self._undirected)
        if not _EDGE_SYNTAX.issuperset(given):
            # As in <edge source="a" target="b" weight="7"/>, which is not GraphML but is written.
            for name, text in given.items():
                if name not in _EDGE_SYNTAX:
                    self._fill(self._attribute(kind, name), elements, text)

    def _collect_text(self) -> None:
        self._text = []
        self.parser.CharacterDataHandler = self._text.append

    def _fill(self, attribute: Attribute, owner: _Elements, text: str) -> None:
        if attribute.kept and owner.lines:
            attribute.values[len(owner.lines) - 1] = text
        if self._seeks_length and not attribute.holds_numbers:
            attribute.holds_numbers = bool(_QUANTITY.fullmatch(text))

    def end(self, tag: str) -> None:
        tag = self._open.pop()
        if tag == "data" and self._filling is not None:
            if len(self._open) == self._filling_depth:
                self._fill(self._filling, self.elements[self._open[-1]], "".join(self._text))
                self._filling = self.parser.CharacterDataHandler = None
        elif tag == "default" and self._open[-1] == "key":
            text, self._text = "".join(self._text).strip(), []
            if len(text) > _LONGEST_DEFAULT:
                text = text[:_LONGEST_DEFAULT] + "..."
            for attribute in self._declaring:
                attribute.default = text
                attribute.holds_numbers |= bool(_QUANTITY.fullmatch(text))
            self.parser.CharacterDataHandler = None

    def column(self, kind: str, name: str) -> Fields:
        """An attribute of every node or edge, with None where it is absent."""
        elements = self.elements[kind]
        attribute = elements.attributes.get(name, Attribute(kept=False))
        text = np.full(len(elements.lines), attribute.default, dtype=object)
        text[list(attribute.values)] = strings(list(attribute.values.values()))
        return Fields(self, np.array(elements.lines, np.int64), text)


def parsed(path: Path, options: Options, monitor: Monitor) -> Document:
    document = Document(path, options)
    document.parse(monitor)
    if not document.elements["graph"].lines:
        raise document.here("the file ends before any <graph>")
    return document
