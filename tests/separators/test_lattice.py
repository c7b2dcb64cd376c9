import numpy as np
import pytest
from scipy.sparse import csgraph

import planar_xp as px
from planar_xp.separators.lattice import lattice_order


@pytest.mark.parametrize("connectivity", [4, 8])
@pytest.mark.parametrize("shape", [(1, 700), (700, 1), (2, 300), (30, 31), (64, 45), (100, 171)])
def test_it_fills_no_more_than_a_search_for_cuts(shape, connectivity):
    cells = np.random.default_rng(0).random(shape)
    cells[shape[0] // 2, shape[1] // 3] = np.nan
    g = px.Graph.from_raster(cells, connectivity=connectivity)
    assert np.array_equal(np.sort(lattice_order(g._topology)), np.arange(g.n))
    oracle, peer = px.DistanceOracle(g), px.DistanceOracle(g, order="metis")
    assert oracle.stats["factor_bytes"] < 1.3 * peer.stats["factor_bytes"]
    np.testing.assert_allclose(oracle.distances([5])[0], csgraph.dijkstra(g.to_scipy(), indices=5))


@pytest.mark.parametrize(("connectivity", "rows"), [(4, 20), (8, 20), (16, 20), (16, 40)])
def test_holes_and_knights_moves_are_left_to_the_search(connectivity, rows):
    cells = np.ones((40, 40))
    cells[rows:] = np.nan
    assert lattice_order(px.Graph.from_raster(cells, connectivity=connectivity)._topology) is None
