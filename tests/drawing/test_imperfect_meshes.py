import numpy as np
import pytest
from hypothesis import given, settings

import planar_xp as px
from support.drawings import assert_plane
from support.effort import examples
from support.graphs import seeds

pytestmark = pytest.mark.filterwarnings("error")

Y, X = np.divmod(np.arange(36), 6)
FLAT, ROLLED = np.c_[X, Y, 0 * X] * 1.0, np.c_[np.cos(X), Y, np.sin(X)]
RING = np.r_[0:5, 5:35:6, 35:30:-1, 30:0:-6]
QUADS = [[v, v + 1, v + 7, v + 6] for v in range(29) if v % 6 < 5]
TRIANGLES = [face for a, b, c, d in QUADS for face in ([a, b, c], [a, c, d])]


def spoilt(faces, rng):
    """The same surface, with faces reversed, rotated, repeated and degenerate."""
    listed = faces + [faces[k] for k in rng.integers(len(faces), size=rng.integers(9))]
    listed += [[faces[0][0]] * 3, [faces[1][0], faces[1][1], faces[1][0]]]
    share = rng.random()
    turned = [np.roll(f[:: -1 if rng.random() < share else 1], rng.integers(3)) for f in listed]
    return [turned[k].tolist() for k in rng.permutation(len(turned))]


def areas(points, faces):
    z = points @ [1, 1j]
    return np.array([(z[face].conj() * np.roll(z[face], -1)).imag.sum() / 2 for face in faces])


def pinned(points):
    return np.flatnonzero(np.abs(np.hypot(*points.T) - 1) < 1e-12).tolist()


def assert_no_overlap(points, faces):
    area = areas(points, faces)
    assert (area * area[0] > 0).all() and np.abs(area).min() > 1e-9


@settings(max_examples=examples(60))
@given(seeds)
def test_the_border_is_pinned_however_the_faces_are_listed(seed):
    rng = np.random.default_rng(seed)
    cells = [[QUADS[k]] if rng.random() < 0.3 else TRIANGLES[2 * k : 2 * k + 2] for k in range(25)]
    holes = rng.choice([6, 7, 8, 12, 16, 18], rng.integers(4), replace=False)
    faces = [face for k, cell in enumerate(cells) if k not in holes for face in cell]
    g = px.Graph.from_mesh(ROLLED, spoilt(faces, rng))
    points = px.tutte_embedding(g)
    assert pinned(points) == sorted(RING)
    assert_no_overlap(points, faces)
    assert_plane(g, points)


@settings(max_examples=examples(30))
@given(seeds)
def test_a_flat_sheet_maps_to_itself_among_unused_vertices(seed):
    rng = np.random.default_rng(seed)
    name, vertices = rng.permutation(45)[:36], rng.random((45, 3))
    vertices[name] = FLAT
    faces = spoilt(name[QUADS if seed % 2 else TRIANGLES].tolist(), rng)
    g = px.Graph.from_mesh(vertices, faces)
    points = px.tutte_embedding(g, boundary=name[RING], positions=FLAT[RING, :2])
    np.testing.assert_allclose(points[name], FLAT[:, :2], atol=1e-12)
    assert_plane(g, points)


def test_merged_copies_lie_together_and_any_of_them_names_the_boundary():
    corners = np.ravel(TRIANGLES)
    g = px.Graph.from_mesh(FLAT[corners], np.arange(150).reshape(50, 3), merge=True)
    last = [np.flatnonzero(corners == v)[-1] for v in RING]
    points = px.tutte_embedding(g, boundary=last, positions=FLAT[RING, :2])
    np.testing.assert_allclose(points, FLAT[corners, :2], atol=1e-12)
    assert set(corners[pinned(px.tutte_embedding(g))]) == set(RING)


def test_pieces_lie_side_by_side():
    holed = [face for k, face in enumerate(TRIANGLES) if k not in (12, 13, 14, 15, 22, 23, 25)]
    bow_tie = [[0, 1, 2], [2, 3, 4]]
    pieces = [np.add(f, 36 * k).tolist() for k, f in enumerate([TRIANGLES, holed, bow_tie, QUADS])]
    faces = [face for piece in pieces for face in piece]
    g = px.Graph.from_mesh(np.concatenate([ROLLED + 9 * k for k in range(4)]), faces)
    points = px.tutte_embedding(g)
    assert pinned(points) == sorted(RING)
    assert_plane(g, points)
    assert (areas(points, faces) > 0).all()
    boxes = [(p.min(axis=0), p.max(axis=0)) for p in (points[np.ravel(f)] for f in pieces)]
    for k, (low, high) in enumerate(boxes):
        assert all((low > top).any() or (high < bottom).any() for bottom, top in boxes[:k])


