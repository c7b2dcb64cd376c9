"""From a GIS file to a GIS file, the command `loads`, and zones."""

import json
import os
from pathlib import Path

import numpy as np
import pyogrio
import pyproj
import pytest
import rasterio

import planar_xp as px
from planar_xp.cli import main

UTM, CORNER = "EPSG:32632", rasterio.Affine(30, 0, 500_000, 0, -30, 5_200_000)
ROADS = "g.csv --coords nodes.csv --crs EPSG:32632"
BEND = [[9, 47], [9.01, 47.02], [9.02, 47]]
ZONES = """<NUMBER OF NODES> 3
<FIRST THRU NODE> 2
<NUMBER OF LINKS> 3
<END OF METADATA>
2 1 9 1 ;
1 3 9 1 ;
2 3 9 7 ;
"""


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Gives the rows printed, or else the one line of a failure or a warning."""
    monkeypatch.chdir(tmp_path)
    Path("g.csv").write_text("from,to,length\n1,2,4\n2,3,1\n1,3,9\n4,1,2\n")
    nodes = (f"{v},{500_000 + 100 * v},{5_200_000 + 10 * v * v}\n" for v in range(1, 5))
    Path("nodes.csv").write_text("id,x,y\n" + "".join(nodes))
    with rasterio.open("dem.tif", "w", "GTiff", 4, 3, 1, UTM, CORNER, "int16", -9) as tiff:
        tiff.write(np.array([[1, 5, 2, 7], [3, -9, 4, 1], [8, 2, 6, 3]], "int16"), 1)

    def run(command, *, status=0, warns=False):
        with pytest.raises(SystemExit) as stop:
            main(command.split())
        out, err = capsys.readouterr()
        assert (stop.value.code, err.count("\n")) == (status, status > 0 or warns), err
        return err or out.splitlines()

    return run


def bands():
    with rasterio.open("out.tif") as tiff:
        assert (tiff.crs, tiff.transform) == (UTM, CORNER)
        cells = tiff.read(masked=True).filled(-1).reshape(tiff.count, -1).tolist()
        return dict(zip(tiff.descriptions, cells, strict=True))


def rows(path, *names):
    return pyogrio.read_dataframe(path)[list(names)].fillna(-1).to_numpy().tolist()


def test_rasters_of_distances_catchments_and_sums(run):
    tree = px.shortest_paths(px.read("dem.tif"), [0, 11])
    dist, nearest = np.where(tree.dist < np.inf, tree.dist, -1).tolist(), tree.nearest.tolist()
    lon, lat = pyproj.Transformer.from_crs(UTM, 4326, always_xy=True).transform(500_091, 5_199_939)
    run(f"paths dem.tif --source 0 --source lon={lon},lat={lat} -o out.tif")
    assert bands() == {"distance": dist, "source": nearest}
    run("nearest dem.tif --target 0,11 -o out.tif")
    assert bands() == {"distance": dist, "target": nearest}
    run("nearest dem.tif --target 0,11 -k 2 -o out.tif")
    assert bands()["target_2"] == [11 - v if v >= 0 else -1 for v in nearest]
    run("sums dem.tif --decay count -o out.tif")
    assert bands() == {"sum": [11] * 5 + [-1] + [11] * 6}


@pytest.mark.parametrize("out", ["out.gpkg", "out.geojson"])
def test_features_of_each_command(run, out):
    run(f"paths {ROADS} --source 1 --target 3 -o {out}")
    assert rows(out, "source", "target", "length") == [[1, 3, 5]]
    assert "not reached" in run(f"paths {ROADS} --source 1 --target 4 -o {out}", warns=True)
    assert rows(out, "source", "target") == [[1, 4]]
    run(f"paths {ROADS} --source 1 -o {out}")
    assert rows(out, "tail", "head", "distance") == [[1, 2, 4], [2, 3, 5]]
    run(f"paths {ROADS} --source 1,2 --points -o {out}")
    assert rows(out, "distance", "source") == [[0, 1], [0, 2], [1, 2], [-1, -1]]
    run(f"nearest {ROADS} --source 4,3 --target 2 -o {out}")
    assert rows(out, "source", "target", "distance") == [[4, 2, 6], [3, -1, -1]]
    run(f"sums {ROADS} --source 1 -o {out}")
    assert rows(out, "source", "sum") == [[1, 9]]
    run(f"loads {ROADS} --source 4 --loaded-only -o {out}")
    assert rows(out, "arc", "load") == [[0, 2], [1, 1], [3, 3]]


def test_a_route_follows_the_roads_of_a_line_file(run):
    lines = [BEND, [[9.03, 47], [9.025, 46.99], [9.02, 47]]]
    roads = [
        {"type": "Feature", "properties": {}, "geometry": {"type": "LineString", "coordinates": c}}
        for c in lines
    ]
    Path("roads.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": roads}))
    run("paths roads.geojson --source lon=9.03,lat=47 --target x=9,y=47 -o out.geojson")
    (route,) = json.loads(Path("out.geojson").read_text())["features"]
    assert route["geometry"]["coordinates"] == lines[1] + BEND[-2::-1]
    length = pyproj.Geod(ellps="WGS84").line_length(*np.transpose(lines[1] + BEND[-2::-1]))
    assert route["properties"]["length"] == pytest.approx(length)


def test_loads_of_a_table(run):
    Path("od.csv").write_text("Destination;Origin;Trips\n3;4;1,5\n2;1;2\n3;4;1\n")
    assert run("loads g.csv --demand od.csv") == [
        *("arc,tail,head,length,load", "0,1,2,4,4.5", "1,2,3,1,2.5", "2,1,3,9,0", "3,4,1,2,2.5")
    ]
    Path("od.csv").write_text("home,work,n\n3,1,7\n1,2,1\n")
    assert "--demand-columns" in run("loads g.csv --demand od.csv", status=1)
    named = "loads g.csv --demand od.csv --demand-columns source=home,target=work,amount=n"
    assert "demand of 7 loads nothing" in run(named, warns=True)
    Path("od.csv").write_text("from to\n1 2\n1 9\n")
    assert "od.csv, line 3: no vertex" in run("loads g.csv --demand od.csv", status=1)


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("matrix g.csv -o x.tif", 2, "does not write .tif"),
        ("cut g.csv --source 1 --target 2 -o x.geojson", 2, "does not write .geojson"),
        ("paths g.csv --source 1 -o x.shp", 2, "does not write .shp"),
        ("paths dem.tif --source 1 --target 2 -o x.tif", 2, "leave out --target"),
        ("sums dem.tif --source 1 -o x.tif", 2, "leave out --source"),
        ("loads dem.tif --source 1 -o x.tif", 2, "loads are on arcs"),
        ("loads g.csv", 2, "either --demand"),
        ("paths g.csv --source 1 --points", 2, "--points needs"),
        ("paths dem.tif --source 1 -o dem.tif", 2, "would replace the input"),
        (f"paths {ROADS} --source 1 -o nodes.csv", 2, "would replace the input"),
        ("paths g.csv --source 1 -o x.tif", 1, "graph of a raster"),
        ("paths g.csv --source 1 -o x.gpkg", 1, "no coordinates"),
        ("paths dem.tif --source 1 -o /vsimem/x.tif", 1, "only local files"),
    ],
)
def test_what_cannot_be_written_is_refused(run, command, status, message):
    assert message in run(command, status=status)
    assert sorted(os.listdir()) == ["dem.tif", "g.csv", "nodes.csv"]


@pytest.mark.parametrize(
    ("graph", "nodes"),
    [("link.csv", "node.csv"), ("a.gr", "a.co"), ("a_net.tntp", "a_node.tntp")],
)
def test_positions_that_lie_beside_the_graph_are_not_replaced(run, graph, nodes):
    Path(graph).touch()
    Path(nodes).write_text("kept")
    assert "would replace the input" in run(f"paths {graph} --source 1 -o {nodes}", status=2)
    assert Path(nodes).read_text() == "kept"


def test_a_map_without_a_reference_system_gets_a_warning(run):
    assert "--crs" in run("paths g.csv --coords nodes.csv --source 1 -o x.gpkg", warns=True)


def test_a_zone_is_one_place_with_its_own_id(run):
    Path("z.tntp").write_text(ZONES)
    Path("od.csv").write_text("o,d,trips\n2,1,5\n1,1,3\n2,3,2\n")
    assert run("paths z.tntp --zones --source 2")[1:] == ["1,1,2", "2,0,", "3,7,2"]
    assert run("paths z.tntp --zones --source 1")[1:] == ["1,0,", "2,inf,", "3,1,1"]
    assert run("paths z.tntp --zones --source 2 --target 1")[1:] == ["2,0,", "1,1,2"]
    assert run("paths z.tntp --zones --source 1 --target 1")[1:] == ["1,0,"]
    assert run("matrix z.tntp --zones") == ["source,1,2,3", "1,0,inf,1", "2,1,0,7", "3,inf,inf,0"]
    assert run("sums z.tntp --zones --decay count")[1:] == ["1,2", "2,3", "3,1"]
    assert run("nearest z.tntp --zones --target 1")[1:] == ["1,1,1,0", "2,1,1,1", "3,1,,inf"]
    assert run("loads z.tntp --zones --demand od.csv")[1:] == [
        "0,2,1,1,5",
        "1,1,3,1,0",
        "2,2,3,7,2",
    ]
    assert "capacity 1" in run("cut z.tntp --zones --source 2 --target 1", warns=True)
    assert "no vertex has the id" in run("paths z.tntp --zones --source=-1", status=1)
