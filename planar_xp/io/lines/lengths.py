"""How long each line is: by a column, or measured."""

import numpy as np

from ...errors import InputError, abridged
from ...runtime.compiling import Floats
from ...runtime.threads import checkpoint
from ..ground import TRUE_WITHIN, Ground
from ..options import Column, option
from ..tables.directions import length_columns, named_length
from ..tables.records import Records
from ..text import shown
from .shapes import Shapes

# As a `weight`, this asks for measured lengths.
GEOMETRY = "geometry"
# A degree of latitude, and one of longitude at 80 degrees, with a margin.
_METRES_IN_A_DEGREE = (19_000, 113_000)
# Lengths in degrees are small numbers, which a file may keep to few digits.
_ROUNDING = 0.05
_BATCH = 1 << 18


class Ruler:
    """The lengths of lines as `drawn` on the map, and as `measured`."""

    def __init__(self, shapes: Shapes, ground: Ground | None) -> None:
        self.ground = ground
        start, end = shapes.points[:-1], shapes.points[1:]
        steps = np.hypot(*(end - start).T)
        self.drawn = self.measured = _sums(steps, shapes)
        if ground is not None and ground.must_measure(shapes.points):
            is_segment = np.ones(len(steps), bool)
            is_segment[shapes.first[1:-1] - 1] = False
            segments = np.flatnonzero(is_segment)
            for batch in np.split(segments, range(_BATCH, len(segments), _BATCH)):
                steps[batch] = ground.distances(start[batch], end[batch])
                checkpoint()
            self.measured = _sums(steps, shapes)
        self._record = shapes.record

    def shares(self) -> Floats:
        """The part of its record's length that each line has."""
        whole = self._of_record(self.measured)
        equal = 1 / self._of_record(np.ones(len(whole)))
        return np.divide(self.measured, whole, out=equal, where=whole > 0)

    def false_unit(self, values: Floats, is_named_length: bool) -> str | None:
        """What is wrong with a column, if it was computed on a map that is not to scale."""
        drawn, measured = self._of_record(self.drawn), self._of_record(self.measured)
        known = np.isfinite(values) & (values > 0) & (drawn > 0) & (measured > 0)
        if self.ground is None or not known.any():
            return None
        values, drawn, measured = values[known], drawn[known], measured[known]
        from_drawn = np.median(np.abs(values - drawn) / drawn)
        if self.ground.in_degrees:
            is_degrees = bool(from_drawn < _ROUNDING)
        else:
            # The column may be older than the projection. Hours can have the same ratio to metres.
            metres, (least, most) = measured * self.ground.metres_per_unit, _METRES_IN_A_DEGREE
            fits = (metres / most < values) & (values < metres / least)
            is_degrees = is_named_length and fits.mean() > 0.9
        if is_degrees:
            return "is in degrees, which are shorter from west to east than from south to north"
        error = np.max(np.abs(drawn / measured - 1))
        if from_drawn < TRUE_WITHIN / 10 and error > TRUE_WITHIN:
            return f"has lengths on the map, which are up to {error:.0%} off on the ground"
        return None

    def _of_record(self, lengths: Floats) -> Floats:
        return np.bincount(self._record, lengths).astype(float)[self._record]


def _sums(steps: Floats, shapes: Shapes) -> Floats:
    """By line. The step from the end of one line to the start of the next is set to 0."""
    steps[shapes.first[1:-1] - 1] = 0
    return np.add.reduceat(steps, shapes.first[:-1])


def length_column(records: Records, weight: Column | None, ruler: Ruler) -> int | None:
    """The column that holds the lengths, or None if they are to be measured."""
    if weight is None:
        return _usual_column(records, ruler)
    if weight == GEOMETRY:
        return None
    if isinstance(weight, str):
        found = named_length(records.names, weight)
    else:
        found = [weight - 1] if weight <= len(records.names) else []
    if len(found) != 1:
        raise InputError(
            f"{records.source}: {option('weight')}: {'several' if found else 'no'} columns match "
            f"{weight!r} (there are {abridged(list(map(shown, records.names)), 25) or 'none'})"
        )
    if fault := _false_unit(records, found[0], ruler):
        records.warn(f"{fault}; set {option('weight')} to {GEOMETRY!r} to measure on the ground")
    return found[0]


def _usual_column(records: Records, ruler: Ruler) -> int | None:
    found = length_columns(records.names)
    if not found:
        return None
    try:
        if len(found) > 1:
            listed = abridged([shown(records.names[c]) for c in found])
            fault: str | None = f"several columns may be the length ({listed})"
        elif np.isnan(records.numbers(found[0])).all():
            fault = f"the column {shown(records.names[found[0]])} is empty"
        elif not (fault := _false_unit(records, found[0], ruler)):
            return found[0]
    except InputError as error:
        raise InputError(f"{error}; set {option('weight')} to another, or {GEOMETRY!r}") from None
    records.warn(
        f"{fault}, so the lines are measured instead; "
        f"set {option('weight')} to a column, or to {GEOMETRY!r} for this"
    )
    return None


def _false_unit(records: Records, c: int, ruler: Ruler) -> str | None:
    is_named_length = "len" in records.keys[c] or "dist" in records.keys[c]
    fault = ruler.false_unit(records.numbers(c), is_named_length)
    return fault and f"the column {shown(records.names[c])} {fault}"
