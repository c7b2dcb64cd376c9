"""Results as files that a GIS opens in place."""
