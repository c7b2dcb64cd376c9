"""PLY, STL and GLB, which trimesh decodes.

trimesh is made for viewing, so it passes over much that it cannot read. Each reader here therefore
compares what came out with what the file declares. It is given bytes and no name, so it cannot
open the textures or buffers that a file refers to.
"""

import io
import json
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from ...errors import InputError
from ...graph import checks
from ...graph.graph import Graph
from ...graph.meshes import Polygons, first_copies
from ...runtime.compiling import Floats, Numbers
from ...runtime.doubts import warn
from ...runtime.extras import import_extra
from ...runtime.memory import require_memory
from ...runtime.monitor import Monitor
from ..binary import open_seekable
from ..fields.numbers import MAX_COORDINATE
from ..options import Options
from ..rasters.raster import decoding
from .mesh import labelled_mesh

Mesh: TypeAlias = tuple[Floats, Polygons]

# trimesh makes a Python object of each line of a text file.
_MEMORY_PER_BYTE = 30
_BYTES_PER_CORNER = 120
_TRIANGLES, _STRIP = 4, 5
_HARMLESS_EXTENSIONS = re.compile("material|texture|light|xmp|quantization")


def read_ply(path: Path, options: Options, monitor: Monitor) -> Graph:
    return labelled_mesh(path, options, *_decoded(path, monitor, "PLY", _ply))


def read_glb(path: Path, options: Options, monitor: Monitor) -> Graph:
    return labelled_mesh(path, options, *_decoded(path, monitor, "GLB", _glb))


def read_stl(path: Path, options: Options, monitor: Monitor) -> Graph:
    """STL numbers no vertices, so the copies of one are dropped rather than linked."""
    positions, polygons = _decoded(path, monitor, "STL", _stl)
    if options.merge is not False:
        kept, vertex = np.unique(first_copies(positions), return_inverse=True)
        positions, polygons = positions[kept], polygons._replace(corners=vertex[polygons.corners])
    return labelled_mesh(path, replace(options, merge=False), positions, polygons)


def _decoded(
    path: Path, monitor: Monitor, format: str, decode: Callable[[Path, Any, bytes], Mesh]
) -> Mesh:
    trimesh = import_extra("trimesh", "meshes")
    with open_seekable(path, monitor) as stream:
        data = stream.read()
    require_memory(f"{path}: a mesh", len(data) * _MEMORY_PER_BYTE)
    with decoding(path, format), warnings.catch_warnings(), np.errstate(all="ignore"):
        # Old NumPy only warns of text that is no number, and returns what came before it.
        warnings.filterwarnings("error", "string or file could not be read")
        positions, (corners, sizes) = decode(path, trimesh, data)
        positions = positions.astype(np.float64)
    if not len(sizes):
        raise InputError(f"{path}: has no faces or edges; is it a point cloud, or truncated?")
    if not (np.abs(positions) <= MAX_COORDINATE).all():
        raise InputError(f"{path}: a coordinate is not a number within ±{MAX_COORDINATE:g}")
    corners = checks.vertices(f"{path}: corner", corners, len(positions))
    return positions, Polygons(corners, sizes)


