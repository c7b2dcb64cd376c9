"""GeoPackage, shapefile and GeoJSON: sound, damaged, and pointing elsewhere."""

import gzip
import json
import os
import sqlite3
import threading
import warnings
import zipfile
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import planar_xp as px
from planar_xp.io.lines import layers

geopandas = pytest.importorskip("geopandas")
pytest.importorskip("pyogrio")
shapely = pytest.importorskip("shapely")
pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SUFFIXES = [".gpkg", ".shp", ".geojson"]
POINTS = [[[0, 0], [300, 400]], [[300, 400], [300, 1000]]]
ROADS = geopandas.GeoDataFrame(
    {"oneway": ["no", "yes"], "länge": [7, 8], "name": ["Åsgata", None]},
    geometry=shapely.linestrings(POINTS),
    crs=27700,
)
ARCS = [(0, 1, 500), (1, 2, 600), (1, 0, 500)]
NAMED_CRS = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::27700"}}


def arcs(path, **options):
    g = px.read(path, **options)
    return list(zip(g.tail.tolist(), g.head.tolist(), g.length.tolist(), strict=True))


def saved(path, roads=ROADS, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        roads.to_file(path, **options)
    return path


def collection(oneway=("no", "yes"), **members):
    shapes = [{"type": "LineString", "coordinates": points} for points in POINTS]
    features = [
        {"type": "Feature", "properties": {"oneway": way, "å": [1, "x"]}, "geometry": shape}
        for shape, way in zip(shapes, oneway, strict=True)
    ]
    return {"type": "FeatureCollection", **members, "features": features}


def written(path, content):
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    return path


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_each_format(tmp_path, suffix):
    path = saved(tmp_path / f"roads{suffix}")
    assert arcs(path) == arcs(path, layer="roads") == arcs(path, layer=1) == ARCS
    assert arcs(path, weight="länge", directed=True) == [(0, 1, 7), (1, 2, 8)]
    assert "27700" in px.read(path)._topology.georeference.crs
    with pytest.raises(px.InputError, match=r"crs=.* is in degrees"):
        px.read(path, crs="EPSG:4326")
    with pytest.raises(px.InputError, match="layer="):
        px.read(path, layer="rails")
    with pytest.raises(px.InputError, match="No such file"):
        px.read(tmp_path / f"absent{suffix}")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_no_crs(tmp_path, suffix):
    path = saved(tmp_path / f"roads{suffix}", ROADS.set_crs(None, allow_override=True))
    with pytest.warns(UserWarning, match="crs=") as caught:
        assert arcs(path) == ARCS
    assert len(caught) == 1
    assert arcs(path, crs="EPSG:27700") == ARCS


def test_a_large_file_is_read_by_a_helper(tmp_path, monkeypatch):
    monkeypatch.setattr(layers, "MOST_BYTES_IN_PROCESS", 0)
    assert arcs(saved(tmp_path / "roads.shp")) == ARCS


def test_layers(tmp_path):
    path = saved(tmp_path / "city.gpkg", ROADS.set_geometry(ROADS.centroid), layer="nodes")
    with pytest.raises(px.InputError, match="no layer holds lines"):
        px.read(path)
    saved(path, layer="edges")
    assert arcs(path) == ARCS
    saved(path, ROADS[1:], layer="rails", geometry_type="Unknown")
    with pytest.raises(px.InputError, match=r"layer=.*'edges', 'rails'"):
        px.read(path)
    assert arcs(path, layer="rails") == arcs(path, layer=3) == [(0, 1, 600)]


def test_edits_in_the_log_of_an_open_geopackage(tmp_path):
    path = saved(tmp_path / "roads.gpkg", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path)) as database:
        database.executescript("PRAGMA journal_mode = WAL; UPDATE roads SET oneway = 'yes'")
        assert arcs(path) == ARCS[:2]


def test_a_zipped_shapefile(tmp_path):
    saved(tmp_path / "roads.shp")
    saved(tmp_path / "nodes.shp", ROADS.set_geometry(ROADS.centroid))
    files, path = list(tmp_path.iterdir()), tmp_path / "city.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("__MACOSX/._roads.shp", "")
        for file in files:
            archive.write(file, f"data/{file.name.upper()}")
    assert arcs(path) == ARCS
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(px.InputError, match=r"city\.zip: .*damaged"):
        px.read(path, format="shapefile")


def test_a_shapefile_cuts_the_name_of_reverse_cost(tmp_path):
    roads = ROADS[["geometry"]].assign(cost=[1, -1], reverse_cost=[2, 3])
    assert arcs(saved(tmp_path / "roads.shp", roads)) == [(0, 1, 1), (2, 1, 3), (1, 0, 2)]


@pytest.mark.parametrize(
    "columns",
    [
        {"bidirectional": [1, 0]},
        {"is_directed": [False, True]},
        {"edge_weight": [1, 2]},
        {"weight": [1, 2], "reverse_weight": [3, 4]},
        {"distance": [1, 2], "reverse_distance": [3, 4]},
        {"cost": [1, 2], "cost_reverse": [3, -1]},
        {"cost_forward": [1, 2], "cost_backward": [3, -1]},
    ],
)
def test_names_that_a_shapefile_cuts_keep_their_meaning(tmp_path, columns):
    roads = ROADS[["geometry"]].assign(**columns)
    whole, cut = (saved(tmp_path / name, roads) for name in ("roads.gpkg", "roads.shp"))
    assert arcs(cut) == arcs(whole) != [*ARCS, (2, 1, 600)]


