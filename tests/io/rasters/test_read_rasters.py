"""Rasters in NumPy's files and in images."""

import gzip
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest

import planar_xp as px

tifffile = pytest.importorskip("tifffile")
imagecodecs = pytest.importorskip("imagecodecs")
Image = pytest.importorskip("PIL.Image")

CELLS = np.random.default_rng(0).integers(1, 60_000, (9, 13)).astype(np.uint16)
WRITERS = {
    "plain.npy": np.save,
    "fortran.npy": lambda name, cells: np.save(name, np.asfortranarray(cells, ">f8")),
    "packed.npz": lambda name, cells: np.savez_compressed(name, dx=1.0, height=cells),
    "plain.tif": tifffile.imwrite,
    "tiled.tiff": lambda name, c: tifffile.imwrite(name, c, compression="lzw", tile=(16, 16)),
    "rare.tif": lambda name, cells: tifffile.imwrite(name, cells, compression="png"),
    "grey.png": lambda name, cells: Image.fromarray(cells).save(name),
    "colour.png": lambda name, c: Path(name).write_bytes(
        imagecodecs.png_encode(np.dstack([c] * 3))
    ),
}


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def assert_same(g, expected):
    for name in ("tail", "head", "length", "coords"):
        np.testing.assert_allclose(getattr(g, name), getattr(expected, name), rtol=1e-15)


@pytest.mark.parametrize("name", WRITERS)
def test_formats(name):
    WRITERS[name](name, CELLS)
    Path(name + ".gz").write_bytes(gzip.compress(Path(name).read_bytes()))
    assert_same(px.read(name), px.Graph.from_raster(CELLS))
    options = {"cost": "mean", "cell_size": 2.5, "nodata": int(CELLS[3, 3])}
    assert_same(px.read(name + ".gz", **options), px.Graph.from_raster(CELLS, **options))
    options |= {"cell_size": (2, 3), "connectivity": 16}
    assert_same(px.read(name + ".gz", **options), px.Graph.from_raster(CELLS, **options))


@pytest.mark.parametrize("name", WRITERS)
def test_truncation_anywhere_is_refused(name):
    WRITERS[name](name, CELLS)
    data = Path(name).read_bytes()
    for cut in [*(data[:k] for k in range(0, len(data) - 12, 7)), gzip.compress(data)[:-9]]:
        Path(name).write_bytes(cut)
        with pytest.raises(px.InputError, match=name):
            px.read(name)


def test_energy_has_negative_arcs_and_no_negative_cycle():
    np.save("a.npy", CELLS)
    g = px.read("a.npy", cost="energy", cell_size=10)
    assert np.array_equal(g.length, px.generators.terrain(CELLS).length) and g.length.min() < 0
    px.feasible_prices(g)
    assert (px.read("a.npy", cost=np.maximum).length > 0).all()


def geotiff(cells, scale, model, nodata="-9999"):
    tags = [
        (33550, "d", 3, (*scale, 0)),
        (33922, "d", 6, (0, 0, 0, 10, 60 + scale[1], 0)),
        (34735, "H", 8, (1, 1, 0, 1, 1024, 0, 1, model)),
        (42113, "s", 0, nodata),
    ]
    tifffile.imwrite("a.tif", cells, extratags=tags)


def test_geotiff_tags():
    cells = np.float32([[0, 0], [0, np.finfo(np.float32).min]])
    geotiff(cells, (30, 20), 1, "-3.40282346638529e+38")
    assert px.read("a.tif").length.tolist() == [30, 20, 30, 20]
    assert px.read("a.tif", cell_size=2).length.tolist() == [2] * 4
    g = px.read("a.tif", connectivity=8)
    assert g.length.max() == np.hypot(30, 20) and g.snap([(29, 2), (1, 19)]).tolist() == [1, 2]
    geotiff(np.int16([[0, 0], [0, -9999]]), (0.001, 0.001), 2)
    np.testing.assert_allclose(px.read("a.tif").length[:2], [55.8, 111.4], rtol=1e-3)


