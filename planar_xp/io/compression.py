"""The one place where gzip, bzip2, xz and zip are unpacked. Content tells them apart, not names.

A few megabytes can unpack to more than any machine can parse. Real data shrinks some tens of times
at most, so a long stretch that unpacks to far more is refused. While the data is above that ratio,
its output is held back and not parsed, so the refusal comes at the speed of unpacking.
"""

import gzip
import io
import os
import re
import stat
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import partial
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO

from ..errors import InputError, PlanarXPError, abridged
from ..runtime.memory import GrowthWatch, require_memory
from ..runtime.monitor import Monitor

COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz", ".zip")
# The longest stretch that may unpack at more than the ratio. Rasters need more than text: even
# ground and missing cells shrink to nothing.
TEXT_ALLOWANCE = 1 << 26
BINARY_ALLOWANCE = 1 << 30
_RATIOS = {"gzip": 100, "zip": 100, "bzip2": 250, "xz": 250}
_MARKS = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90)",
    "xz": rb"\xfd7zXZ\0",
    "zip": rb"PK(?:\x03\x04|\x05\x06)",
}
_PIECE_BYTES = 1 << 16
_MOST_CREDIT = 1 << 25
_ENCRYPTED_FLAG = 1

_looked_at: ContextVar["Contents | None"] = ContextVar("looked_at", default=None)


def plain_name(path: Path) -> str:
    """A file's name without its compression. For a zip of one file, that file's name."""
    members = zipped_names(path)
    return without_compression(members[0] if len(members) == 1 else path.name)


def without_compression(name: str) -> str:
    while name.lower().endswith(COMPRESSED_SUFFIXES):
        name = name.rpartition(".")[0]
    return name


def beside(path: Path, name: str) -> Path | None:
    """The file `name` in the folder of `path`, compressed or not, if there is one."""
    siblings = (path.parent / (name + suffix) for suffix in ("", *COMPRESSED_SUFFIXES))
    return next(filter(os.path.isfile, siblings), None)


def zipped_names(path: Path) -> list[str]:
    """The files in a .zip, without their folders. Any other file has none."""
    if path.suffix.lower() != ".zip" or not os.path.isfile(path):
        return []
    with explaining_read_errors(path), open(path, "rb") as raw:
        if compression_of(raw.read(16)) != "zip":
            return []
        with _explaining_damage(path, "zip"), zipfile.ZipFile(raw) as archive:
            return [PurePosixPath(member.filename).name for member in members_of(archive)]


