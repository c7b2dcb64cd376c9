"""Route a vehicle that recovers energy downhill, so that many arcs are negative."""

import numpy as np

import planar_xp as px

height = px.generators.hills(200)


def watt_hours(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """For a step of 30 m: rolling, and 5 Wh per metre climbed, of which 60% comes back."""
    lift = 5 * (end - start)
    return 4 + np.where(lift > 0, lift, 0.6 * lift)


g = px.Graph.from_raster(height, cost=watt_hours, cell_size=30)
summit, valley = height.argmax(), height.argmin()
tree = px.shortest_paths(g, summit)
print(f"down: {len(tree.path(valley))} cells, {tree.dist[valley]:.0f} Wh")

chargers = np.arange(0, g.n, 997)
cost = px.DistanceOracle(g).distances(chargers, [summit])[:, 0]
print(f"up from the best of {len(chargers)} chargers: {cost.min():.0f} Wh")
assert tree.dist[valley] < 0 < cost.min()
