"""Rasters, from images, elevation grids and NumPy files."""