def members_of(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """Without folders, and without what macOS and Windows add unasked."""
    added = re.compile(r"(?:^|/)(?:__MACOSX/|\._|\.DS_Store$|Thumbs\.db$)|/$")
    return [member for member in archive.infolist() if not added.search(member.filename)]


def compression_of(start: bytes) -> str | None:
    return next((kind for kind, mark in _MARKS.items() if re.match(mark, start)), None)


def require_ratio(path: Path, kind: str, packed: int, unpacked: int, allowance: int) -> None:
    if unpacked > max(allowance, _RATIOS[kind] * packed):
        raise InputError(
            f"{path}: over {allowance >> 20} MiB of the {kind} data unpack at more than the "
            f"limit of {_RATIOS[kind]} bytes for one; if the file is sound, store it uncompressed"
        )


class Contents:
    """A file's bytes in `stream`, unpacked, and read once so that a pipe will do.

    `size` is that of the file as it is stored, or 0 for a pipe. A zip for whose names
    `stays_zipped` holds is a format of its own, and is left as it is.
    """

    def __init__(
        self,
        path: Path,
        raw: io.BufferedReader,
        allowance: int,
        stays_zipped: Callable[[list[str]], bool] = lambda _: False,
    ) -> None:
        self.path, self._raw = path, raw
        status = os.fstat(raw.fileno())
        self.size = status.st_size if stat.S_ISREG(status.st_mode) else 0
        self._taken = self._unpacked = 0
        self._watch = GrowthWatch(f"{path}: reading on")
        start, pieces = _with_start(self._stored(raw))
        self.compression = compression_of(start)
        if self.compression == "zip":
            pieces = self._unzipped(pieces, stays_zipped)
        elif self.compression:
            pieces = self._decompressed(self.compression, pieces)
        if self.compression:
            # Downloads are often compressed a second time.
            start, pieces = _with_start(pieces)
            if (inner := compression_of(start)) and inner != "zip":
                pieces = self._decompressed(inner, pieces)
            pieces = self._within_ratio(self.compression, pieces, allowance)
        self.stream = io.BufferedReader(_Joined(pieces), _PIECE_BYTES)

    def report(self, monitor: Monitor, copies: int) -> None:
        """Show progress, and refuse if `copies` more of what has piled up would not fit."""
        done = min(self._taken, self.size)
        monitor.advance(done, self.size or 1)
        self._watch.check(max(self._taken, self._unpacked), done / (self.size or 1), copies)

    def _stored(self, raw: BinaryIO) -> Iterator[bytes]:
        while piece := raw.read(_PIECE_BYTES):
            self._taken += len(piece)
            yield piece

    def _decompressed(self, kind: str, pieces: Iterator[bytes]) -> Iterator[bytes]:
        with _explaining_damage(self.path, kind):
            if kind == "gzip":
                stream = gzip.GzipFile(fileobj=io.BufferedReader(_Joined(pieces)))
                yield from iter(partial(stream.read, _PIECE_BYTES), b"")
            else:
                yield from _every_stream(_decompressor_type(kind), pieces)

    def _unzipped(
        self, pieces: Iterator[bytes], stays_zipped: Callable[[list[str]], bool]
    ) -> Iterator[bytes]:
        # A zip lists its files at its end.
        raw: BinaryIO = self._raw if self.size else in_memory(self.path, pieces)
        with _explaining_damage(self.path, "zip"):
            archive = zipfile.ZipFile(raw)
        members, self._taken = members_of(archive), 0
        if stays_zipped(names := [member.filename for member in members]):
            self.compression = None
            raw.seek(0)
            return self._stored(raw)
        if len(members) != 1:
            raise not_one_file(self.path, names)
        if members[0].flag_bits & _ENCRYPTED_FLAG:
            raise InputError(f"{self.path}: the zip is encrypted; unpack it first")
        if members[0].compress_type in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
            self.compression = "bzip2" if members[0].compress_type == zipfile.ZIP_BZIP2 else "xz"
        return self._member(archive, members[0], raw)

    def _member(
        self, archive: zipfile.ZipFile, member: zipfile.ZipInfo, raw: BinaryIO
    ) -> Iterator[bytes]:
        # With bzip2 and LZMA, zipfile unpacks all that it has read in one step, however large.
        step = _PIECE_BYTES if self.compression == "zip" else 128
        with _explaining_damage(self.path, "zip"), archive.open(member) as opened:
            stream: Any = opened
            stream.MIN_READ_SIZE = step
            while piece := stream.read1(step):
                self._taken = raw.tell()
                yield piece

    def _within_ratio(self, kind: str, pieces: Iterator[bytes], allowance: int) -> Iterator[bytes]:
        held: list[bytes] = []
        # Stored bytes earn credit, and unpacked ones spend it. Little can be saved up.
        credit = taken = released = 0
        for piece in pieces:
            # Stored bytes are judged once all that they unpack to is known.
            if self._taken > taken and credit >= 0:
                released = self._unpacked
                yield from _emptying(held)
            held.append(piece)
            self._unpacked += len(piece)
            earned, taken = _RATIOS[kind] * (self._taken - taken), self._taken
            credit = min(credit + earned, _MOST_CREDIT) - len(piece)
            if credit < 0:
                require_ratio(self.path, kind, 0, self._unpacked - released, allowance)
            if len(held) % 256 == 0:
                require_memory(f"{self.path}: unpacking", self._unpacked - released)
        yield from _emptying(held)


@contextmanager
def open_contents(path: Path) -> Iterator[Contents]:
    """For a format that is parsed as a stream."""
    if (contents := _looked_at.get()) is not None and contents.path == path:
        _looked_at.set(None)
        yield contents
        return
    with ExitStack() as stack:
        with explaining_read_errors(path):
            contents = Contents(path, stack.enter_context(open(path, "rb")), TEXT_ALLOWANCE)
        yield contents


@contextmanager
def looking_ahead(path: Path) -> Iterator[bytes]:
    """The first bytes. A pipe gives them only once, so the next `open_contents` takes over."""
    with open_contents(path) as contents:
        with explaining_read_errors(path):
            start = contents.stream.peek()
        token = _looked_at.set(contents)
        try:
            yield start
        finally:
            _looked_at.reset(token)


def in_memory(path: Path, pieces: Iterator[bytes]) -> io.BytesIO:
    copy, checked = io.BytesIO(), 0
    for piece in pieces:
        if copy.tell() > 1.1 * checked:
            # Whatever is parsed from the copy will need as much again.
            require_memory(f"{path}: unpacking", checked := copy.tell())
        copy.write(piece)
    copy.seek(0)
    return copy


def not_one_file(path: Path, names: list[str]) -> InputError:
    if not names:
        return InputError(f"{path}: the zip holds no file")
    return InputError(
        f"{path}: the zip holds {len(names)} files ({abridged([n[:60] for n in names], 5)}), "
        "but only a zip of one file is read; unpack it first"
    )


@contextmanager
def explaining_read_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from error


@contextmanager
def _explaining_damage(path: Path, kind: str) -> Iterator[None]:
    """Decompressors raise errors of many types for damaged data."""
    try:
        yield
    except (PlanarXPError, MemoryError):
        raise
    except (ImportError, RuntimeError) as error:
        raise InputError(f"{path}: this {kind} cannot be read ({error}); unpack it first") from None
    except Exception:
        raise InputError(f"{path}: the {kind} data is truncated or damaged") from None


def _decompressor_type(kind: str) -> Callable[[], Any]:
    """Imported on use, since Python may be built without either."""
    if kind == "bzip2":
        from bz2 import BZ2Decompressor

        return BZ2Decompressor
    from lzma import LZMADecompressor

    return LZMADecompressor


def _every_stream(new: Callable[[], Any], pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Streams joined end to end. BZ2File and LZMAFile would drop a damaged one in silence."""
    decompressor = None
    for data in pieces:
        while data or (decompressor and not decompressor.needs_input):
            if decompressor is None:
                if not (data := data.lstrip(b"\0")):
                    break
                decompressor = new()
            yield decompressor.decompress(data, _PIECE_BYTES)
            data = b""
            if decompressor.eof:
                data, decompressor = decompressor.unused_data, None
    if decompressor is not None:
        raise EOFError


def _with_start(pieces: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """Enough of the start to tell its compression, and all the pieces."""
    start = b""
    while len(start) < 16 and (piece := next(pieces, None)) is not None:
        start += piece
    return start, chain([start], pieces)


def _emptying(held: list[bytes]) -> Iterator[bytes]:
    held.reverse()
    while held:
        yield held.pop()


class _Joined(io.RawIOBase):
    """Pieces as one stream. A read comes back short only at the end."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._rest = pieces, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        filled = 0
        while filled < len(buffer):
            if not self._rest:
                if (piece := next(self._pieces, None)) is None:
                    break
                self._rest = memoryview(piece)
            count = min(len(self._rest), len(buffer) - filled)
            buffer[filled : filled + count] = self._rest[:count]
            self._rest, filled = self._rest[count:], filled + count
        return filled
