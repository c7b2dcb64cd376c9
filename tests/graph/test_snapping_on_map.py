"""Snapping points of a map, against geodesics by pyproj."""

import numpy as np
import pyproj
import pytest

import planar_xp as px
from planar_xp.graph.georeference import Georeference, Grid


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:4258", "EPSG:3857", "EPSG:4087"])
def test_the_nearest_vertex_on_the_ground(crs):
    vertices, points = np.random.default_rng(1).random((2, 60, 2)) + np.array([10, 75])
    to_map = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    g = px.Graph(np.arange(59), np.arange(1, 60), coords=np.transpose(to_map(*vertices.T)))
    g._topology.georeference = Georeference(crs)
    geod = pyproj.Geod(ellps="WGS84")
    nearest = [geod.inv(*np.tile(p, (60, 1)).T, *vertices.T)[2].argmin() for p in points]
    assert g.snap(points, crs="EPSG:4326").tolist() == nearest
    if pyproj.CRS(crs).is_geographic:
        assert g.snap(points).tolist() == nearest
    with pytest.raises(px.InputError, match="not on the globe"):
        g.snap((75, 110), crs="EPSG:4326")


def test_a_raster_keeps_its_frame_unless_asked():
    g = px.Graph.from_raster([[1, 1, np.nan], [1, 1, 1]], cell_size=30)
    with pytest.raises(px.InputError, match="no place on a map"):
        g.snap((9, 47), crs="EPSG:4326")
    g._topology.georeference = Georeference("EPSG:32632", Grid(2, 3, (30, 0, 5e5, 0, -30, 52e5)))
    points = np.array([(31, -29), (88, -25), (-5, -50)]) + np.array([5e5, 52e5])
    degrees = pyproj.Transformer.from_crs(32632, 4326, always_xy=True).transform(*points.T)
    assert g.snap((28, 4)) == 1 and g.snap(points, on_map=True).tolist() == [1, 5, 3]
    assert g.snap(np.transpose(degrees), crs="EPSG:4326").tolist() == [1, 5, 3]
