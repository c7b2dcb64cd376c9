"""What a raster says of itself: masks, scales, units and its place on a map."""

import gzip
import pickle
import socket
import warnings
from pathlib import Path

import numpy as np
import pytest

import planar_xp as px
from planar_xp.graph.georeference import Georeference, Grid
from planar_xp.io.rasters import datasets, measuring

rasterio = pytest.importorskip("rasterio")
pyproj = pytest.importorskip("pyproj")
tifffile = pytest.importorskip("tifffile")

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
HILL = np.int16([[0, 40, 0]])
UTM = (30, 0, 500_000, 0, -30, 5_000_000)
SECONDS = (1 / 3600, 0, 10, 0, -1 / 3600, 60)
US_FOOT = 1200 / 3937
WORLD_FILE = "30\n0\n0\n-30\n500015\n4999985\n"
ASC_HEADER = "ncols 3\nnrows 1\nxllcorner 500000\nyllcorner 4999970\ncellsize 30\n"


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(cells, transform=UTM, crs="EPSG:32633", *, mask=None, band=(), name="a.tif", **options):
    rows, columns = cells.shape
    place = {"crs": crs, "transform": transform and rasterio.Affine(*transform)}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with rasterio.open(
            name, "w", None, columns, rows, 1, dtype=cells.dtype, **place, **options
        ) as file:
            file.write(cells, 1)
            for key, value in dict(band).items():
                setattr(file, key, [value])
            if mask is not None:
                file.write_mask(np.array(mask))


def across(name="a.tif", **options):
    return px.shortest_paths(px.read(name, **options), 0).dist[2]


@pytest.mark.parametrize("internal", [True, False])
def test_masks_count_beside_nodata(internal):
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=internal):
        write(np.int16([[1, 2, 3, 4, 5, 6]]), mask=[[True, False, *[True] * 4]], nodata=6)
    assert Path("a.tif.msk").exists() != internal
    assert set(px.read("a.tif").tail) == {2, 3, 4}


def test_other_missing_cells():
    write(np.float32([[1, np.nan, 1]]), compress="lerc")
    assert across() == np.inf
    for rounded in "-3.4028235e+38", "-3.40282e+38", "-3.4e+38":
        cells = np.float32([[1, np.finfo(np.float32).min, 1]])
        tifffile.imwrite("a.tif", cells, extratags=[(42113, "s", 0, rounded)])
        assert across() == np.inf
    cells = np.int16([[1] * 16 + [-1] * 16])
    write(cells, nodata=-1, sparse_ok=True, tiled=True, blockxsize=16, blockysize=16)
    assert px.read("a.tif").tail.max() == 15


def test_scale_and_offset(monkeypatch):
    monkeypatch.setattr(datasets, "_CELLS_AT_ONCE", 1)
    write(np.tile(HILL * 10, (3, 1)), band={"scales": 0.1, "offsets": 2}, blockysize=2)
    assert across() == pytest.approx(100) and across(cost="mean") == pytest.approx(60 * 22)
    assert px.read("a.tif", nodata=400).tail.size == 8


@pytest.mark.parametrize(
    ("crs", "unit", "rise"),
    [
        ("EPSG:2227+5703", None, 40 / US_FOOT),
        ("EPSG:2227", "Meters", 40 / US_FOOT),
        ("EPSG:2227", "ft", 40),
        ("EPSG:2227", None, 40),
        ("EPSG:32633+6360", None, 40 * US_FOOT),
        ("EPSG:32633", "cm", 0.4),
    ],
)
def test_heights_take_the_unit_of_the_map(crs, unit, rise):
    transform = (30, 0, 6e6, 0, -30, 2e6) if "2227" in crs else UTM
    write(HILL, transform, crs, band={"units": unit} if unit else {})
    assert across() == pytest.approx(2 * np.hypot(30, rise), rel=1e-9)
    assert across(cost="mean") == 1200 and across(cell_size=30) == 100


def test_a_vertical_unit_in_the_keys_alone():
    keys = (1, 1, 0, 3, 1024, 0, 1, 1, 3072, 0, 1, 32633, 4099, 0, 1, 9002)
    tags = [(33550, "d", 3, (30, 30, 0)), (33922, "d", 6, (0, 0, 0, 5e5, 5e6, 0))]
    tifffile.imwrite("a.tif", HILL, extratags=[*tags, (34735, "H", len(keys), keys)])
    assert across() == pytest.approx(2 * np.hypot(30, 40 * 0.3048))


