"""The one place where bytes become text: encodings and line ends."""

import codecs
import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..runtime.memory import require_memory
from ..runtime.monitor import Monitor
from .compression import Contents, open_contents
from .compression import explaining_read_errors as explaining_read_errors
from .options import option

# No text holds this character, so it can stand between fields.
SEPARATOR = "\x01"
LONGEST_LINE = 1 << 24
# The least that a record takes while it is read and then copied into a graph.
_BYTES_PER_RECORD = 32
# More than the rows of a spreadsheet, which may all be exported though they are empty.
MOST_IDLE_LINES = 5 << 18
# The fields of so much text stay in the processor's cache.
_BLOCK_CHARACTERS = 1 << 17

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


class Block(NamedTuple):
    """Whole lines, each ended by a line feed, and the number of the first."""

    line: int
    text: str


class NamedFile:
    """A file that errors can point into."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.path}, line {max(line, 1)}: {message}")


class TextFile(NamedFile):
    """A file read once from start to end, so that a pipe will do."""

    def __init__(self, contents: Contents, encoding: str | None, monitor: Monitor) -> None:
        super().__init__(contents.path)
        self.monitor, self._contents = monitor, contents
        self.last_line = 0
        with self._explaining_failures():
            encoding = encoding_of(contents.stream.peek(4)[:4], encoding)
        # Bytes that cannot be decoded do no harm in a comment or an unused column.
        self._text = io.TextIOWrapper(contents.stream, encoding, errors="surrogateescape")

    def require_room(self, line: int, records: int, what: str, least_bytes: int = 4) -> None:
        """Refuse, without reading on, a header that promises more than the file or memory holds."""
        size = self._contents.size
        if size and not self._contents.compression and least_bytes * records > size:
            raise self.error(
                line, f"{records} {what} cannot fit in {size} bytes; is the file truncated?"
            )
        require_memory(f"{self.path}: reading {records} {what}", records * _BYTES_PER_RECORD)

    def limit_idle_lines(self, records: int) -> None:
        """Blank lines and comments shrink to nothing when compressed, but take time to skip."""
        if self._contents.compression and self.last_line > MOST_IDLE_LINES + 3 * records:
            raise self.error(
                self.last_line,
                f"over {MOST_IDLE_LINES} lines of the compressed text hold no record; "
                "if the file is sound, store it uncompressed",
            )

    def blocks(self) -> Iterator[Block]:
        while text := self._next_lines():
            block = Block(self.last_line + 1, text)
            for control in ("\0", SEPARATOR):
                if control in text:
                    line = block.line + text.count("\n", 0, text.index(control))
                    unpacked = "only gzip, bzip2, xz and zip are unpacked"
                    raise self.error(line, f"this is binary data, not text ({unpacked})")
            self.last_line += text.count("\n")
            self._contents.report(self.monitor, copies=2)
            yield block

    def _next_lines(self) -> str:
        with self._explaining_failures():
            text = self._text.read(_BLOCK_CHARACTERS)
            rest = self._text.readline(LONGEST_LINE)
        if len(rest) == LONGEST_LINE:
            line = self.last_line + 1 + text.count("\n")
            raise self.error(line, f"a line may have at most {LONGEST_LINE} characters")
        # Files joined end to end keep their byte-order marks, and DOS ends a file with Ctrl-Z.
        text = (text + rest).replace("\ufeff", "").removesuffix("\x1a")
        return text + "\n" if text and not text.endswith("\n") else text

    @contextmanager
    def _explaining_failures(self) -> Iterator[None]:
        try:
            with explaining_read_errors(self.path):
                yield
        except UnicodeError as error:
            raise InputError(
                f"{self.path}: the text is truncated or needs another {option('encoding')}: {error}"
            ) from None


@contextmanager
def open_text(path: Path, encoding: str | None, monitor: Monitor) -> Iterator[TextFile]:
    with open_contents(path) as contents:
        yield TextFile(contents, encoding, monitor)


def shown(field: str) -> str:
    """A piece of a file, short and on one line, for a message."""
    return repr(field if len(field) <= 40 else field[:37] + "...")


def encoding_of(start: bytes, given: str | None) -> str:
    """By the first four bytes, or else as given."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    zero_bytes = "".join("x" if byte else "0" for byte in start)
    return given or {"x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(zero_bytes, "utf-8")
