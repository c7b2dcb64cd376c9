"""Lengths that arrive on a device, and stay there until the host asks for them."""

from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from typing import Any, NamedTuple

import array_api_compat as compat
import numpy as np

from ..runtime.compiling import Floats
from . import checks
from .arrays import Array, Origin, origin_of, to_numpy
from .lengths import TOLERANCE, Lengths, sample_of, tolerance_of
from .topology import Topology


def on_its_device(x: Array) -> AbstractContextManager[Any]:
    """CuPy computes on the current device, and other libraries on that of the operands."""
    return x.device if compat.is_cupy_array(x) else nullcontext()


def real_on_a_device(x: Any) -> Array | None:
    """`x` if it holds real numbers, on a device that can check them in float64."""
    if (origin := origin_of(x)) is None or not compat.is_writeable_array(x):
        return None
    if compat.is_torch_array(x):
        x, stays = x.detach(), x.is_cuda
    elif not (stays := compat.is_cupy_array(x)):
        info = origin.xp.__array_namespace_info__()
        is_elsewhere = origin.device != info.default_device()
        stays = is_elsewhere and "float64" in info.dtypes(device=origin.device)
    return x if stays and origin.xp.isdtype(x.dtype, ("integral", "real floating")) else None


class _Summary(NamedTuple):
    """`least` is NaN if any length is. `largest` and `typical` count a closed arc as 0."""

    least: float
    largest: float
    typical: float
    whole: float


class _Held:
    """A float64 array on a device, and what the host has learnt of it."""

    def __init__(self, array: Array) -> None:
        self.array, self.xp = array, compat.array_namespace(array)

    @cached_property
    def summary(self) -> _Summary:
        """Reading this back waits until the array is written, so any stream may then use it."""
        xp, x = self.xp, self.array
        with on_its_device(x):
            finite = xp.where(x < np.inf, x, xp.zeros_like(x[:1]))
            sample, whole = sample_of(finite), xp.astype(xp.all(xp.floor(x) == x), xp.float64)
            found = xp.stack([xp.min(x), xp.max(finite), xp.mean(sample), whole])
            return _Summary(*to_numpy(found).tolist())

    @cached_property
    def on_host(self) -> Floats:
        with on_its_device(self.array):
            return np.require(to_numpy(self.array), requirements=("C", "A", "W"))


class ResidentLengths(Lengths):
    """Lengths on a device. There is at least one, and none is negative.

    `values` copies them to the host on first use.
    """

    _held: _Held

    def __init__(self, topology: Topology, held: _Held, tolerance: float) -> None:
        vars(self).update(topology=topology, _held=held, tolerance=tolerance)

    @property
    def array(self) -> Array:
        return self._held.array

    @property
    def values(self) -> Floats:
        return self._held.on_host

    @cached_property
    def reversed(self) -> Lengths:
        return ResidentLengths(self.topology.reversed(), self._held, self.tolerance)

    @property
    def has_negative(self) -> bool:
        return False

    @property
    def has_zero(self) -> bool:
        return self._held.summary.least == 0

    @cached_property
    def largest(self) -> float:
        return self._held.summary.largest

    @cached_property
    def typical(self) -> float:
        return self._held.summary.typical

    @cached_property
    def whole(self) -> bool:
        return self.largest <= checks.EXACT_LIMIT and bool(self._held.summary.whole)

    def with_values(self, values: Floats) -> Lengths:
        return Lengths(self.topology, values, self.tolerance)

    def with_array(self, array: Array) -> "ResidentLengths":
        return ResidentLengths(self.topology, _Held(array), self.tolerance)

    def twice(self, topology: Topology) -> Lengths:
        with on_its_device(self.array):
            held = _Held(self._held.xp.concat([self.array, self.array]))
        _ = held.summary  # Waits for the copy.
        return ResidentLengths(topology, held, self.tolerance)

    def is_on(self, xp: Any, device: Any) -> bool:
        return origin_of(self.array) == Origin(xp, device)


def checked_lengths(topology: Topology, length: Any) -> Lengths:
    """A private copy, which stays on its device if it can.

    Negative lengths go to the host, and so do any that might be invalid, for the host's checks to
    judge.
    """
    m, given = len(topology.tail), real_on_a_device(length)
    if given is not None and m and tuple(given.shape) == (m,):
        xp = compat.array_namespace(given)
        with on_its_device(given):
            held = _Held(xp.astype(given, xp.float64, copy=True))
        is_float = xp.isdtype(given.dtype, "real floating")
        most = checks.MAX_LENGTH if is_float else checks.EXACT_LIMIT - 1
        if held.summary.least >= 0 and held.summary.largest <= most:
            is_narrow = is_float and xp.finfo(given.dtype).bits <= 32
            tolerance = tolerance_of(np.dtype("float32")) if is_narrow else TOLERANCE
            return ResidentLengths(topology, held, tolerance)
    return Lengths.checked(topology, length)
