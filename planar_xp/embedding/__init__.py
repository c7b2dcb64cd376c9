"""Planarity, planar maps, triangulations and their pieces."""
