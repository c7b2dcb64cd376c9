"""The file that an oracle is saved in. docs/oracle-files.md describes the format."""

import hashlib
import json
import math
import os
import struct
from typing import Any, NamedTuple

import numpy as np

from ..embedding.edges import edges_of
from ..embedding.rotation import dart_keys, side_keys
from ..errors import InputError
from ..graph import checks
from ..graph.conversions import mesh_faces
from ..graph.georeference import Georeference, Grid
from ..graph.graph import Graph
from ..graph.lengths import Lengths
from ..graph.topology import Topology
from ..runtime.atomic import atomic_write
from ..runtime.compiling import Ints, Numbers
from ..runtime.memory import require_memory

VERSION = 1
_MAGIC = b"\x89PXPORC\n"
_PREFIX = struct.Struct("<8sIQ")
_DIGEST_BYTES = 32
_TYPES = {"tail": "<i4", "head": "<i4", "length": "<f8", "order": "<i4"}
_TYPES |= {"coords": "<f8", "faces": "<i4"}


class Stored(NamedTuple):
    graph: Graph
    order: Ints
    dtype: str


def _as_json(label: Any) -> Any:
    if isinstance(label, tuple):
        return [_as_json(part) for part in label]
    plain = label.item() if isinstance(label, np.number | np.bool_ | np.str_) else label
    if plain is None or type(plain) in (bool, int, float, str):
        return plain
    raise InputError(
        f"labels can be saved if they are text, numbers or tuples of those; not {label!r}"
    )


def _as_label(value: Any) -> Any:
    return tuple(map(_as_label, value)) if isinstance(value, list) else value


def write(path: Any, stored: Stored) -> None:
    lengths, topology = stored.graph._lengths, stored.graph._topology
    given = topology.tail, topology.head, lengths.values, stored.order
    arrays = zip(_TYPES, (*given, topology.coords, topology.faces), strict=True)
    present = {name: np.ascontiguousarray(x, _TYPES[name]) for name, x in arrays if x is not None}
    labels = topology.labels
    header = {
        "n": topology.n,
        "dtype": stored.dtype,
        "tolerance": lengths.tolerance,
        "labels": None if labels is None else [_as_json(label) for label in labels.tolist()],
        "arrays": [[name, array.shape] for name, array in present.items()],
    }
    if (place := topology.georeference) is not None:
        header |= {"crs": place.crs, "grid": place.grid}
    if topology.arrivals is not None:
        zones = np.flatnonzero(topology.arrivals != np.arange(topology.n))
        header["zones"] = [zones.tolist(), topology.arrivals[zones].tolist()]
    text, digest = json.dumps(header).encode("ascii"), hashlib.sha256()
    parts: list[Any] = [array.reshape(-1).data for array in present.values()]
    with atomic_write(checks.file_name("path", path)) as stream:
        for part in (_PREFIX.pack(_MAGIC, VERSION, len(text)), text, *parts):
            digest.update(part)
            stream.write(part)
        stream.write(digest.digest())


def read(path: Any) -> Stored:
    name = checks.file_name("path", path)
    try:
        with open(name, "rb") as stream:
            prefix = stream.read(_PREFIX.size)
            if len(prefix) < _PREFIX.size or not prefix.startswith(_MAGIC):
                raise InputError(f"{name}: not a file of DistanceOracle.save")
            _, version, header_bytes = _PREFIX.unpack(prefix)
            if version > VERSION:
                raise InputError(
                    f"{name}: the file has format version {version}, but this planar_xp reads "
                    f"up to {VERSION}; upgrade planar_xp"
                )
            require_memory(f"reading {name}", 3 * os.fstat(stream.fileno()).st_size)
            rest = memoryview(stream.read())
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}") from None
    body, digest = rest[:-_DIGEST_BYTES], hashlib.sha256(prefix)
    digest.update(body)
    if digest.digest() != rest[-_DIGEST_BYTES:]:
        raise InputError(f"{name}: the file is damaged or cut short: its checksum is wrong")
    try:
        return _parsed(json.loads(bytes(body[:header_bytes])), body[header_bytes:])
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError) as error:
        raise InputError(f"{name}: the file is damaged: {error}") from None


def _parsed(header: dict[str, Any], data: memoryview) -> Stored:
    """A checksum shows no more than that nothing changed, so all passes the input gate."""
    arrays: dict[str, Numbers] = {}
    for name, shape in header["arrays"]:
        arrays[name] = np.frombuffer(data, _TYPES[name], math.prod(shape)).reshape(shape)
        data = data[arrays[name].nbytes :]
    labels = None if header["labels"] is None else map(_as_label, header["labels"])
    ends, n = (arrays["tail"], arrays["head"]), header["n"]
    graph = Graph(*ends, arrays["length"], n=n, coords=arrays.get("coords"), labels=labels)
    if not 0 < header["tolerance"] < 1e-6:
        raise ValueError("the tolerance is out of range")
    topology, order = graph._topology, checks.vertices("order", arrays["order"], graph.n)
    graph._lengths = Lengths(topology, graph._lengths.values, header["tolerance"])
    if len(order) != graph.n or len(np.unique(order)) != graph.n:
        raise ValueError("the order is no permutation")
    if "faces" in arrays:
        topology.faces, tail = mesh_faces(arrays["faces"], graph.n), edges_of(topology).tail
        if not np.isin(side_keys(n, topology.faces)[0], dart_keys(n, tail)).all():
            raise ValueError("a side of a face is no edge")
    _restore_places(topology, header)
    return Stored(graph, order, header["dtype"])


def _restore_places(topology: Topology, header: dict[str, Any]) -> None:
    crs, grid = header.get("crs"), header.get("grid")
    if not isinstance(crs, str | None):
        raise ValueError("the reference system is no text")
    if grid is not None:
        rows, columns, transform = grid
        grid = Grid(int(rows), int(columns), tuple(map(float, transform)) if transform else None)
        if grid.rows < 0 or grid.rows * grid.columns != topology.n:
            raise ValueError("the grid does not fit the graph")
        if transform and len(transform) != 6:
            raise ValueError("the grid's transform needs six numbers")
    if crs or grid:
        topology.georeference = Georeference(crs, grid)
    if "zones" in header:
        zones, arrivals = (checks.vertices("zones", x, topology.n) for x in header["zones"])
        topology.arrivals = np.arange(topology.n, dtype=np.int32)
        topology.arrivals[zones] = arrivals
