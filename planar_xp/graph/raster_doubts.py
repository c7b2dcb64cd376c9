"""Cells that probably stand for "nothing here", though nobody has said so."""

import numpy as np

from ..runtime.compiling import Bools, Numbers

_USUAL_VOIDS = (-999, -9999, -32767, -32768, -99999, -999999, -(2**31), 9999, 32767, 65535)
_BEYOND_ANY_HEIGHT = 1e9
# A true height of -9999, as in an ocean trench, has others close to it.
_LEAST_GAP = 500


def doubt_about(
    cells: Numbers, present: Bools, are_costs: bool, scale: float, offset: float
) -> str | None:
    """What to warn of. Cells are named as they are stored, since `nodata` takes them so."""
    values = cells if present.all() else cells[present]
    if values.size == 0:
        return None
    for extreme in values.min(), values.max():
        if are_costs and float(extreme) * scale + offset < 0:
            return (
                f"cells of {extreme!s} count as negative costs, not as barriers; "
                f"if they cannot be crossed, set nodata={extreme!s} (--nodata)"
            )
        if not are_costs and _looks_void(float(extreme), values):
            return (
                f"cells of {extreme!s} count as real values, far from all others; "
                f"if they are missing, set nodata={extreme!s} (--nodata)"
            )
    return None


def _looks_void(extreme: float, values: Numbers) -> bool:
    if extreme not in _USUAL_VOIDS and abs(extreme) < _BEYOND_ANY_HEIGHT:
        return False
    others = values[values != extreme]
    if others.size == 0:
        return False
    gap = min(abs(extreme - float(end)) for end in (np.min(others), np.max(others)))
    return gap > (_LEAST_GAP if extreme in _USUAL_VOIDS else 0.99 * abs(extreme))
