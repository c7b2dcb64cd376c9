"""Edge tables and node tables in Parquet."""

from decimal import Decimal

import numpy as np
import pytest

import planar_xp as px
from planar_xp.io.tables import parquet_columns

pa = pytest.importorskip("pyarrow")
pq = pytest.importorskip("pyarrow.parquet")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "g.parquet"


def read(path, table, **options):
    pq.write_table(pa.table(table), path, row_group_size=1)
    return px.read(path, **options)


def arcs(g):
    return list(zip(g.labels[g.tail], g.labels[g.head], g.length, strict=True))


@pytest.mark.parametrize(
    ("ids", "labels"),
    [
        (pa.array([9, 2], pa.uint8()), [2, 9]),
        (pa.array([2**53 + 1, 2]), [2, 2**53 + 1]),
        (pa.array([2**64 - 1, 2], pa.uint64()), [str(2**64 - 1), "2"]),
        (pa.array([9.0, 2.0]), [2, 9]),
        (pa.array([Decimal("9.000"), Decimal("2.000")]), [2, 9]),
        (pa.array(["9", "2"], pa.large_string()), [2, 9]),
        (pa.DictionaryArray.from_arrays([2, 0], ["a", "unused", "z"]), ["z", "a"]),
        (pa.array([b"z", b"a"]), ["z", "a"]),
    ],
)
def test_ids_of_any_type(path, ids, labels):
    g = read(path, {"u": ids, "v": ids.take([1, 0]), "w": [Decimal("2.5"), Decimal(-1)]})
    assert g.labels.tolist() == labels
    assert (g.tail.tolist(), g.length.tolist()) == (g.head.tolist()[::-1], [2.5, -1])
    assert str(g.labels[g.tail[0]]) == str(max(labels, key=lambda x: (len(str(x)), str(x))))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"u": [1, None]}, "row 2: the id '' is empty"),
        ({"u": [1, np.nan]}, "row 2: the id '' is empty"),
        ({"u": [1, 2.0**60]}, "row 2: .* rounded"),
        ({"u": [[1], [2]]}, "single values"),
        ({"w": [1, None]}, "row 2: the length is missing"),
        ({"w": [1, 2**53 + 1]}, "row 2: .* not within"),
        ({"w": [1, -np.inf]}, "row 2: .* not within"),
        ({"w": ["1", "x"]}, "row 2: 'x' is not a number"),
        ({"w": pa.array([1, 2], pa.duration("s"))}, "row 1: '1 s' is not a number"),
        ({"cost": [1, 2]}, "which column is the length"),
    ],
)
def test_what_cannot_be_read_is_named(path, columns, message):
    with pytest.raises(px.InputError, match=f"g.parquet.*{message}"):
        read(path, {"u": [1, 2], "v": [2, 3], "w": [1, 1]} | columns)


def test_the_indices_of_pandas_and_both_kinds_of_node_table(path, tmp_path):
    pandas = pytest.importorskip("pandas")
    edges = pandas.DataFrame({"u": [1, 2], "v": [2, 3], "key": 0, "length": [5, 4]})
    edges.set_index(["u", "v", "key"]).to_parquet(path)
    nodes = pandas.DataFrame(
        {"y": [4, 5, 6], "x": [7, 8, 9]}, pandas.RangeIndex(3, 0, -1, name="id")
    )
    nodes.to_parquet(tmp_path / "nodes.parquet")
    nodes.to_csv(tmp_path / "nodes.csv")
    for name in ("nodes.parquet", "nodes.csv"):
        g = px.read(path, coords=tmp_path / name)
        assert (arcs(g), g.coords.tolist()) == ([(1, 2, 5), (2, 3, 4)], [[9, 6], [8, 5], [7, 4]])
    edges[["u", "v"]].set_axis(["a", "b"]).to_parquet(path)
    assert arcs(px.read(path)) == [(1, 2, 1), (2, 3, 1)]


def test_options_and_an_empty_table(path):
    g = read(path, {"a": [1], "b": [2], "t": [3]}, columns=("b", 1), weight="t", ids="text")
    assert arcs(g) == [("2", "1", 3)]
    assert read(path, {"u": pa.array([], "string"), "v": pa.array([], "int8"), "w": []}).n == 0


def test_lines_without_ends_get_advice(path):
    with pytest.raises(px.InputError, match="GeoPackage"):
        read(path, {"geometry": [b""], "length": [1]})


def test_damage_and_folders(path, tmp_path):
    read(path, {"u": [1], "v": [2]})
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(px.InputError, match=r"g\.parquet: cannot be read as Parquet"):
        px.read(path)
    with pytest.raises(px.InputError, match="folder"):
        px.read(tmp_path, format="parquet")


def test_size_is_checked_before_decoding(path, monkeypatch):
    monkeypatch.setattr(parquet_columns, "_BYTES_PER_ROW", 1 << 60)
    monkeypatch.delattr(parquet_columns.ParquetColumns, "_decode")
    with pytest.raises(px.TooLargeError, match=r"g\.parquet: a table of 1 rows"):
        read(path, {"u": [1], "v": [2]})
