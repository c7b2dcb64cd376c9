"""The writers, checked by reading their files with rasterio, pyogrio and json."""

import copy
import json
import os
import pickle
from pathlib import Path

import numpy as np
import pyogrio
import pyproj
import pytest
import rasterio
import shapely

import planar_xp as px
from planar_xp.graph.georeference import Georeference, Grid, Lines
from planar_xp.io.writers import vector_file

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

UTM, TURNED = "EPSG:32632", (30.0, 4.0, 500_000.0, 3.0, -20.0, 5_200_000.0)
ORIGIN = np.array([500_000, 5_200_000])
BENT = np.array([(0, 0), (50, 80), (100, 0)]) + ORIGIN
HOOK = np.array([(200, 0), (200, -30), (100, -30), (100, 0)]) + ORIGIN


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def raster(crs=UTM, transform=TURNED):
    """The third column is missing, which cuts off the fourth."""
    cells = np.sqrt(np.arange(12.0)).reshape(3, 4)
    cells[:, 2] = np.nan
    g = px.Graph.from_raster(cells)
    g._topology.georeference = Georeference(crs, Grid(3, 4, transform))
    return g


def roads():
    """Arcs a-b, b-c against its line, b-a, and a longer and straight a-b; d has none."""
    coords = [BENT[0], BENT[-1], HOOK[0], ORIGIN - 9]
    g = px.Graph([0, 1, 1, 0], [1, 2, 0, 1], [2.5, 4, 3, 9], coords=coords, labels=list("abcd"))
    points = np.r_[BENT, HOOK, BENT[::2]].astype(float)
    parts = [0, 3, 7, 9], [5, 5, 8], [0, 1, 0, 2], [False, True, True, False]
    g._topology.georeference = Georeference(UTM, lines=Lines(points, *map(np.array, parts)))
    return g


def features(path):
    table = pyogrio.read_dataframe(path)
    shapes = [None if s is None else shapely.get_coordinates(s).tolist() for s in table.geometry]
    return table, shapes


def test_distances_keep_their_grid_and_digits():
    g = raster()
    dist = px.shortest_paths(g, 0).dist
    px.write_raster("d.tif", g, dist)
    with rasterio.open("d.tif") as tiff:
        assert (tiff.crs, tuple(tiff.transform)[:6]) == (UTM, TURNED)
        assert np.array_equal(tiff.read(1, masked=True).filled(np.inf).ravel(), dist)
    assert os.listdir() == ["d.tif"]


@pytest.mark.parametrize(
    ("values", "dtype", "hidden"),
    [
        (np.arange(12) - 1, "int32", [0]),
        (np.arange(12) - 2, "int32", []),
        (np.arange(12).reshape(3, 4) * 2**40, "int64", []),
        (np.arange(12) * -(2**40), "int64", []),
        (np.arange(12, dtype="u1"), "int32", []),
        (np.arange(12) > 4, "int32", []),
        (np.ma.masked_equal(np.arange(12, dtype="f4"), 5), "float32", [5]),
    ],
)
def test_types_and_no_data(values, dtype, hidden):
    px.write_raster("v.tif", raster(), values)
    with rasterio.open("v.tif") as tiff:
        cells = tiff.read(1, masked=True).ravel()
    assert cells.dtype == dtype and set(np.flatnonzero(cells.mask)) == {2, 6, 10, *hidden}
    assert (cells == values.ravel()).all()


def test_named_bands_replace_a_file_and_what_described_it():
    tree = px.shortest_paths(g := raster(), [0, 9])
    Path("c.tif.aux.xml").write_text("<PAMDataset><SRS>EPSG:4326</SRS></PAMDataset>")
    px.write_raster("c.tif", g, {"distance": tree.dist, "source": tree.nearest})
    with rasterio.open("c.tif") as tiff:
        assert (tiff.descriptions, tiff.crs) == (("distance", "source"), UTM)
        assert np.array_equal(tiff.read(2, masked=True).filled(-1).ravel(), tree.nearest)