@pytest.mark.parametrize("connectivity", [4, 8, 16])
@pytest.mark.parametrize(
    ("crs", "transform", "within"),
    [
        ("EPSG:4326", (1, 0, 4, 0, -0.5, 71.5), 1e-9),  # Norway.
        ("EPSG:4326", (1, 0, 170, 0, 0.5, -90.25), 1e-9),  # From a pole, over the antimeridian.
        ("EPSG:4326", (0.5, 0.1, 4, 0.2, -0.5, 70), 1e-6),
        ("EPSG:3857", (1e5, 0, 1.9e7, 0, -1e5, 1.1e7), 1e-9),
        ("EPSG:3413", (1e5, 0, -1.35e6, 0, -1e5, 1.35e6), 1e-6),
        ("ESRI:54008", (1e4, 0, 5e6, 0, -1e4, 7e6), 1e-6),
    ],
)
def test_steps_are_measured_on_the_ground(crs, transform, within, connectivity, monkeypatch):
    monkeypatch.setattr(measuring, "_CELLS_AT_ONCE", 20)
    write(np.ones((27, 27), np.uint8), transform, crs)
    rows, columns = np.divmod(np.arange(27**2), 27)
    to_globe = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    centres = np.reshape(transform, (2, 3)) @ [columns + 0.5, rows + 0.5, np.ones(27**2)]
    lon, lat = to_globe.transform(*centres)
    for cost in "surface", "mean", "energy", lambda a, b, run: run:
        g = px.read("a.tif", cost=cost, connectivity=connectivity)
        ends = lon[g.tail], lat[g.tail], lon[g.head], lat[g.head]
        expected = pyproj.Geod(ellps="WGS84").inv(*ends)[2]
        np.testing.assert_allclose(g.length, expected, rtol=within, atol=1e-6)
    matrix = g.to_scipy()
    assert (matrix != matrix.T).nnz == 0
    assert np.array_equal(g.coords, np.c_[columns, rows] * g.coords[28])
    middle = (g.tail == 27**2 // 2) & (g.head == g.tail + 1)
    assert g.coords[1, 0] == pytest.approx(g.length[middle][0], rel=0.01)


def test_cells_off_the_globe_have_no_arcs():
    write(np.ones((9, 19), np.uint8), (2e6, 0, -19e6, 0, -2e6, 9e6), "ESRI:54009")
    g = px.read("a.tif")
    assert 0 not in g.tail and g.n // 2 in g.tail and np.isfinite(g.length).all()


@pytest.mark.parametrize("steps", [(30, 0, 0, 20), (24, 12, 18, -16), (30, 10, 0, -20)])
def test_south_up_turned_and_sheared(steps):
    a, b, d, e = steps
    write(np.zeros((4, 5), np.uint8), (a, b, 5e5, d, e, 5e6))
    g = px.read("a.tif", connectivity=16)
    down, right = g.head // 5 - g.tail // 5, g.head % 5 - g.tail % 5
    np.testing.assert_allclose(g.length, np.hypot(a * right + b * down, d * right + e * down))


def test_options_override_and_doubts_name_them():
    write(HILL * 0, SECONDS, None)
    with pytest.warns(UserWarning, match="a.tif.*degrees.*cell_size") as caught:
        assert across() == pytest.approx(2 / 3600)
    assert [w.filename for w in caught] == [__file__]
    assert across(cell_size=5) == 10 and across(crs="EPSG:4326") == pytest.approx(31, abs=0.01)
    write(HILL, UTM, "EPSG:4326")
    with pytest.warns(UserWarning, match="globe.*crs"):
        assert across() == 100
    assert across(crs="EPSG:32633") == 100
    with pytest.raises(px.InputError, match="crs"):
        across(crs="nowhere")
    write(HILL, band={"units": "cubits"})
    with pytest.warns(UserWarning, match="cubits"):
        assert across() == 100
    write(np.int16([[1, -1, 1]]))
    with pytest.warns(UserWarning, match="a.tif.*nodata=-1") as caught:
        assert across(cost="mean") == 0
    assert [w.filename for w in caught] == [__file__]


def test_the_graph_keeps_its_place():
    write(HILL)
    crs, grid, _ = pickle.loads(pickle.dumps(px.read("a.tif", cell_size=2)))._topology.georeference
    assert rasterio.CRS.from_user_input(crs).to_epsg() == 32633 and grid == Grid(1, 3, UTM)
    assert px.read("a.tif", crs="EPSG:32634")._topology.georeference.crs == "EPSG:32634"
    assert px.Graph.from_raster(HILL)._topology.georeference == Georeference(None, Grid(1, 3))


@pytest.mark.parametrize(("name", "world"), [("a.tif", "a.TFW"), ("a.png", "a.pgw")])
def test_sidecars(name, world):
    write(HILL.astype(np.uint8), None, None, name=name)
    Path(world).write_text(WORLD_FILE)
    Path(name + ".gz").write_bytes(gzip.compress(Path(name).read_bytes()))
    assert across(name) == across(name + ".gz") == 100
    Path(name + ".aux.xml").write_text(
        '<PAMDataset><PAMRasterBand band="1"><Scale>0.4</Scale></PAMRasterBand></PAMDataset>'
    )
    assert across(name) == 68
    Path(world).write_text(f"{1 / 3600}\n0\n0\n{-1 / 3600}\n10\n60\n")
    for prj in pyproj.CRS(4326).to_wkt("WKT1_ESRI"), "Projection GEOGRAPHIC\nDatum WGS84\n":
        Path("a.prj").write_text(prj)
        assert across(name, cost=lambda a, b, run: run) == pytest.approx(31, abs=0.01)


def test_ascii_grids():
    Path("a.asc").write_text(ASC_HEADER + "0 40\r\n0 \r\n")
    assert across("a.asc") == 100
    Path("a.asc").write_text(ASC_HEADER.upper() + "NODATA_value -9999\n1234.56789012 1 -9999")
    assert px.read("a.asc", cost=np.maximum).length.tolist() == [1234.56789012] * 2
    for body in "0 40", "0 40 0 0", "0 4o 0", "x 40 0", "":
        Path("a.asc").write_text(ASC_HEADER + body)
        with pytest.raises(px.InputError, match=r"a\.asc"):
            px.read("a.asc")


def test_srtm_tiles():
    cells = np.full((1201, 1201), -32768, ">i2")
    cells[0, :3] = 500
    Path("n59w119.hgt.gz").write_bytes(gzip.compress(cells.tobytes(), 1))
    assert across("n59w119.hgt.gz") == pytest.approx(93, abs=0.01)
    cells.tofile("tile.hgt")
    with pytest.raises(px.InputError, match="N34W119"):
        px.read("tile.hgt")
    assert across("tile.hgt", cell_size=90) == 180


@pytest.fixture
def address():
    """A port of our own, at which nobody may knock."""
    with socket.create_server(("127.0.0.1", 0)) as server, rasterio.Env(GDAL_HTTP_TIMEOUT=1):
        yield f"/vsicurl/http://127.0.0.1:{server.getsockname()[1]}/b.tif"
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()[0].close()


def description_of(source):
    return (
        '<VRTDataset rasterXSize="3" rasterYSize="1">'
        '<Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata>'
        '<VRTRasterBand dataType="Byte" band="1"><SimpleSource>'
        f"<SourceFilename>{source}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
    )


def test_no_file_or_name_leads_elsewhere(address):
    write(HILL * 0, name="b.tif")
    for source in address, Path("b.tif").absolute():
        for name in "c.tif", "c.png", "c.asc", "N00E000.hgt":
            Path(name).write_text(description_of(source))
            with pytest.raises(px.InputError, match=name):
                px.read(name)
        write(HILL)
        with rasterio.open("a.tif", "r+") as file:
            file.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=source)
        assert across() == 100
        Path("a.tif.ovr").write_text(description_of(source))
        Path("a.tif.aux.xml").write_text(
            '<PAMDataset><Metadata domain="OVERVIEWS">'
            f'<MDI key="OVERVIEW_FILE">{source}</MDI></Metadata></PAMDataset>'
        )
        assert across() == 100
        for name in "a.tif.msk", "a.tif.aux.xml":
            Path(name).write_text(description_of(source))
        with pytest.warns(UserWarning, match=r"aux\.xml.*\.msk"):
            assert across() == 100
        for file in Path().glob("a.*"):
            file.unlink()
    for name in address, address.removeprefix("/vsicurl/"), "GTIFF_DIR:1:b.tif":
        with pytest.raises(px.InputError, match="cannot be read"):
            px.read(name)
