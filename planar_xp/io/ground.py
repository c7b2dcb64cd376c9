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
        self._is_mercator = method.startswith("Mercator") or "Pseudo Mercator" in method
        if self.on_globe:
            globe = flat.geodetic_crs
            self._ellipsoid = globe.get_geod()
            self._degrees_per_unit = np.degrees(globe.axis_info[0].unit_conversion_factor)
            self._to_globe = pyproj.Transformer.from_crs(flat, globe, always_xy=True)

    def distances(self, start: Floats, end: Floats) -> Floats:
        """Along the ellipsoid, between rows of (x, y). NaN for a point that is off the globe."""
        metres = self._ellipsoid.inv(*self._lon_lat(start), *self._lon_lat(end))[2]
        return np.asarray(metres) / self.metres_per_unit

    def must_measure(self, points: Floats) -> bool:
        """Whether distances on the map are false around these points."""
        if not self.on_globe or self.in_degrees or self._is_mercator:
            return self.on_globe
        samples = points[:: len(points) // _MOST_SAMPLES + 1, :2]
        step = _PROBE_METRES / self.metres_per_unit
        directions = np.array([(1, 0), (0, 1), (0.6, 0.8), (0.6, -0.8)])
        scales = np.array([self.distances(samples, samples + step * d) for d in directions]) / step
        return bool((np.abs(scales - 1) > TRUE_WITHIN).any())

    def _lon_lat(self, points: Floats) -> Floats:
        on_globe = self._to_globe.transform(points[:, 0], points[:, 1])
        return np.array(on_globe) * self._degrees_per_unit