def test_missing_sidecars(tmp_path):
    path = saved(tmp_path / "roads.shp")
    path.with_suffix(".dbf").unlink()
    with pytest.warns(UserWarning, match="dbf file is missing"):
        assert len(arcs(path)) == 4
    path.with_suffix(".shx").unlink()
    with pytest.raises(px.InputError, match=r"shx file .* is missing"):
        px.read(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_packed_geojson_in_any_encoding(tmp_path, encoding):
    text = json.dumps(collection(crs=NAMED_CRS), ensure_ascii=False)
    (path := tmp_path / "roads.json.gz").write_bytes(gzip.compress(text.encode(encoding)))
    assert arcs(path) == ARCS


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="needs /dev/fd")
def test_piped_geojson_with_values_of_mixed_types():
    source, sink = os.pipe()
    with open(source, "rb"):
        with open(sink, "w") as stream:
            json.dump(collection((True, "-1"), crs=NAMED_CRS), stream)
        assert arcs(f"/dev/fd/{source}", format="geojson") == [(0, 1, 500), (2, 1, 600)]


def test_features_that_gdal_drops_are_reported(tmp_path):
    content = collection(crs=NAMED_CRS)
    del content["features"][0]["type"]
    with pytest.warns(UserWarning, match="1 geometries are left out"):
        assert arcs(written(tmp_path / "roads.json", content)) == [(0, 1, 600)]
    content = collection(crs=NAMED_CRS)
    content["features"][0]["geometry"]["coordinates"] = [[0, 0], [1]]
    with pytest.warns(UserWarning) as caught:
        assert arcs(written(tmp_path / "roads.json", content)) == [(0, 1, 600)]
    assert "1 geometries are empty" in str(caught[-1].message)


@pytest.mark.parametrize("suffix", [*SUFFIXES, ".shx", ".dbf"])
def test_truncated_files(tmp_path, suffix):
    path = saved(tmp_path / f"roads{suffix if suffix in SUFFIXES else '.shp'}")
    whole = path.with_suffix(suffix).read_bytes()
    for size in (0, 5, 50, len(whole) // 2, len(whole) - 4):
        path.with_suffix(suffix).write_bytes(whole[:size])
        with pytest.raises(px.InputError, match=path.name):
            px.read(path)


@pytest.fixture
def listener():
    """The address of a server on loopback, which must get no request."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def log_message(self, *message):
            requests.append(message)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()
    assert not requests


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_other_formats_in_disguise(tmp_path, listener, suffix):
    for source in (saved(tmp_path / "other.geojson"), f"/vsicurl/{listener}/other.geojson"):
        layer = f'<OGRVRTLayer name="other"><SrcDataSource>{source}</SrcDataSource></OGRVRTLayer>'
        vrt = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
        command = f"gdal vector pipeline ! read {source}"
        for content in (vrt, f"{{{vrt}", {"type": "gdal_streamed_alg", "command_line": command}):
            with pytest.raises(px.InputError, match="roads"):
                px.read(written(tmp_path / f"roads{suffix}", content))


@pytest.mark.parametrize("key", ["crs", "CRS", r"\u0063rs"])
def test_a_linked_crs_is_not_followed(tmp_path, listener, key):
    link = {"type": "link", "properties": {"href": f"{listener}/crs", "type": "proj4"}}
    within = collection()
    within["features"][0]["geometry"]["crs"] = link
    for content in (collection(crs=link), within):
        path = written(tmp_path / "roads.json", json.dumps(content).replace('"crs"', f'"{key}"'))
        with pytest.raises(px.InputError, match=r"link.*crs="):
            px.read(path)
        assert arcs(path, crs="EPSG:27700") == ARCS


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_path_is_only_a_path(tmp_path, listener, suffix, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for address in (f"{listener}/roads{suffix}", f"/vsicurl/{listener}/roads{suffix}"):
        with pytest.raises(px.InputError, match="No such file"):
            px.read(address)
    saved(tmp_path / f"roads{suffix}")
    for file in list(tmp_path.iterdir()):
        file.rename(f"old.zip!{file.name}")
    assert arcs(f"old.zip!roads{suffix}") == ARCS


def test_a_geopackage_cannot_reach_beyond_itself(tmp_path, listener):
    path, other = saved(tmp_path / "roads.gpkg"), saved(tmp_path / "other.shp")
    table = f"CREATE VIRTUAL TABLE far USING VirtualOGR('{other}')"
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.executescript(f"""
            CREATE VIEW near AS SELECT *, ogr_datasource_load_layers('{listener}/x') FROM roads;
            INSERT INTO gpkg_contents (table_name, data_type) VALUES ('far', 'features');
            INSERT INTO gpkg_contents (table_name, data_type) VALUES ('near', 'features');
            PRAGMA writable_schema = ON;
        """)
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'far', 'far', 0, ?)", [table])
    with pytest.warns(UserWarning) as caught:
        assert arcs(path) == ARCS
    assert "left out: 'near', 'far'" in str(caught[0].message)


def test_an_endless_view(tmp_path):
    path = saved(tmp_path / "roads.gpkg")
    endless = "WITH RECURSIVE r(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM r) SELECT i FROM r"
    with closing(sqlite3.connect(path)) as database:
        database.execute(f"CREATE VIEW loop AS {endless}")
    with pytest.raises(px.InputError, match="never ends"):
        px.read(path)
