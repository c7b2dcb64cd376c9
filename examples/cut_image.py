"""Cut a bright blob out of a noisy image, given a brush stroke inside it."""

import numpy as np

import planar_xp as px

y, x = np.mgrid[:120, :160]
blob = np.hypot(y - 60, (x - 80) / 1.5) < 35
image = blob + np.random.default_rng(0).normal(0, 0.08, blob.shape)

# Cutting between similar pixels is dear, and along an edge cheap.
g = px.Graph.from_raster(image, cost=lambda a, b: np.exp(-8 * (a - b) ** 2))
stroke = (y == 60) & (np.abs(x - 80) < 10)
border = (y % 119 == 0) | (x % 159 == 0)
cut = px.min_cut(g, stroke, border)

found = cut.source_side.reshape(image.shape)
print(f"{found.sum()} pixels inside, {(found != blob).sum()} wrong, at a cost of {cut.value:.2f}")
assert (found == blob).all()
