"""Flatten a dome into a disc, as for a texture, without flipping a triangle."""

import numpy as np
from scipy.spatial import Delaunay

import planar_xp as px

k = np.arange(2000)
flat = np.sqrt(k / 2000)[:, None] * np.c_[np.cos(2.39996 * k), np.sin(2.39996 * k)]
triangles = Delaunay(flat).simplices
dome = px.Graph.from_mesh(np.c_[flat, np.sqrt(1 - (flat**2).sum(axis=1))], triangles)

uv = px.tutte_embedding(dome, weights=1 / dome.length)

area = np.linalg.det(uv[triangles[:, 1:]] - uv[triangles[:, :1]]) / 2
print(f"{len(triangles)} triangles cover {area.sum():.2f} of the disc's {np.pi:.2f}")
assert (area > 0).all()
