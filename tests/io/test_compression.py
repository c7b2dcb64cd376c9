"""Compressed files, files that say what they are, and the limits on size."""

import bz2
import gzip
import io
import lzma
import os
import threading
import zipfile
from functools import partial

import numpy as np
import pytest

import planar_xp as px
from planar_xp.cli import main
from planar_xp.io import compression, reading, text
from planar_xp.io.binary import open_seekable
from planar_xp.io.formats import Format
from planar_xp.io.meshes import off_obj
from planar_xp.runtime import memory
from planar_xp.runtime.monitor import Monitor
from support.parsers import SAMPLES

ROADS = b"p sp 3 2\na 1 2 5\na 2 3 4\n"
MATRIX = b"%%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 2\n2 1 5\n3 2 4\n"
STREAMS = {".gz": gzip.compress, ".bz2": bz2.compress, ".xz": partial(lzma.compress, preset=0)}


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


PACKERS = STREAMS | {".zip": lambda content: zipped({"data": content})}


@pytest.fixture
def read(tmp_path):
    def read(name, content, **options):
        (tmp_path / name).write_bytes(content)
        return px.read(tmp_path / name, **options)

    return read


def arcs(g):
    return g.labels[g.tail].tolist(), g.labels[g.head].tolist(), g.length.tolist()


@pytest.mark.parametrize("packing", PACKERS)
@pytest.mark.parametrize("format", SAMPLES)
def test_every_format_in_every_compression(read, format, packing):
    name, content = "g" + (*reading.FORMATS[format].suffixes, ".npz")[0], SAMPLES[format][0]
    expected = arcs(read(name, content))
    assert arcs(read(name + packing.upper(), PACKERS[packing](content))) == expected
    assert arcs(read(name, PACKERS[packing](content))) == expected


@pytest.mark.parametrize("pack", STREAMS.values())
def test_streams_joined_nested_and_damaged(read, pack):
    first, second = pack(ROADS[:12]), pack(ROADS[12:])
    assert read("g.gr", first + bytes(4) + second).length.tolist() == [5, 4]
    assert read("g.gr", gzip.compress(pack(ROADS))).length.tolist() == [5, 4]
    rows = pack(b"1,2\n")
    for damaged in rows[:-3], rows + rows[:-3], rows + b"?" + rows[1:]:
        with pytest.raises(px.InputError, match=r"g\.csv: .* truncated or damaged"):
            read("g.csv", damaged)


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_zip_is_named_by_its_one_file(read, tmp_path, method):
    extras = {"d/": "", "__MACOSX/d/._roads.gr": "?", "d/.DS_Store": "?"}
    (tmp_path / "roads.co.xz").write_bytes(
        STREAMS[".xz"](b"p aux sp co 3\nv 1 0 0\nv 2 1 0\nv 3 2 7")
    )
    g = read("x.zip", zipped(extras | {"d/roads.gr": ROADS}, method))
    assert (g.length.tolist(), g.coords[2].tolist()) == ([5, 4], [2, 7])
    assert compression.plain_name(tmp_path / "x.zip") == "roads.gr"
    assert compression.plain_name(tmp_path / "roads.co.xz") == "roads.co"
    assert read("x.zip", zipped({"dem.npy": SAMPLES["npy"][0]}, method)).n == 16


@pytest.mark.parametrize("name", ["g.zip", "g.gr"])
def test_zips_that_are_refused(read, name):
    encrypted = bytearray(zipped({"g.gr": ROADS}))
    encrypted[encrypted.index(b"PK\1\2") + 8] |= 1
    for content, message in [
        (zipped({"g.gr": ROADS, "h.gr": ROADS}), r"2 files \(g.gr, h.gr\)"),
        (encrypted, "encrypted"),
        (zipped({"g.gr": ROADS})[:-30], "truncated"),
        (zipped({}), "no file"),
    ]:
        with pytest.raises(px.InputError, match=f"{name}: .*{message}"):
            read(name, content)


def test_a_zipped_shapefile_is_passed_on_as_it_is(read, tmp_path, monkeypatch):
    stand_in = Format(lambda *_: px.Graph([0], [8]), (".shp",), ())
    monkeypatch.setitem(reading.FORMATS, "shapefile", stand_in)
    content = zipped({"d/a.SHP": "", "d/a.dbf": ""})
    assert read("x.zip", content).n == 9
    with open_seekable(tmp_path / "x.zip", Monitor()) as stream:
        assert stream.read() == content


@pytest.mark.parametrize("name", ["g.txt", "g.edges", "g.graph", "g.dat", "g"])
def test_a_file_is_what_it_says(read, tmp_path, name):
    for content in MATRIX, gzip.compress(MATRIX), MATRIX.decode().encode("utf-16"), MATRIX[1:]:
        assert arcs(read(name, content)) == ([2, 3, 1, 2], [1, 2, 2, 3], [5, 4, 5, 4])
    assert reading.format_of(tmp_path / name) == "matrix-market"
    assert read(name, SAMPLES["graphml"][0]).length.tolist() == [1.5, 2, 2]


