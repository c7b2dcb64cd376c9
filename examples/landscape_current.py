"""Draw the current between two reserves, which shows where animals must squeeze through."""

import matplotlib.pyplot as plt
import numpy as np
from scipy import sparse

import planar_xp as px

resistance = 1 + 10 * np.hypot(*np.gradient(px.generators.hills(150), 30))
row, column = np.indices(resistance.shape)
resistance[np.hypot(row - 75, column - 75) < 30] = np.nan  # a lake
resistance[(column == 110) & (row % 50 > 3)] = 1000  # a road with three crossings
g = px.Graph.from_raster(resistance, cost="mean", connectivity=8)

west, east = g.snap([(10, 40), (140, 110)])
between = px.effective_resistances(g, [west, east], backend="numpy")[0, 1]

# One ampere enters in the west. The east is grounded, and so are the lake's cells, which are alone.
conductance = sparse.csr_array((1 / g.length, (g.tail, g.head)), shape=(g.n, g.n))
total = conductance.sum(axis=1)
grounded = (total == 0) | (np.arange(g.n) == east)
laplacian = sparse.diags_array(total + grounded) - conductance
volts = px.solve(laplacian, np.arange(g.n) == west, coords=g.coords, backend="numpy")
amperes = np.bincount(g.tail, np.abs(volts[g.tail] - volts[g.head]) / g.length, g.n) / 2

plt.imshow(np.where(total > 0, amperes, np.nan).reshape(row.shape), norm="log", vmin=1e-3, vmax=0.1)
plt.colorbar(label="share of the current")
plt.savefig("current.png", dpi=80, bbox_inches="tight")
print(f"the resistance between the reserves is {between:.2f}; the map is in current.png")
assert np.isclose(volts[west] - volts[east], between)
