"""Straight-line drawings of planar graphs and meshes."""
