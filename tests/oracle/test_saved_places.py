"""A saved oracle keeps its graph's zones and its place on the map."""

import numpy as np
import pytest

import planar_xp as px


def reloaded(tmp_path, g):
    px.DistanceOracle(g).save(tmp_path / "a.oracle")
    return px.DistanceOracle.load(tmp_path / "a.oracle")


def test_zones(tmp_path):
    header = "<NUMBER OF NODES> 3\n<FIRST THRU NODE> 2\n<NUMBER OF LINKS> 2\n"
    (path := tmp_path / "a.tntp").write_text(header + "2 1 9 4 ;\n1 3 9 1 ;\n")
    oracle = reloaded(tmp_path, px.read(path, zones=True))
    assert oracle.distance(oracle.graph.index(2), oracle.graph.index(1, arriving=True)) == 4


def test_the_grid_of_a_raster(tmp_path):
    rasterio = pytest.importorskip("rasterio")
    corner = rasterio.Affine(30, 0, 500_000, 0, -30, 5_200_000)
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 3, 2, 1, "EPSG:32632", corner, "uint8"):
        pass
    g = reloaded(tmp_path, px.read(tmp_path / "a.tif")).graph
    px.write_raster(tmp_path / "b.tif", g, np.arange(6))
    with rasterio.open(tmp_path / "b.tif") as tiff:
        assert (tiff.shape, tiff.transform, tiff.crs.to_epsg()) == ((2, 3), corner, 32632)
