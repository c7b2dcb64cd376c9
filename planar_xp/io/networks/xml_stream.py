"""Feeding a file to expat: in an encoding that it knows, and in linear time."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain
from xml.parsers import expat

from ...errors import InputError
from ...runtime.monitor import Monitor
from ..binary import chunks
from ..text import NamedFile, encoding_of

# Expat scans an unfinished tag anew for each megabyte that arrives, so its length needs a bound.
LONGEST_TAG = 1 << 25
# Expat adds the defaults of a DTD to every tag.
_MOST_DEFAULT_CHARACTERS = 1 << 10
_DECLARATION = re.compile(rb"""<\?xml[^>]{0,99}?encoding\s*=\s*["']([\w.-]{1,40})""")
_MULTIBYTE = re.compile("utf-8$|shift_jis|cp9(32|49|50)|euc_|gb|big5|iso2022|johab")
# Editors that declare the first write the second, which has more characters.
_SUPERSETS = {"shift_jis": "cp932", "gb2312": "gb18030", "gbk": "gb18030", "euc_kr": "cp949"}
_ALIASES = {"windows-31j": "cp932", "x-sjis": "cp932"}


class XmlFile(NamedFile):
    """A subclass gets each tag in `start` and `end`."""

    parser: expat.XMLParserType
    _default_characters = 0

    def start(self, tag: str, given: dict[str, str]) -> None:
        raise NotImplementedError

    def end(self, tag: str) -> None:
        raise NotImplementedError

    def here(self, problem: str) -> InputError:
        return self.error(self.parser.CurrentLineNumber, problem)

    def parse(self, monitor: Monitor) -> None:
        rest = chunks(self.path, monitor)
        first = next(rest, b"")
        pieces: Iterator[bytes] = chain([first], rest)
        if encoding := _foreign_encoding(first):
            pieces = (text.encode() for text in codecs.iterdecode(pieces, encoding))
        self.parser = parser = expat.ParserCreate("utf-8" if encoding else None)
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.EntityDeclHandler = self._refuse_entity
        parser.AttlistDeclHandler = self._count_default
        fed = parsed = 0
        try:
            for piece in pieces:
                parser.Parse(piece, False)
                fed, parsed = fed + len(piece), max(parsed, parser.CurrentByteIndex)
                if fed - parsed > LONGEST_TAG:
                    raise self.here(f"a tag or comment may have at most {LONGEST_TAG} bytes")
            parser.Parse(b"", True)
        except InputError:
            raise
        except (expat.ExpatError, LookupError, ValueError) as error:
            problem = str(error).partition(": line")[0]
            if problem == expat.errors.XML_ERROR_NO_MEMORY:
                raise MemoryError from None
            raise self.here(f"the XML is truncated or damaged ({problem[:200]})") from None

    def _refuse_entity(self, *_: object) -> None:
        raise self.here("XML entities are not read")

    def _count_default(self, _tag: str, name: str, _type: str, default: str | None, _: int) -> None:
        self._default_characters += len(name) + len(default or "")
        if self._default_characters > _MOST_DEFAULT_CHARACTERS:
            raise self.here("the DOCTYPE declares too many attributes")


def _foreign_encoding(start: bytes) -> str | None:
    """The encoding, unless it is left to expat: UTF-16, and those of one byte a character."""
    if encoding_of(start[:4], None) == "utf-32":
        return "utf-32"
    if not (declared := _DECLARATION.match(start)):
        return None
    name = declared[1].decode().lower()
    try:
        codec = codecs.lookup(_ALIASES.get(name, name)).name
    except LookupError:
        return None
    return _SUPERSETS.get(codec, codec) if name != "utf-8" and _MULTIBYTE.match(codec) else None
