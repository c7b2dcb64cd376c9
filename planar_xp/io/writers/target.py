"""What the writers share: the file to write, the map that it lies on, and named values."""

import os
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ...errors import InputError
from ...graph import checks
from ...graph.arrays import to_numpy
from ...graph.graph import Graph
from ...graph.on_map import crs_of, grid_of, parsed_crs
from ...runtime.atomic import atomic_write
from ...runtime.compiling import Numbers
from ...runtime.doubts import warn
from ..options import FilePath, option

# A GIS keeps statistics, overviews and masks in these, and would apply them to the new file.
_SIDECARS = (".aux.xml", ".ovr", ".msk")
_CODE_OR_WKT = re.compile(r"EPSG:\d+$|[A-Z_]+(CS|CRS)\[")
_NOT_LOCAL = re.compile(r"[/\\]vsi\w+[/\\?]|[a-z][\w+.-]+://", re.IGNORECASE)


class Target(NamedTuple):
    """A file to be written, the system of the graph's positions, and what the user should know."""

    path: str
    crs: str | None
    warning: str | None = None


def suffix_of(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def require_local(path: str) -> None:
    if _NOT_LOCAL.match(path):
        raise InputError(f"{path}: only local files are written")


def refuse_replacing_input(path: str, graph: Graph) -> None:
    own = graph._topology.read_from
    with suppress(OSError):
        if own is not None and os.path.samefile(path, own):
            raise InputError(f"{path}: the output would replace the graph's own file")


def checked_name(path: FilePath, graph: Graph, suffixes: Collection[str]) -> str:
    name = checks.file_name("path", path)
    require_local(name)
    if suffix_of(name) not in suffixes:
        raise InputError(f"{name}: the name must end in {' or '.join(suffixes)}")
    refuse_replacing_input(name, graph)
    return name


def _contradicts(crs: str, own: str) -> bool:
    """A graph's attribute `crs` may hold anything, and must not block the right one."""
    given = parsed_crs(crs)
    with suppress(InputError):
        return not given.equals(parsed_crs(own), ignore_axis_order=True)
    return False


def target_of(path: str, graph: Graph, crs: str | None) -> Target:
    """`crs` says which system the positions are in. It converts nothing."""
    if not isinstance(crs, str | None):
        raise InputError(f"crs must be text such as 'EPSG:4326', not {crs!r}")
    own, grid = crs_of(graph._topology), grid_of(graph._topology)
    if crs is None:
        crs = own
    elif own is not None and _contradicts(crs, own):
        raise InputError(
            f"crs: the graph's positions are in {parsed_crs(own).name!r}, and are not converted; "
            "leave crs= out, or give it to read if the file is wrong"
        )
    problem = f"{path}: a GIS may not put it in place, since"
    if grid is not None and grid.transform is None:
        needs = f"a GeoTIFF or a world file, and {option('crs')} if that has none"
        return Target(path, None, f"{problem} the raster is on no map; that needs {needs}")
    if crs is None:
        unknown = "the graph has no coordinate reference system"
        return Target(path, None, f"{problem} {unknown}; set {option('crs')}")
    # GDAL would take other spellings for the name of a file or an address.
    text = parsed_crs(crs).to_wkt()
    return Target(path, crs if _CODE_OR_WKT.match(crs) else text)


@contextmanager
def writing(target: Target) -> Iterator[BinaryIO]:
    """GDAL never sees the user's path, so it can open no address and leave no file beside it."""
    if target.warning:
        warn(target.warning)
    try:
        with atomic_write(target.path) as stream:
            yield stream
    except OSError as error:
        raise InputError(f"{target.path}: cannot be written: {error.strerror or error}") from error
    remove_outdated_sidecars(target.path)


def remove_outdated_sidecars(path: str) -> None:
    for suffix in _SIDECARS:
        with suppress(OSError):
            os.unlink(path + suffix)


def named_values(values: Any, shapes: Collection[tuple[int, ...]], per: str) -> dict[str, Numbers]:
    """Flat arrays on the host, which may be masked. A lone array is named "value"."""
    named = values if isinstance(values, Mapping) else {"value": values}
    result = {}
    for name, given in named.items():
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise InputError(f"values: a name must be printable text, not {name!r}")
        where = f"values[{name!r}]" if named is values else "values"
        try:
            array = given if isinstance(given, np.ma.MaskedArray) else to_numpy(given)
        except (TypeError, ValueError) as error:
            raise InputError(f"{where} must be an array: {error}") from None
        if array.shape not in shapes:
            wanted = " or ".join(str(shape) for shape in shapes)
            raise InputError(
                f"{where} must have one entry per {per}, {wanted}, not shape {array.shape}"
            )
        if array.dtype.kind not in "biufOUT":
            raise InputError(f"{where} must hold real numbers or text, not {array.dtype}")
        result[name] = array.ravel()
    return result