def test_layers():
    np.savez("a.npz", low=CELLS // 2, high=CELLS)
    colours = np.dstack([CELLS // 2, CELLS, CELLS])
    tifffile.imwrite("a.tif", colours, photometric="rgb")
    tifffile.imwrite("b.tif", np.stack([CELLS // 2, CELLS]))
    for name, layer in ("a.npz", "high"), ("a.tif", 2), ("b.tif", 2):
        assert_same(px.read(name, layer=layer), px.Graph.from_raster(CELLS))
        for wrong in None, 4, "other":
            with pytest.raises(px.InputError, match="--layer"):
                px.read(name, layer=wrong)


@pytest.mark.parametrize(
    "options", [{}, {"truncate": True}, {"volumetric": True, "metadata": None}]
)
def test_slices_of_a_stack(options):
    tifffile.imwrite("a.tif", np.stack([CELLS // 2, CELLS]), **options)
    assert_same(px.read("a.tif", layer=2), px.Graph.from_raster(CELLS))


def test_palettes_bits_and_inks():
    grey = CELLS.astype(np.uint8)
    paletted = Image.fromarray(grey).convert("P")
    paletted.putpalette(np.repeat(np.arange(255, -1, -1), 3).tolist())
    inks = Image.fromarray(grey).convert("CMYK")
    for name, image, layer, expected in [
        ("a.png", paletted, None, 255 - grey),
        ("a.tif", paletted, None, grey),
        ("b.png", Image.fromarray(grey > 99), None, grey > 99),
        ("b.tif", Image.fromarray(grey > 99), None, grey > 99),
        ("c.tif", inks, 4, 255 - grey),
    ]:
        image.save(name)
        g = px.read(name, layer=layer, cost="mean")
        assert_same(g, px.Graph.from_raster(expected, cost="mean"))


def test_transparent_cells_are_missing():
    pixels = np.uint8([[[5, 5, 5, 255], [7, 7, 7, 255], [1, 2, 3, 0]]])
    Image.fromarray(pixels).save("a.png")
    tifffile.imwrite("a.tif", pixels, photometric="rgb")
    Image.fromarray(pixels[..., 0]).save("b.png", transparency=1)
    for name in "a.png", "a.tif", "b.png":
        assert px.read(name, cost="mean").length.tolist() == [6, 6]


def test_absurd_sizes_are_refused():
    with open("a.npy", "wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(file, header)
    Image.fromarray(CELLS).save("a.png")
    data = bytearray(Path("a.png").read_bytes())
    data[16:24] = struct.pack(">II", 10**6, 10**6)
    data[29:33] = struct.pack(">I", zlib.crc32(data[12:29]))
    Path("a.png").write_bytes(data)
    tifffile.imwrite("a.tif", CELLS, metadata=None)
    tifffile.imwrite("b.tif", CELLS, metadata=None)
    with tifffile.TiffFile("b.tif", mode="r+") as tiff:
        tiff.pages[0].tags["ImageLength"].overwrite(1000)
    with pytest.raises(px.InputError, match="too few strips"):
        px.read("b.tif")
    with tifffile.TiffFile("a.tif", mode="r+") as tiff:
        for tag in "ImageWidth", "ImageLength":
            tiff.pages[0].tags[tag].overwrite(10**6)
    for name in "a.npy", "a.png", "a.tif":
        with pytest.raises(px.InputError, match="1000000"):
            px.read(name)


def test_what_is_no_raster_is_refused():
    np.save("objects.npy", np.array([[None]]))
    np.savez("objects.npz", np.array([[None]]))
    np.save("cube.npy", np.zeros((2, 2, 2)))
    for name, message in [
        ("objects.npy", "real numbers"),
        ("objects.npz", "real numbers"),
        ("cube.npy", "two dimensions"),
        ("absent.tif", "cannot be read"),
    ]:
        with pytest.raises(px.InputError, match=message):
            px.read(name)


@pytest.mark.parametrize(
    "options", [{"cost": "x"}, {"cell_size": 0}, {"nodata": "x"}, {"layer": 0}, {"weight": "w"}]
)
def test_bad_options(options):
    with pytest.raises(px.InputError, match=next(iter(options))):
        px.read("a.npy", **options)


@pytest.mark.parametrize(
    ("arrays", "other"),
    [
        ({"edges": [[0, 1], [1, 2], [2, 3], [3, 0]]}, "a list of edges"),
        ({"edges": np.arange(30.0).reshape(10, 3)}, "a list of edges"),
        ({"xy": np.ones((3, 2)), "tail": [0, 1], "head": [1, 2]}, "a list of edges"),
        ({"lengths": np.eye(5, k=1)}, "an adjacency matrix"),
    ],
)
def test_arrays_that_may_be_no_raster_get_a_warning(arrays, other):
    np.savez("all.npz", **arrays)
    np.save("first.npy", cells := next(iter(arrays.values())))
    for name in ("all.npz", "first.npy")[: 1 + (len(arrays) == 1)]:
        with pytest.warns(UserWarning, match=f"may hold {other}.*cost") as caught:
            g = px.read(name)
        assert len(caught) == 1
        assert_same(g, px.Graph.from_raster(cells))
        assert_same(px.read(name, cost="surface"), g)