def test_faces_that_touch_only_at_vertices_keep_their_order():
    faces = TRIANGLES[::2]
    g = px.Graph.from_mesh(ROLLED, spoilt(faces, np.random.default_rng(2)))
    points = px.tutte_embedding(g)
    assert_no_overlap(points, faces)
    assert_plane(g, points)


def test_a_boundary_of_four_corners_keeps_the_faces():
    faces = TRIANGLES
    g = px.Graph.from_mesh(ROLLED, spoilt(faces, np.random.default_rng(0)))
    for corners in [0, 5, 35, 30], [30, 35, 5, 0]:
        assert_no_overlap(px.tutte_embedding(g, boundary=corners), faces)


def test_from_a_file(tmp_path):
    lines = [f"v {x} {y} {z}" for x, y, z in [(9, 9, 9), *ROLLED]]
    faces = spoilt(TRIANGLES, np.random.default_rng(1))
    lines += [f"f {a + 2} {b + 2} {c + 2}" for a, b, c in faces]
    (tmp_path / "sheet.obj").write_text("\n".join(lines) + "\n")
    points = px.tutte_embedding(px.read(tmp_path / "sheet.obj"))[1:]
    assert pinned(points) == sorted(RING)
    assert_no_overlap(points, TRIANGLES)


@pytest.mark.parametrize(
    "faces, boundary, message",
    [
        ([*TRIANGLES, [14, 15, 36]], None, "do not form a surface"),
        ([*TRIANGLES, [7, 7, 28]], None, "from 7 to 28"),
        ([*TRIANGLES, [8, 14, 20]], None, "from 8 to 20"),
        (TRIANGLES, np.delete(RING, 5), "faces may overlap"),
    ],
)
def test_what_cannot_lie_flat_is_warned_of(faces, boundary, message):
    g = px.Graph.from_mesh(np.r_[ROLLED, [[9, 9, 9]]], faces)
    with pytest.warns(UserWarning, match=message):
        px.tutte_embedding(g, boundary=boundary)


def test_a_twisted_strip_is_refused():
    g = px.Graph.from_mesh(ROLLED, [[0, 1, 7, 6], [1, 2, 8, 7], [2, 6, 0, 8]])
    with pytest.raises(px.NotPlanarError):
        px.tutte_embedding(g)


def test_a_polyline_in_the_file_leaves_the_border_alone(tmp_path):
    lines = [f"v {x} {y} {z}" for x, y, z in ROLLED] + ["l 8 9"]
    lines += [f"f {a + 1} {b + 1} {c + 1}" for a, b, c in TRIANGLES]
    (tmp_path / "sheet.obj").write_text("\n".join(lines))
    assert pinned(px.tutte_embedding(px.read(tmp_path / "sheet.obj"))) == sorted(RING)


@pytest.mark.parametrize("line", ["l 37 38", "l 15 37", "l 1 37 38"])
@pytest.mark.parametrize("merge", [False, True])
def test_a_loose_line_in_the_file_is_left_out(tmp_path, line, merge):
    lines = [f"v {x} {y} {z}" for x, y, z in [*ROLLED, (9, 9, 9), (8, 9, 9), ROLLED[7]]] + [line]
    lines += [f"f {a + 1} {b + 1} {c + 1}" for a, b, c in [TRIANGLES[0][::-1], *TRIANGLES[1:]]]
    (tmp_path / "sheet.obj").write_text("\n".join(lines))
    with pytest.warns(UserWarning, match="belong to no face"):
        points = px.tutte_embedding(px.read(tmp_path / "sheet.obj", merge=merge))
    assert pinned(points) == sorted(RING)
    assert_no_overlap(points, TRIANGLES)
    assert np.array_equal(points[38], points[7]) == merge


def test_shortcuts_are_refused():
    with pytest.raises(px.NotPlanarError, match="shortcuts"):
        px.tutte_embedding(px.Graph.from_mesh(ROLLED, TRIANGLES, shortcuts=True))
