"""What `scipy.io.mmwrite` and `scipy.sparse.save_npz` write."""

import numpy as np
import pytest
from scipy import io, sparse

import planar_xp as px
from planar_xp.io import text

DENSE = np.random.default_rng(1).integers(1, 9, (6, 6)) * (np.arange(36).reshape(6, 6) % 5 < 2)


def dense(g):
    assert (g.length != 0).all()
    return sparse.coo_array((g.length, (g.tail, g.head)), shape=(g.n, g.n)).toarray()


@pytest.mark.parametrize("form", [np.asarray, sparse.coo_array])
@pytest.mark.parametrize(
    "matrix", [DENSE, DENSE.astype(np.uint32), DENSE / 4, DENSE + DENSE.T, DENSE - DENSE.T]
)
def test_mmwrite(tmp_path, monkeypatch, matrix, form):
    monkeypatch.setattr(text, "_BLOCK_CHARACTERS", 60)
    io.mmwrite(tmp_path / "g.mtx", form(matrix))
    assert np.array_equal(dense(px.read(tmp_path / "g.mtx")), matrix)


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("real general\n1 1\n1\n2\n", "line 4: more than the 1 entries"),
        ("real general\n2 3\n", "square"),
        ("real general\n2 2\n1 2\n3 4\n", "one value"),
        ("real general\n40000 40000\n", "at most"),
        ("pattern general\n1 1\n", "cannot be a pattern"),
        ("unsigned-integer general\n1 1\n-1\n", "not unsigned"),
    ],
)
def test_bad_arrays(tmp_path, rest, message):
    (tmp_path / "g.mtx").write_text("%%MatrixMarket matrix array " + rest)
    with pytest.raises(px.InputError, match=message):
        px.read(tmp_path / "g.mtx")


@pytest.mark.parametrize("kind", ["csr", "csc", "coo", "dia", "bsr"])
@pytest.mark.parametrize("matrix", [DENSE, DENSE > 0, 0.0 * DENSE])
def test_save_npz(tmp_path, kind, matrix):
    stored = sparse.csr_array(matrix)
    sparse.save_npz(
        path := tmp_path / "g.npz", stored.tobsr((2, 3)) if kind == "bsr" else stored.asformat(kind)
    )
    g = px.read(path)
    assert np.array_equal(dense(g), matrix) and g.labels.tolist() == list(range(6))
    assert np.array_equal(dense(px.read(path, format="npz", directed=False)), 1 * matrix + matrix.T)


def test_stored_zeros_and_repeats_are_arcs(tmp_path):
    sparse.save_npz(tmp_path / "g.npz", sparse.coo_array(([0, 2], ([0, 0], [1, 1])), shape=(2, 2)))
    assert px.read(tmp_path / "g.npz").length.tolist() == [0, 2]


@pytest.mark.parametrize(
    "change",
    [
        {"indices": [1, 9]},
        {"indices": [1, -1]},
        {"indices": [1.0, 0.0]},
        {"indptr": [0, 9, 2]},
        {"indptr": [0, 1, 9]},
        {"indptr": [0, 2]},
        {"data": [1]},
        {"data": [1j, 1]},
        {"data": [np.nan, 1]},
        {"shape": [2, 3]},
        {"shape": [2**40, 2**40]},
        {"format": "lil"},
        {"format": "bsr"},
        {"format": "coo", "row": [0, 2], "col": [0, 0]},
        {"format": "dia", "offsets": [0]},
    ],
    ids=str,
)
def test_damaged_sparse_files(tmp_path, change):
    sound = {"format": "csr", "shape": [2, 2], "data": [1, 2], "indices": [1, 0]}
    sound["indptr"] = [0, 1, 2]
    np.savez(path := tmp_path / "g.npz", **sound)
    assert px.read(path).head.tolist() == [1, 0]
    np.savez(path, **sound | change)
    with pytest.raises(px.InputError, match=r"g\.npz"):
        px.read(path)
