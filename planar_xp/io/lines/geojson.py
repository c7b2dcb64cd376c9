"""GeoJSON."""

import codecs
import json
import re

from ...runtime.memory import require_memory
from ..binary import chunks
from ..options import Options, option
from .layers import Layer, PrivateCopy
from .line_records import warn

# Every spelling that GDAL would take for the key "crs", wherever it stands.
_CRS_KEY = re.compile(
    rb"""(["'])(?:c|\\u00[46]3)(?:r|\\u00[57]2)(?:s|\\u00[57]3)(?=["']|\\u0000|\0)""", re.IGNORECASE
)
# Its value is an object that holds at most one other.
_CRS_MEMBER = re.compile(rb'"_crs"\s*+:\s*+(\{[^{}]*+\{[^{}]*+\}[^{}]*+\})')
_GEOMETRY_MEMBER = re.compile(rb'"geometry"\s*+:\s*+\{')
_LONGITUDE_LATITUDE = "EPSG:4326"


def read_geojson(copy: PrivateCopy, options: Options) -> Layer:
    # GDAL would fetch a `crs` that is a link, so the member is renamed and read here.
    text = _CRS_KEY.sub(rb"\1_crs", _as_utf8(copy, options.encoding))
    if not re.match(rb"\s*\{", text):
        raise copy.error("this is not GeoJSON, which starts with '{'")
    crs = options.crs or _stated_crs(copy, text)
    geometries = sum(1 for _ in _GEOMETRY_MEMBER.finditer(text))
    address = f"GeoJSON:{copy.write('lines.geojson', [text])}"
    del text
    named = None if options.layer in (None, 1, copy.path.name.partition(".")[0]) else options.layer
    if isinstance(named, int):
        raise copy.error(f"{option('layer')}: GeoJSON has one layer, not {named}")
    layer = copy.read(address, layer=named, DATE_AS_STRING="YES", ARRAY_AS_STRING="YES")
    if (lost := geometries - len(layer.geometries)) > 0 and "geometry" not in layer.names:
        warn(copy.path, f'{lost} geometries are left out, as they are in no "type": "Feature"')
    return layer._replace(crs=crs)


def _as_utf8(copy: PrivateCopy, encoding: str | None) -> bytes:
    """Bytes that cannot be decoded are replaced, since they do no harm in a street's name."""
    decoder, text = None, bytearray()
    try:
        for chunk in chunks(copy.path, copy.monitor):
            if decoder is None:
                found = json.detect_encoding(chunk)
                encoding = encoding if encoding and found == "utf-8" else found
                decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
            require_memory(f"{copy.path}: the text", 2 * len(text))
            text += decoder.decode(chunk).encode(errors="replace")
    except UnicodeError as error:
        raise copy.error(f"the text needs another {option('encoding')}: {error}") from None
    return bytes(text)


def _stated_crs(copy: PrivateCopy, text: bytes) -> str:
    """The collection may state one, and so may each geometry."""
    members = set(_CRS_MEMBER.findall(text))
    stated = {name for member in members if (name := _crs_name(copy, member))}
    if len(stated) > 1:
        raise copy.error(f"several coordinate reference systems are stated; set {option('crs')}")
    return stated.pop() if stated else _LONGITUDE_LATITUDE


def _crs_name(copy: PrivateCopy, member: bytes) -> str | None:
    try:
        crs = json.loads(member)
        kind, properties = crs["type"].lower(), dict(crs["properties"])
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None  # A property of that name.
    if kind == "epsg":
        return f"EPSG:{properties.get('code')}" if "=" not in str(properties) else None
    name = properties.get("name", properties.get("urn"))
    # A PROJ string, which has "=", can name files.
    if kind not in ("name", "ogc") or not isinstance(name, str) or "=" in name:
        raise copy.error(
            f"its `crs` is a link, or no plain name, and is not followed; set {option('crs')}"
        )
    return _LONGITUDE_LATITUDE if name.upper().endswith("CRS84") else name
