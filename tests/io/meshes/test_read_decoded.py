"""PLY, STL and GLB."""

import gzip
import json
import struct

import numpy as np
import pytest
import trimesh
from scipy.sparse import coo_array, csgraph

import planar_xp as px

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
BALL = trimesh.creation.icosphere(1)
EXPORTS = {
    "binary.ply": BALL.export(file_type="ply"),
    "text.ply": BALL.export(file_type="ply", encoding="ascii"),
    "binary.stl": BALL.export(file_type="stl"),
    "text.stl": BALL.export(file_type="stl_ascii").encode(),
    "ball.glb": BALL.export(file_type="glb"),
}
HOUSE = [(0, 0, 0), (3, 0, 0), (3, 4, 0), (0, 4, 0), (0, 8, 0)]


@pytest.fixture
def read(tmp_path):
    def written_and_read(name, data, **options):
        (tmp_path / name).write_bytes(data)
        return px.read(tmp_path / name, **options)

    return written_and_read


def ply(faces, encoding="ascii"):
    header = (
        f"ply\nformat {encoding} 1.0\ncomment caf\xe9\nelement vertex {len(HOUSE)}\n"
        "property float x\nproperty float y\nproperty float z\n"
        f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n"
    ).encode("latin-1")
    if encoding == "ascii":
        rows = [*HOUSE, (), *((len(face), *face) for face in faces)]
        return header + "".join(" ".join(map(str, row)) + "\n" for row in rows).encode()
    packed = (struct.pack(f">B{len(face)}i", len(face), *face) for face in faces)
    return header + np.array(HOUSE, ">f4").tobytes() + b"".join(packed)


def edited_glb(edit):
    data = EXPORTS["ball.glb"]
    end = 20 + int.from_bytes(data[12:16], "little")
    description = json.loads(data[20:end])
    edit(description)
    text = json.dumps(description).encode()
    text += b" " * (-len(text) % 4)
    size = 20 + len(text) + len(data) - end
    return data[:8] + struct.pack("<II", size, len(text)) + b"JSON" + text + data[end:]


@pytest.mark.parametrize("name", EXPORTS)
def test_distances_are_those_along_the_edges(read, name):
    edges = coo_array((BALL.edges_unique_length, BALL.edges_unique.T), shape=(42, 42))
    expected = csgraph.dijkstra(edges.toarray(), directed=False, indices=0)
    for g in read(name, EXPORTS[name]), read(name + ".gz", gzip.compress(EXPORTS[name])):
        vertex = g.snap(BALL.vertices) if name.endswith("stl") else np.arange(42)
        assert (g.n, len(g.tail)) == (42, 240)
        np.testing.assert_allclose(px.shortest_paths(g, vertex[0]).dist[vertex], expected, 1e-6)


@pytest.mark.parametrize("name", EXPORTS)
def test_a_truncated_file_is_refused(read, name):
    data = EXPORTS[name]
    for size in np.linspace(0, len(data) - 20, 12).astype(int):
        with pytest.raises(px.InputError, match=name):
            read(name, data[:size])


def test_stl_may_keep_its_triangles_apart(read):
    assert read("a.stl", EXPORTS["binary.stl"], merge=False).n == 3 * 80


def test_solids_of_any_name_are_read_together(read):
    facets = EXPORTS["text.stl"].split(b"\n", 1)[1].rpartition(b"endsolid")[0]
    solid = b"solid vertex \xe9\n" + facets + b"endsolid\n"
    assert read("a.stl", solid + solid, merge=False).n == 2 * 3 * 80
    with pytest.raises(px.InputError, match="no end"):
        read("a.stl", solid + solid[:-9])


@pytest.mark.parametrize(
    ("faces", "encoding"),
    [
        ([(0, 1, 2, 3), (3, 2, 4)], "ascii"),
        ([(0, 1, 2, 3)], "ascii"),
        ([(0, 1, 2, 3)], "binary_big_endian"),
    ],
)
def test_a_quadrilateral_gets_no_diagonal(read, faces, encoding):
    g = read("a.ply", ply(faces, encoding))
    assert g.coords.tolist() == list(map(list, HOUSE))
    assert px.distances(g, [0, 1], [2, 3]).tolist() == [[7, 4], [4, 7]]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (ply([(0, 1, 2, 3), (3, 2, 4)], "binary_big_endian"), "mixed sizes"),
        (ply([(0, 1, 2, 3), (3, 2, 4), (0, 1, 2, 4, 3)], "binary_big_endian"), "mixed sizes"),
        (ply([(0, 1, 5)]), "ids must be from 0 to 4"),
        (ply([]), "point cloud"),
        (ply([(0, 1, 2)]).replace(b"3 4 0", b"3 nan 0"), "coordinate"),
    ],
)
def test_a_doubtful_ply_is_refused(read, data, message):
    with pytest.raises(px.InputError, match=message):
        read("a.ply", data)


def test_the_meshes_of_a_scene_lie_where_it_puts_them(read):
    scene = trimesh.Scene()
    scene.add_geometry(BALL, geom_name="ball", node_name="first")
    moved = trimesh.transformations.scale_and_translate(2, (9, 0, 0))
    scene.graph.update("second", frame_from="first", matrix=moved, geometry="ball")
    g = read("a.glb", scene.export(file_type="glb"))
    np.testing.assert_allclose(g.coords, np.r_[BALL.vertices, 2 * BALL.vertices + (9, 0, 0)], 1e-6)


def test_the_seams_of_a_glb_are_announced(read):
    loose = trimesh.Trimesh(**trimesh.triangles.to_kwargs(BALL.triangles), process=False)
    with pytest.warns(UserWarning, match="merge"):
        read("a.glb", loose.export(file_type="glb"))
    g = read("a.glb", loose.export(file_type="glb"), merge=True)
    assert px.shortest_paths(g, 0).dist.max() < np.pi * 1.2


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda d: d.update(extensionsRequired=["KHR_draco_mesh_compression"]), "draco"),
        (lambda d: d["buffers"][0].update(uri="other.bin"), "other files"),
        (lambda d: d["accessors"][0].update(count=2**40), "larger than itself"),
        (lambda d: d["accessors"][1].pop("bufferView"), "sparse"),
        (lambda d: d["meshes"][0]["primitives"][0].update(mode=6), "fans"),
    ],
)
def test_what_trimesh_would_pass_over_is_refused(read, edit, message):
    with pytest.raises(px.InputError, match=message):
        read("a.glb", edited_glb(edit))
