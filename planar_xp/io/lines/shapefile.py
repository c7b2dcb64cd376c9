"""Shapefiles: a .shp with its sidecars, in a folder or in a zip."""

import lzma
import struct
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from ...runtime.memory import require_memory
from ..binary import chunks
from ..compression import BINARY_ALLOWANCE, explaining_read_errors, require_ratio
from ..options import Options, option
from .layers import Layer, PrivateCopy
from .line_records import warn

_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")
_SHAPE_MARK = b"\0\0\x27\x0a"
_HEADER_BYTES = 100
_INDEX_ENTRY_BYTES = 8
# Plain, with Z and with M.
_LINE_TYPES = (b"\x03", b"\x0d", b"\x17")
_CHUNK_BYTES = 1 << 20
# The format cuts names to ten characters. These would lose their meaning.
_NAME_LENGTH = 10
_LONG_NAMES = (
    "reverse_cost reverse_length cost_forward cost_backward length_forward length_backward "
    "bidirectional is_bidirectional is_directed directionality traveldirection "
    "edge_length edge_weight edge_distance link_length link_weight link_distance "
    "length_meters length_miles length_feet distance_km"
)


def read_shapefile(copy: PrivateCopy, options: Options) -> Layer:
    with explaining_read_errors(copy.path):
        if copy.path.is_file() and _start(copy.path).startswith(b"PK"):
            _copy_from_zip(copy, options)
        else:
            _copy_from_folder(copy, options)
    shapes = copy.folder / "lines.shp"
    _check_sizes(copy, shapes)
    # Latin-1 decodes any bytes, so that a street's name cannot stop the reading.
    layer = copy.read(str(shapes), encoding="ISO-8859-1")
    encoding = options.encoding or _code_page(shapes.with_suffix(".cpg"))
    names = [_decoded(name, encoding) for name in layer.names]
    return layer._replace(names=_whole_names(names, options))


def _whole_names(names: list[str], options: Options) -> list[str]:
    """A name that `weight` gives as it was cut stays so."""
    partners = [f"reverse_{name}" for name in names]
    # After a longer name, too little is left of the word.
    partners += [f"{name}_reverse" for name in names if len(f"{name}_rev") < _NAME_LENGTH]
    whole = {
        long[:_NAME_LENGTH].lower(): long
        for long in (*_LONG_NAMES.split(), *partners)
        if len(long) > _NAME_LENGTH
    }
    return [name if name == options.weight else whole.get(name.lower(), name) for name in names]


def _start(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(_HEADER_BYTES)


def _copy_from_folder(copy: PrivateCopy, options: Options) -> None:
    path = copy.path
    copy.write("lines.shp", chunks(path, copy.monitor))
    copy.choose_layer([path.stem], [path.stem], options.layer)
    # The sidecars of roads.shp.gz may be packed as well.
    shapes, packing = path.with_suffix(""), path.suffix
    if shapes.suffix.lower() != ".shp":
        shapes, packing = path, ""
    for suffix in _SIDECARS:
        for spelling in (suffix + packing, suffix, suffix.upper()):
            if (sidecar := shapes.with_suffix(spelling)).is_file():
                copy.write(f"lines{suffix}", chunks(sidecar, copy.monitor))
                break


def _copy_from_zip(copy: PrivateCopy, options: Options) -> None:
    try:
        with zipfile.ZipFile(copy.path) as archive:
            members = {member.filename.lower(): member for member in archive.infolist()}
            stem = _chosen_member(copy, archive, options).lower().removesuffix(".shp")
            for suffix in (".shp", *_SIDECARS):
                if member := members.get(stem + suffix):
                    sizes = member.compress_size, member.file_size
                    require_ratio(copy.path, "zip", *sizes, BINARY_ALLOWANCE)
                    require_memory(f"{copy.path}: unpacking", member.file_size)
                    copy.write(f"lines{suffix}", _unpacked(archive, member))
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, UnicodeError) as error:
        raise copy.damaged(error) from None
    except RuntimeError as error:  # A password, or an unknown compression.
        raise copy.error(f"cannot be unpacked: {error}") from None


def _chosen_member(copy: PrivateCopy, archive: zipfile.ZipFile, options: Options) -> str:
    # macOS adds a hidden twin of each file.
    paths = [PurePosixPath(name) for name in archive.namelist()]
    shapes = [
        name
        for name, path in zip(archive.namelist(), paths, strict=True)
        if name.lower().endswith(".shp") and not path.name.startswith("._")
    ]
    if not shapes:
        raise copy.error(f"the zip holds no shapefile; for other data, set {option('format')}")
    by_layer = {PurePosixPath(name).stem: name for name in shapes}
    if len(by_layer) < len(shapes):
        by_layer = {name[: -len(".shp")]: name for name in shapes}
    with_lines = []
    for layer, name in by_layer.items():
        with archive.open(name) as stream:
            if stream.read(_HEADER_BYTES)[32:33] in _LINE_TYPES:
                with_lines.append(layer)
    return by_layer[copy.choose_layer(list(by_layer), with_lines, options.layer)]


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    with archive.open(member) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            yield chunk


def _check_sizes(copy: PrivateCopy, shapes: Path) -> None:
    """GDAL reads what there is of a truncated shapefile, and does not say so."""
    index, table = shapes.with_suffix(".shx"), shapes.with_suffix(".dbf")
    # This mark also keeps every other driver from claiming the file.
    if not _start(shapes).startswith(_SHAPE_MARK):
        raise copy.error("this is not a shapefile")
    if not index.exists():
        raise copy.error("the .shx file that belongs to the shapefile is missing")
    for file in (shapes, index):
        declared = 2 * int.from_bytes(_start(file)[24:28], "big")
        if file.stat().st_size < max(declared, _HEADER_BYTES):
            raise copy.damaged(f"its {file.suffix} is shorter than the header says")
    if not table.exists():
        warn(copy.path, "the .dbf file is missing, and with it any lengths and one-way streets")
        return
    rows, header_bytes, row_bytes = struct.unpack_from("<IHH", _start(table).ljust(12, b"\xff"), 4)
    if header_bytes < 32 or table.stat().st_size < header_bytes + rows * row_bytes:
        raise copy.damaged("its .dbf is shorter than the header says")
    if rows != (count := (declared - _HEADER_BYTES) // _INDEX_ENTRY_BYTES):
        raise copy.damaged(f"it has {count} shapes, but its .dbf has {rows} rows")


def _code_page(file: Path) -> str:
    name = _start(file).decode("ascii", "ignore").strip() if file.exists() else "utf-8"
    return f"cp{name}" if name.isdigit() else name


def _decoded(name: str, encoding: str) -> str:
    try:
        return name.encode("latin-1").decode(encoding)
    except (LookupError, ValueError):
        return name
