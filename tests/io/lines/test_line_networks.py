"""The graph of lines in memory, against NetworkX and pyproj's geodesics."""

import doctest
import pickle
import warnings

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planar_xp as px
from planar_xp.io.lines.frames import from_geodataframe
from support.effort import examples

geopandas = pytest.importorskip("geopandas")
pandas = pytest.importorskip("pandas")
pyproj = pytest.importorskip("pyproj")
shapely = pytest.importorskip("shapely")
pytestmark = pytest.mark.filterwarnings("error::UserWarning")

GEOD = pyproj.Geod(ellps="WGS84")
CORNER = ["LINESTRING (0 0, 3 4)", "LINESTRING (3 4, 3 10)"]
OSLO = ["LINESTRING (10.7 59.9, 10.71 59.9, 10.72 59.91)", "LINESTRING (10.72 59.91, 10.72 59.93)"]


def frame(wkt, crs=27700, **columns):
    return geopandas.GeoDataFrame(columns, geometry=shapely.from_wkt(wkt), crs=crs)


def arcs(g):
    return list(zip(g.tail.tolist(), g.head.tolist(), g.length.tolist(), strict=True))


def warned(pattern, roads, **options):
    with pytest.warns(UserWarning, match=pattern) as caught:
        g = from_geodataframe(roads, **options)
    assert len(caught) == 1 and caught[0].filename == __file__
    return g


def test_the_docstring_example(monkeypatch):
    monkeypatch.setattr(px, "from_geodataframe", from_geodataframe, raising=False)
    (example,) = doctest.DocTestFinder().find(from_geodataframe, globs={"px": px})
    assert doctest.DocTestRunner().run(example).failed == 0


@settings(max_examples=examples(60), deadline=None, derandomize=True)
@given(st.integers(0, 2**32 - 1), st.sampled_from([4326, 3857]))
def test_random_roads_match_networkx_and_geodesics(seed, crs):
    rng = np.random.default_rng(seed)
    places = rng.uniform((10, 59), (11, 60), (6, 2))
    lines, ways, expected = [], [], nx.MultiDiGraph()
    for u, v in rng.integers(6, size=(rng.integers(1, 12), 2)).tolist():
        bends = rng.uniform((10, 59), (11, 60), (rng.integers(1, 4), 2))
        lines.append(shapely.LineString([places[u], *bends, places[v]]))
        ways.append(rng.choice(["yes", "no", "-1"]))
        expected.add_nodes_from([u, v])
        for ends, closed in (((u, v), "-1"), ((v, u), "yes")):
            if ways[-1] != closed:
                expected.add_edge(*ends, weight=GEOD.geometry_length(lines[-1]))
    roads = geopandas.GeoDataFrame({"oneway": ways}, geometry=lines, crs=4326).to_crs(crs)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*nearly coincide")
        g = pickle.loads(pickle.dumps(from_geodataframe(roads)))
    assert g.labels.tolist() == list(range(len(expected)))
    reached = nx.single_source_dijkstra_path_length(expected, next(iter(expected)))
    dist = px.shortest_paths(g, 0, method="dijkstra").dist
    np.testing.assert_allclose(dist, [reached.get(v, np.inf) for v in expected], rtol=1e-9)
    for graph in (g, g.reversed()):
        place = graph._topology.georeference
        assert pyproj.CRS(place.crs) == roads.crs
        points, first, record, line, backwards = place.lines
        start, end = first[line], first[line + 1] - 1
        assert (points[np.where(backwards, end, start)] == graph.coords[graph.tail]).all()
        assert (points[np.where(backwards, start, end)] == graph.coords[graph.head]).all()
        assert record[line[: len(lines)]].tolist() == list(range(len(lines)))


def test_crossings_are_bridges_and_rings_are_loops():
    wkt = ["LINESTRING (0 1, 1 1, 2 1)", "LINESTRING (1 0, 1 1, 1 2)"]
    g = from_geodataframe(frame([*wkt, "LINEARRING (-0.0 1, -3 1, -3 5, 0 1)"]), directed=True)
    assert arcs(g) == [(0, 1, 2), (2, 3, 2), (0, 0, 12)]


def test_lines_meet_across_the_antimeridian():
    g = from_geodataframe(frame(["LINESTRING (179 5, 180 5)", "LINESTRING (-180 5, -179 5)"], 4326))
    assert g.n == 3


def test_parts_share_a_length_and_other_geometries_are_counted():
    parts = "MULTILINESTRING ((0 0, 1 0), (1 0, 4 0))"
    nested = "GEOMETRYCOLLECTION (MULTILINESTRING ((4 0, 4 1)), POINT (9 9))"
    roads = frame([None, parts, "LINESTRING EMPTY", nested], cost=[None, 8, None, 5])
    g = warned("3 geometries are empty", roads, directed=True)
    assert arcs(g) == [(0, 1, 2), (1, 2, 6), (2, 3, 5)]
    assert g._topology.georeference.lines.record.tolist() == [1, 1, 3]
    roads.loc[3, "cost"] = None
    with pytest.warns(UserWarning), pytest.raises(px.InputError, match=r"record 4: .* missing"):
        from_geodataframe(roads)