def test_a_path_on_a_raster_runs_through_the_centres_of_cells():
    px.write_lines("p.gpkg", raster(), paths=[0, 1, 5])
    centres = rasterio.transform.xy(rasterio.Affine(*TURNED), [0, 0, 1], [0, 1, 1])
    assert features("p.gpkg")[1] == [np.transpose(centres).tolist()]


def test_arcs_follow_their_roads_in_their_direction():
    g, shapes = roads(), [BENT, HOOK[::-1], BENT[::-1], BENT[::2]]
    px.write_lines("a.gpkg", g, {"load": [1.5, np.inf, np.nan, 0], "note": ["é", "", None, "x"]})
    table, found = features("a.gpkg")
    assert found == [shape.tolist() for shape in shapes] and table.crs == UTM
    assert ("".join(table["tail"]), "".join(table["head"])) == ("abba", "bcab")
    assert (table["record"].tolist(), table["length"].tolist()) == ([5, 5, 5, 8], [2.5, 4, 3, 9])
    assert table["load"].isna().tolist() == [False, True, True, False] and table["note"][0] == "é"
    px.write_lines("a.gpkg", g.reversed(), np.arange(4) * 10, only=g.length == 4)
    table, found = features("a.gpkg")
    assert (found, table["arc"][0], table["value"][0]) == ([HOOK.tolist()], 1, 10)
    assert os.listdir() == ["a.gpkg"]


def test_paths_by_vertices_and_by_arcs():
    g, whole = roads(), np.r_[BENT, HOOK[-2::-1]].tolist()
    tree = px.shortest_paths(g, 0)
    px.write_lines("p.gpkg", g, paths=[tree.path(v) for v in (3, 0, 2, 1)])
    table, found = features("p.gpkg")
    assert found == [None, [BENT[0].tolist()] * 2, whole, BENT.tolist()]
    assert table["length"].fillna(-1).tolist() == [-1, 0, 6.5, 2.5]
    assert table["target"].fillna("").tolist() == ["", "a", "c", "b"]
    px.write_lines("p.gpkg", g, {"trip": [7, 8, 9]}, routes=([0, 2, 2, 3], [0, 1, 3]))
    table, found = features("p.gpkg")
    assert found == [whole, None, BENT[::2].tolist()] and table["trip"].tolist() == [7, 8, 9]


@pytest.mark.parametrize("name", ["x.geojson", "x.gpkg"])
def test_batches_and_empty_layers(name, monkeypatch):
    monkeypatch.setattr(vector_file, "_FEATURES_PER_BATCH", 3)
    monkeypatch.setattr(vector_file, "_PIECES_PER_BATCH", 2)
    px.write_points(name, roads(), {"d": [0.1, 2, np.inf, 4]})
    table, _ = features(name)
    assert "".join(table["vertex"]) == "abcd" and table["d"].fillna(9).tolist() == [0.1, 2, 9, 4]
    px.write_lines(name, roads(), paths=[[0, 1, 0, 1, 2], [], [0, 1], [1], [1, 2]])
    assert [len(shape or ()) for shape in features(name)[1]] == [10, 0, 3, 2, 4]
    px.write_lines(name, roads(), paths=[])
    assert features(name)[1] == []


def test_geojson_is_strict_and_in_wgs84():
    px.write_lines("a.geojson", roads(), [np.inf, np.nan, 0, 0])
    document = json.loads(Path("a.geojson").read_text(), parse_constant=pytest.fail)
    first = document["features"][0]
    degrees = pyproj.Transformer.from_crs(UTM, 4326, always_xy=True).transform(*BENT.T)
    assert "crs" not in document and first["properties"]["value"] is None
    assert np.allclose(first["geometry"]["coordinates"], np.transpose(degrees), rtol=0, atol=1e-10)


def test_the_system_survives_networkx():
    pytest.importorskip("networkx")
    px.write_points("a.gpkg", px.Graph.from_networkx(roads().to_networkx()))
    found = features("a.gpkg")[0]
    assert found.crs == UTM
    assert np.array_equal(found.get_coordinates(), roads().coords)
    assert "crs" not in raster().to_networkx().graph


