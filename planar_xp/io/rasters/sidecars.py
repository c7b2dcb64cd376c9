"""The files beside a raster that give its place, its scale or its mask."""

import os
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from ...runtime.memory import require_memory
from ..compression import explaining_read_errors, without_compression

_WORLD_FILES = {"GTiff": (".tfw", ".tifw", ".tiffw", ".wld"), "PNG": (".pgw", ".pngw", ".wld")}
_LONGEST_TEXT = 1 << 26
# The parts of an .aux.xml file that matter here. None of them can name another file.
_OF_A_RASTER = ("SRS", "GeoTransform", "GCPList")
_OF_A_BAND = ("NoDataValue", "Offset", "Scale", "UnitType")


class Sidecars(NamedTuple):
    """The contents of each, or nothing."""

    world: bytes
    prj: bytes
    aux: bytes
    mask: bytes


def sidecars_of(path: Path, driver: str) -> Sidecars:
    unpacked = path.parent / without_compression(path.name)
    names, stems = [str(path), str(unpacked)], [os.path.splitext(unpacked)[0]]
    return Sidecars(
        _first_of(stems, _WORLD_FILES.get(driver, ()), _LONGEST_TEXT),
        _first_of(stems + names, (".prj",), _LONGEST_TEXT),
        _first_of(names, (".aux.xml",), _LONGEST_TEXT),
        _first_of(names, (".msk",), None),
    )


def _first_of(starts: list[str], suffixes: tuple[str, ...], most: int | None) -> bytes:
    for name in (s + end for s in starts for x in suffixes for end in (x, x.upper())):
        if os.path.isfile(name):
            with explaining_read_errors(Path(name)), open(name, "rb") as file:
                size = min(os.path.getsize(name), most or os.path.getsize(name))
                require_memory(name, size)
                return file.read(size)
    return b""


def harmless_aux(aux: bytes) -> ElementTree.Element | None:
    """Only what an .aux.xml file says of place and values. None if it cannot be understood."""
    kept = ElementTree.Element("PAMDataset")
    if not aux:
        return kept
    try:
        # GDAL writes names in whatever encoding they came in.
        root = ElementTree.fromstring(aux.decode("utf-8-sig", "replace").strip())
    except ElementTree.ParseError:
        return None
    for part in root:
        if part.tag == "PAMRasterBand":
            band = ElementTree.SubElement(kept, part.tag, band=part.get("band", "0"))
            band.extend(item for item in part if item.tag in _OF_A_BAND)
        elif part.tag in _OF_A_RASTER or (part.tag, part.get("domain")) == ("Metadata", "xml:ESRI"):
            kept.append(part)
    return kept if root.tag == kept.tag else None