def test_a_table_under_a_banner(read):
    for options in {"skip_rows": 3}, {"skip_rows": 3, "format": "csv"}:
        with pytest.warns(UserWarning, match="says that it is matrix-market"):
            assert read("g.txt", MATRIX, **options).length.tolist() == [5, 4]
    assert reading.declared_format(MATRIX.partition(b"3 3")[0] + b"1 2\n2 3\n") is None


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
@pytest.mark.parametrize("pack", [bytes, *PACKERS.values()])
@pytest.mark.parametrize(("name", "content"), [("pipe", MATRIX), ("pipe.csv", b"1,2,5\n2,3,4\n")])
def test_pipes(tmp_path, name, content, pack):
    os.mkfifo(pipe := tmp_path / name)
    threading.Thread(target=pipe.write_bytes, args=[pack(content)], daemon=True).start()
    assert px.read(pipe).length[:2].tolist() == [5, 4]


@pytest.mark.parametrize("pack", PACKERS.values())
@pytest.mark.parametrize("row", [b"\n", b"1,2,3\n"])
def test_what_unpacks_to_too_much_is_refused_unparsed(read, monkeypatch, pack, row):
    monkeypatch.setattr(compression, "TEXT_ALLOWANCE", 1 << 18)
    monkeypatch.setattr(text.TextFile, "blocks", lambda _: pytest.fail("parsed"))
    with pytest.raises(px.InputError, match=r"g\.csv: .* more than the limit"):
        read("g.csv", pack(row * ((1 << 22) // len(row))))


def test_the_ratio_spares_small_files_and_real_data(read, monkeypatch):
    assert len(read("g.csv", gzip.compress(b"1,2,3\n" * 50_000)).length) == 50_000
    monkeypatch.setattr(compression, "TEXT_ALLOWANCE", 1 << 10)
    rows = "".join(f"{v},{v + 1},1\n" for v in range(30_000)).encode()
    for pack in PACKERS.values():
        assert read("g.csv", pack(rows)).n == 30_001
    with pytest.raises(px.InputError, match="more than the limit"):
        monkeypatch.setattr(compression, "_MOST_CREDIT", 1 << 17)
        read("g.csv", gzip.compress(rows + b"#" * 500_000))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("g.gr", b"p sp 25000000 1\na 1 2 3\n"),
        ("g.gr.gz", gzip.compress(b"p sp 2 500000000\n")),
        ("g.mtx", b"%%MatrixMarket matrix coordinate pattern general\n25000000 25000000 1\n1 2\n"),
        ("g.graph.gz", gzip.compress(b"25000000 1\n2\n1\n")),
        ("g.off.gz", gzip.compress(b"OFF\n3 500000000 0\n")),
    ],
)
def test_declared_sizes_beyond_memory(read, monkeypatch, name, content):
    monkeypatch.setattr(memory.cgroups, "memory_left", lambda: [25 * 10**8])
    with pytest.raises(px.TooLargeError, match=f"{name}: .* GB"):
        read(name, content)


def test_the_roads_of_the_usa_fit_in_5_gb(read, monkeypatch):
    monkeypatch.setattr(memory.require_memory, "__defaults__", (lambda: 5 * 10**9,))
    with pytest.raises(px.InputError, match="ends after 0 of the 58333344 arcs"):
        read("USA.gr.gz", gzip.compress(b"p sp 23947347 58333344\n"))


def test_rows_that_pile_up_are_refused_early(read, monkeypatch):
    resident = iter(range(0, 10**12, 10**8))
    monkeypatch.setattr(memory, "_WATCH_EVERY_BYTES", 1)
    monkeypatch.setattr(memory, "_resident_bytes", lambda: next(resident))
    monkeypatch.setattr(memory.cgroups, "memory_left", lambda: [5 * 10**8])
    with pytest.raises(px.TooLargeError, match=r"g\.csv: reading on"):
        read("g.csv", b"1,2,3\n" * 500_000)
    assert next(resident) == 2 * 10**8


def test_a_failed_allocation_names_the_file(read, tmp_path, monkeypatch, capsys):
    def fail(*_):
        return np.empty(1 << 60, np.uint8)

    monkeypatch.setattr(px.Graph, "index", fail)
    read("g.gr", ROADS)
    with pytest.raises(SystemExit):
        main(["paths", str(tmp_path / "g.gr"), "--source", "1"])
    assert "g.gr: too large" in capsys.readouterr().err
    monkeypatch.setitem(reading.FORMATS, "dimacs", Format(fail, (".gr",), ()))
    with pytest.raises(px.TooLargeError, match=r"g\.gr: reading it needs more"):
        read("g.gr", ROADS)


def test_a_continued_line_is_limited_like_any_other(read, monkeypatch):
    monkeypatch.setattr(off_obj, "LONGEST_LINE", 1 << 18)
    with pytest.raises(px.InputError, match="line 1: a line may have at most"):
        read("g.obj", b"f 1 \\\n" * 100_000)