def test_geojson_is_cut_at_the_antimeridian():
    g = px.Graph([0], [1], coords=[(179, 10), (181, 10)])
    px.write_lines("a.geojson", g, crs="EPSG:4326")
    assert features("a.geojson")[1] == [[[179, 10], [180, 10], [-180, 10], [-179, 10]]]


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_without_a_reference_system_there_is_one_warning():
    g = px.Graph([0], [1], coords=[(0, 0, 1), (700, 5, 2)])
    for write, name, graph in [
        (px.write_lines, "a.gpkg", g),
        (px.write_lines, "a.geojson", g),
        (px.write_raster, "a.tif", raster(None)),
        (px.write_raster, "b.tif", raster(None, None)),
    ]:
        with pytest.warns(UserWarning, match="crs=") as caught:
            write(name, graph, np.ones(1 if graph is g else 12))
        assert [warning.filename for warning in caught] == [__file__]
    for name in ("a.gpkg", "a.geojson"):
        assert features(name)[0].geometry[0].wkt == "LINESTRING Z (0 0 1, 700 5 2)"


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda: px.write_lines("x.gpkg", px.Graph([0], [1])), "no coordinates"),
        (lambda: px.write_lines("x.shp", roads()), "must end in"),
        (lambda: px.write_lines("/vsimem/x.gpkg", roads()), "only local"),
        (lambda: px.write_lines("zip://x.gpkg", roads()), "only local"),
        (lambda: px.write_lines("no/x.gpkg", roads()), "cannot be written"),
        (lambda: px.write_lines("x.gpkg", roads(), [1, 2]), "one entry per arc"),
        (lambda: px.write_lines("x.gpkg", roads(), {"FID": [1] * 4}), "is taken"),
        (lambda: px.write_lines("x.gpkg", roads(), paths=[2, 1]), "no open arc"),
        (lambda: px.write_lines("x.gpkg", roads(), paths=[0, 4]), "ids must be"),
        (lambda: px.write_lines("x.gpkg", roads(), routes=([0, 2], [1, 0])), "do not join"),
        (lambda: px.write_lines("x.gpkg", roads(), routes=([0, 1], [0, 1])), "must ascend"),
        (lambda: px.write_lines("x.gpkg", roads(), paths=[0], only=[0]), "at most one"),
        (lambda: px.write_lines("x.gpkg", roads(), crs="EPSG:4326"), "are not converted"),
        (lambda: px.write_points("x.gpkg", raster(None), crs="nonsense"), "unknown coordinate"),
        (lambda: px.write_points("x.geojson", raster("EPSG:4326")), "not on the globe"),
        (lambda: px.write_points("x.geojson", raster('LOCAL_CS["site"]')), "write .gpkg"),
        (lambda: px.write_raster("x.tif", roads(), [1] * 4), "graph of a raster"),
        (lambda: px.write_raster("x.tif", raster(), np.ones((4, 3))), "one entry per cell"),
        (lambda: px.write_raster("x.tif", raster(), ["a"] * 12), "real numbers"),
        (lambda: px.write_raster("x.tif", raster(), {}), "bands"),
    ],
)
def test_what_is_refused_leaves_no_file(write, message):
    with pytest.raises(px.InputError, match=message):
        write()
    assert os.listdir() == []


def test_a_system_that_geotiff_cannot_hold_is_not_lost_in_silence():
    rotated_pole = "+proj=ob_tran +o_proj=longlat +o_lat_p=40 +lon_0=10 +datum=WGS84"
    with pytest.warns(UserWarning, match="cannot hold"):
        px.write_raster("x.tif", raster(rotated_pole), np.ones(12))


@pytest.mark.parametrize(
    "derived",
    [
        px.Graph.reversed,
        copy.deepcopy,
        lambda g: pickle.loads(pickle.dumps(g)),
        lambda g: pickle.loads(pickle.dumps(g.reversed())).with_lengths(g.length),
    ],
)
def test_the_input_is_not_replaced(derived):
    px.write_raster("in.tif", raster(), np.arange(12.0))
    kept, g = Path("in.tif").read_bytes(), derived(px.read("in.tif"))
    with pytest.raises(px.InputError, match="would replace"):
        px.write_raster("./in.tif", g, np.ones(12))
    assert Path("in.tif").read_bytes() == kept
    px.write_raster("out.tif", g, np.ones(12))