def _triangles(parts: list[tuple[Floats, Numbers]]) -> Mesh:
    """Several meshes as one, numbered one after another."""
    positions, corners, n = [np.zeros((0, 3))], [np.zeros(0, np.int64)], 0
    for vertices, faces in parts:
        if faces.size and not 0 <= faces.min() <= faces.max() < len(vertices):
            raise ValueError("a face names a vertex that is not there")
        positions.append(vertices)
        corners.append(faces.ravel().astype(np.int64) + n)
        n += len(vertices)
    joined = np.concatenate(corners)
    return np.concatenate(positions), Polygons(joined, np.full(len(joined) // 3, 3))


def _stl(path: Path, trimesh: Any, data: bytes) -> Mesh:
    is_binary = len(data) == 84 + 50 * int.from_bytes(data[80:84], "little")
    if not is_binary:
        if b"\0" in data:
            raise ValueError("its size is not that of the triangles that it declares")
        # A solid's name could be in any encoding, or hold a keyword.
        data = re.sub(
            rb"(?im)^([ \t]*+(?:end)?solid).*", rb"\1 ", data.removeprefix(b"\xef\xbb\xbf")
        )
        data = data.decode("ascii").encode()
    found = trimesh.exchange.stl.load_stl(io.BytesIO(data))
    solids = found["geometry"].values() if "geometry" in found else [found]
    positions, polygons = _triangles([(solid["vertices"], solid["faces"]) for solid in solids])
    if not is_binary and len(polygons.sizes) != data.lower().count(b"endloop"):
        raise ValueError("a solid has no end, or a facet is no triangle")
    return positions, polygons


def _ply(path: Path, trimesh: Any, data: bytes) -> Mesh:
    header, end, body = data.partition(b"end_header")
    is_text = b"ascii" in b"".join(header.lower().split(b"\n", 2)[1:2])
    # trimesh takes comments for UTF-8, and a blank line for a record.
    header = re.sub(rb"(?m)^(?:comment|obj_info).*\n", b"", header)
    body = re.sub(rb"\n\s*\n", b"\n", body) if is_text else body
    stream = io.BytesIO(header + end + body)
    try:
        found = trimesh.exchange.ply.load_ply(stream, fix_texture=False, skip_materials=True)
    except ValueError as error:
        if not is_text and "unexpected length" in str(error):
            raise ValueError("binary faces of mixed sizes must be saved as text") from None
        raise
    # Its own table of faces has diagonals added, so the records are taken as they were stored.
    elements = {name: e for name, e in found["metadata"]["_ply_raw"].items() if e["length"]}
    if is_text and len(body.strip().splitlines()) != sum(e["length"] for e in elements.values()):
        raise ValueError("it has more or fewer lines than its header declares")
    if "tristrips" in elements:
        raise InputError(f"{path}: has triangle strips; save it with faces instead")
    positions = np.column_stack([elements["vertex"]["data"][axis] for axis in "xyz"])
    corners, sizes = _ply_faces(elements.get("face"))
    if edges := elements.get("edge"):
        ends = np.column_stack([edges["data"][name] for name in ("vertex1", "vertex2")])
        corners, sizes = np.append(corners, ends), np.append(sizes, np.full(len(ends), 2))
    return positions, Polygons(corners, sizes)


def _ply_faces(element: Any) -> Polygons:
    if element is None:
        return Polygons(np.zeros(0, np.int64), np.zeros(0, np.int64))
    names = list(element["properties"])
    name = next((name for name in names if name.startswith("vertex_ind")), names[0])
    faces = element["data"][name]
    if faces.dtype.names:
        if (faces["f0"] != faces["f0"][0]).any():
            raise ValueError("binary faces of mixed sizes must be saved as text")
        faces = faces["f1"]
    if faces.dtype.hasobject:
        polygons = Polygons(np.concatenate(faces), np.fromiter(map(len, faces), np.int64))
    else:
        faces = faces.reshape(element["length"], -1)
        polygons = Polygons(faces.ravel(), np.full(len(faces), faces.shape[1]))
    if polygons.sizes.min() < 3:
        raise ValueError("a face has fewer than three corners")
    return polygons


def _glb(path: Path, trimesh: Any, data: bytes) -> Mesh:
    if data[:4] != b"glTF" or int.from_bytes(data[8:12], "little") > len(data):
        raise ValueError("its first bytes do not describe it")
    _check_glb(path, json.loads(data[20 : 20 + int.from_bytes(data[12:16], "little")]), len(data))
    scene = trimesh.load(io.BytesIO(data), file_type="glb", process=False, skip_materials=True)
    order = {name: i for i, name in enumerate(scene.geometry)}
    placed = sorted(map(scene.graph.get, scene.graph.nodes_geometry), key=lambda p: order[p[1]])
    meshes = [(matrix, scene.geometry[name]) for matrix, name in placed]
    meshes = [(matrix, mesh) for matrix, mesh in meshes if hasattr(mesh, "faces")]
    size = sum(len(mesh.vertices) + mesh.faces.size for _, mesh in meshes)
    require_memory(f"{path}: {len(meshes)} placed meshes", size * _BYTES_PER_CORNER)
    # `transform_points` would skip a matrix that is nearly the identity.
    return _triangles(
        [(mesh.vertices @ to[:3, :3].T + to[:3, 3], np.asarray(mesh.faces)) for to, mesh in meshes]
    )


def _check_glb(path: Path, description: dict[str, Any], size: int) -> None:
    """Refuse what trimesh would read as zeros or leave out."""
    needed = description.get("extensionsRequired", [])
    problems = [name for name in needed if not _HARMLESS_EXTENSIONS.search(name)]
    if "EXT_mesh_gpu_instancing" in description.get("extensionsUsed", []):
        problems.append("EXT_mesh_gpu_instancing")
    if any("base64," not in b.get("uri", "base64,") for b in description.get("buffers", [])):
        problems.append("data in other files")
    accessors = description.get("accessors", [])
    if any(not 0 <= accessor["count"] <= size for accessor in accessors):
        problems.append("arrays larger than itself")
    primitives = [part for mesh in description.get("meshes", []) for part in mesh["primitives"]]
    surfaces = [part for part in primitives if part.get("mode", _TRIANGLES) >= _TRIANGLES]
    for part in surfaces:
        used = [part["attributes"]["POSITION"], *([part["indices"]] if "indices" in part else [])]
        for array in map(accessors.__getitem__, used):
            if "sparse" in array or array.get("normalized") or "bufferView" not in array:
                problems.append("sparse or packed positions")
        if part.get("mode", _TRIANGLES) > _STRIP:
            problems.append("triangle fans")
    if problems:
        raise InputError(f"{path}: has {problems[0]}; save it as plain, uncompressed triangles")
    if 0 < len(surfaces) < len(primitives):
        warn(f"{path}: its points and lines are left out, and only its triangles are read")
