"""From positions on a map to distances on the ground. Rasters and lines follow the same rule."""

import numpy as np

from ..errors import InputError
from ..runtime.compiling import Floats
from ..runtime.extras import import_extra
from .options import option

# A map whose scale is this close to true, as in UTM, is measured as it is drawn, like in a GIS.
TRUE_WITHIN = 0.01
_MOST_SAMPLES = 400
_PROBE_METRES = 100
# Rounding can put the last row of a global grid just beyond the pole.
_DEGREES_PAST_A_POLE = 1e-3


class Ground:
    """A coordinate reference system. `extra` is named if pyproj is missing."""

    def __init__(self, crs: str, where: object, extra: str) -> None:
        pyproj = import_extra("pyproj", extra)
        try:
            self.crs = pyproj.CRS(crs)
        except pyproj.exceptions.CRSError:
            raise InputError(
                f"{where}: unknown coordinate reference system {crs[:60]!r}; "
                f"set {option('crs')} to one such as EPSG:4326"
            ) from None
        flat = self.crs.to_2d()
        flat = flat.source_crs if flat.is_bound else flat
        self.in_degrees: bool = flat.is_geographic
        # A local system, as of a building site, is tied to no place on the globe.
        self.on_globe: bool = flat.is_geographic or flat.is_projected
        unit = flat.axis_info[0].unit_conversion_factor if flat.axis_info else 1.0
        # Lengths are in the map's unit, and in metres if it has none.
        self.metres_per_unit: float = 1.0 if self.in_degrees else unit
        method = flat.coordinate_operation.method_name if flat.is_projected else ""
        is_mercator = method.startswith("Mercator") or "Pseudo Mercator" in method
        # Whether the scale depends on y alone.
        self.is_even_along_x: bool = self.in_degrees or is_mercator
        if self.on_globe:
            globe = flat.geodetic_crs
            self._ellipsoid = globe.get_geod()
            self._degrees_per_unit = np.degrees(globe.axis_info[0].unit_conversion_factor)
            try:
                self._to_globe = pyproj.Transformer.from_crs(flat, globe, always_xy=True)
            except pyproj.exceptions.ProjError:
                self.on_globe = False  # PROJ cannot undo this projection, so it counts as drawn.

    def distances(self, start: Floats, end: Floats) -> Floats:
        """Along the ellipsoid, between rows of (x, y). NaN for a point that is off the globe."""
        metres = self._ellipsoid.inv(*self._lon_lat(start), *self._lon_lat(end))[2]
        return np.asarray(metres) / self.metres_per_unit

    def in_space(self, points: Floats) -> Floats:
        """Rows of (x, y, z) from the globe's centre, in metres. NaN for a point off the globe."""
        lon, lat = np.radians(self._lon_lat(points))
        flattened, sine = 1 - self._ellipsoid.es, np.sin(lat)
        radius = self._ellipsoid.a / np.sqrt(1 - self._ellipsoid.es * sine**2)
        from_axis = radius * np.cos(lat)
        return np.c_[from_axis * np.cos(lon), from_axis * np.sin(lon), radius * flattened * sine]

    def must_measure(self, points: Floats) -> bool:
        """Whether distances on the map are false around these points."""
        if not self.on_globe or self.is_even_along_x:
            return self.on_globe
        samples = points[:: len(points) // _MOST_SAMPLES + 1, :2]
        step = _PROBE_METRES / self.metres_per_unit
        directions = np.array([(1, 0), (0, 1), (0.6, 0.8), (0.6, -0.8)])
        scales = np.array([self.distances(samples, samples + step * d) for d in directions]) / step
        return bool((np.abs(scales - 1) > TRUE_WITHIN).any())

    def _lon_lat(self, points: Floats) -> Floats:
        on_globe = self._to_globe.transform(points[:, 0], points[:, 1])
        lon, lat = np.array(on_globe) * self._degrees_per_unit
        is_on = np.isfinite(lon) & (np.abs(lat) <= 90 + _DEGREES_PAST_A_POLE)
        return np.where(is_on, [lon, np.clip(lat, -90, 90)], np.nan)