def test_heights_are_ignored():
    level = frame(["LINESTRING Z (0 0 0, 3 4 9)", "LINESTRING Z (3 4 9, 3 10 0)"])
    assert arcs(from_geodataframe(level, directed=True)) == [(0, 1, 5), (1, 2, 6)]
    stepped = frame(["LINESTRING Z (0 0 0, 3 4 9)", "LINESTRING Z (3 4 2, 3 10 0)"])
    assert warned("heights", stepped).n == 3


def test_any_index_and_dtype():
    length, oneway = pandas.array([7, 8], "Int64"), pandas.array([True, None], "boolean")
    roads = frame(CORNER, length=length, oneway=oneway).rename_geometry("shape")
    roads.index = pandas.MultiIndex.from_tuples([(5, 4, 0), (5, 4, 0)])
    assert arcs(from_geodataframe(roads)) == [(0, 1, 7), (1, 2, 8), (2, 1, 8)]
    assert from_geodataframe(roads.geometry).length.tolist() == [5, 6, 5, 6]
    assert from_geodataframe(roads, weight="geometry").length.tolist() == [5, 6, 6]
    assert from_geodataframe(roads, weight=False).length.tolist() == [1, 1, 1]


def test_each_direction_as_its_own_line():
    wkt = [CORNER[0], "LINESTRING (3 4, 0 0)", CORNER[1]]
    roads = frame(wkt, oneway=[False, False, True], reversed=[False, True, False], cost=[1, 2, 3])
    assert arcs(from_geodataframe(roads)) == [(0, 1, 1), (1, 0, 2), (1, 2, 3)]
    assert len(warned("directed=True", frame(wkt)).tail) == 6


def test_two_roads_between_the_same_ends_both_lead_both_ways():
    roads = frame([CORNER[0], "LINESTRING (3 4, 3 0, 0 0)"], oneway=[False, False])
    assert arcs(from_geodataframe(roads)) == [(0, 1, 5), (1, 0, 7), (1, 0, 5), (0, 1, 7)]


@pytest.mark.parametrize(("computed_in", "stored_in"), [(4326, 4326), (3857, 3857), (4326, 3857)])
def test_a_length_from_a_false_map_is_not_taken_in_silence(computed_in, stored_in):
    roads = frame(OSLO, 4326)
    metres = [GEOD.geometry_length(line) for line in roads.geometry]
    false = shapely.length(roads.to_crs(computed_in).geometry.to_numpy())
    roads = roads.to_crs(stored_in)
    g = warned("measured instead; set weight=", roads.assign(length=false))
    np.testing.assert_allclose(g.length[:2], metres)
    np.testing.assert_allclose(from_geodataframe(roads.assign(Shape_Leng=false)).length[:2], metres)
    g = warned("weight=", roads.assign(Shape_Leng=false), weight="shape_leng")
    assert g.length[:2].tolist() == false.tolist()
    km = np.divide(metres, 1000)
    assert from_geodataframe(roads.assign(length=km)).length[:2].tolist() == km.tolist()


@pytest.mark.parametrize(
    ("pattern", "wkt", "more"),
    [
        ("several columns.*weight=", CORNER, {"length": [1, 2], "cost": [3, 4]}),
        ("is empty.*weight=", CORNER, {"length": [None, None]}),
        ("no coordinate reference system.*set_crs", CORNER, {"crs": None}),
        ("cannot be a longitude", ["LINESTRING (0 100, 3 104)"], {"crs": 4326}),
        ("nearly coincide", [CORNER[0], "LINESTRING (3 4.000000001, 3 10)"], {}),
        ("nearly coincide", [CORNER[0], "LINESTRING (3 4.02, 3 10)"], {}),
        (r"\(3.0, 4.0\), lie on an inner", [CORNER[0], "LINESTRING (0 4, 3 4, 9 4)"], {}),
        ("between its points", [CORNER[0], "LINESTRING (0 4, 9 4)"], {}),
    ],
)
def test_doubts_give_one_warning(pattern, wkt, more):
    assert warned(pattern, frame(wkt, **more)).length[0] == 5


def test_short_lines_and_repeated_points_raise_no_doubt():
    wkt = ["LINESTRING (0 0, 0 0, 3 4, 3 4)", CORNER[1], "LINESTRING (3 10, 3 10.0000001)"]
    assert from_geodataframe(frame(wkt)).n == 4


@pytest.mark.parametrize(
    ("pattern", "roads", "options"),
    [
        ("frame must be", pandas.DataFrame({"geometry": [1]}), {}),
        ("frame must be", None, {}),
        ("no lines", frame(["POINT (0 0)"]), {}),
        ("no lines", frame([]), {}),
        ("record 2: .* not a position", frame([CORNER[0], "LINESTRING (0 0, inf 1)"]), {}),
        ("no columns match 'time'", frame(CORNER), {"weight": "time"}),
        ("record 2: 'far'.*weight=", frame(CORNER, length=["1", "far"]), {}),
        ("directed must be", frame(CORNER), {"directed": "yes"}),
    ],
)
def test_bad_frames(pattern, roads, options):
    with pytest.raises(px.InputError, match=pattern):
        from_geodataframe(roads, **options)
