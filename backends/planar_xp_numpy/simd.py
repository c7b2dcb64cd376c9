"""Vector instructions, from which `tiles.py` and `rows.py` write loops as LLVM IR.

The IR names no instruction set. Only the shape of the register tile depends on the processor.
Operands are raw addresses with strides in bytes. The type of a leading `ring` picks the semiring
and the element type.
"""

import platform
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features


def tile_shape(machine: str, features: str) -> tuple[int, int, int]:
    """Bytes per vector, and rows and vectors per tile, such that the tile stays in registers."""
    enabled = features.split(",")
    if "+avx512f" in enabled:
        return 64, 4, 4
    if "+avx" in enabled:
        return 32, 4, 2
    return (16, 4, 4) if machine.lower() in ("aarch64", "arm64") else (16, 4, 2)


MACHINE = platform.machine()
VECTOR_BYTES, TILE_ROWS, TILE_VECTORS = tile_shape(
    MACHINE, get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
)
PANEL_BYTES = VECTOR_BYTES * TILE_VECTORS

I32, I64 = ir.IntType(32), ir.IntType(64)


class MinPlus(NamedTuple):
    zero: Any
    one: Any


class PlusTimes(NamedTuple):
    zero: Any
    one: Any


class Conductances(NamedTuple):
    zero: Any
    one: Any


Ring = MinPlus | PlusTimes | Conductances


class Vectors:
    """Emits the operations of one semiring on one element type."""

    def __init__(self, builder: Any, ring: Any, lanes: int = 0) -> None:
        self.builder, self.tropical = builder, ring.instance_class is MinPlus
        self.size = ring.dtype.bitwidth // 8
        self.scalar = scalar = ir.DoubleType() if self.size == 8 else ir.FloatType()
        self.lanes = lanes or VECTOR_BYTES // self.size
        self.type = ir.VectorType(scalar, self.lanes)
        self.zero = ir.Constant(self.type, [float("inf") if self.tropical else 0.0] * self.lanes)

    def _call(self, name: str, result: Any, *arguments: Any) -> Any:
        signature = ir.FunctionType(result, [argument.type for argument in arguments])
        function = cgutils.get_or_insert_function(
            self.builder.module, signature, name.format(f"v{self.lanes}f{8 * self.size}")
        )
        return self.builder.call(function, arguments)

    def _pointer(self, address: Any, vector: int) -> Any:
        at = self.builder.add(address, I64(vector * VECTOR_BYTES))
        return self.builder.inttoptr(at, self.type.as_pointer())

    def offset(self, address: Any, index: Any, stride: Any) -> Any:
        return self.builder.add(address, self.builder.mul(index, stride))

    def splat(self, value: Any) -> Any:
        empty = ir.Constant(ir.VectorType(value.type, self.lanes), ir.Undefined)
        first = self.builder.insert_element(empty, value, I32(0))
        lane_zero = ir.Constant(ir.VectorType(I32, self.lanes), None)
        return self.builder.shuffle_vector(first, empty, lane_zero)

    def entry(self, address: Any) -> Any:
        return self.builder.load(self.builder.inttoptr(address, self.scalar.as_pointer()), align=1)

    def broadcast(self, address: Any) -> Any:
        return self.splat(self.entry(address))

    def load(self, address: Any, vector: int, mask: Any = None) -> Any:
        pointer = self._pointer(address, vector)
        if mask is None:
            return self.builder.load(pointer, align=1)
        return self._call("llvm.masked.load.{}.p0", self.type, pointer, I32(1), mask, self.zero)

    def store(self, value: Any, address: Any, vector: int, mask: Any = None) -> None:
        pointer = self._pointer(address, vector)
        if mask is None:
            self.builder.store(value, pointer, align=1)
        else:
            self._call("llvm.masked.store.{}.p0", ir.VoidType(), value, pointer, I32(1), mask)

    def first_lanes(self, count: Any) -> Any:
        """The mask of the lanes below `count`."""
        lane = ir.Constant(ir.VectorType(I32, self.lanes), list(range(self.lanes)))
        return self.builder.icmp_signed("<", lane, self.splat(self.builder.trunc(count, I32)))

    def plus(self, a: Any, b: Any) -> Any:
        if not self.tropical:
            return self.builder.fadd(a, b, flags=["contract"])
        # Each form is one instruction on its own architecture, and several on the other.
        if MACHINE.lower() in ("aarch64", "arm64") and a.type == self.type:
            return self._call("llvm.minnum.{}", self.type, a, b)
        return self.builder.select(self.builder.fcmp_ordered("<", a, b), a, b)

    def times(self, a: Any, b: Any) -> Any:
        return (
            self.builder.fadd(a, b)
            if self.tropical
            else self.builder.fmul(a, b, flags=["contract"])
        )

    @contextmanager
    def case(self, switch: Any, key: int, done: Any) -> Iterator[None]:
        block = self.builder.append_basic_block()
        switch.add_case(I64(key), block)
        self.builder.position_at_end(block)
        yield
        self.builder.branch(done)

    def widths(self, columns: Any) -> Iterator[list[Any]]:
        """Branch on how many vectors `columns` fill. Yields each branch's mask per vector."""
        builder = self.builder
        whole = builder.udiv(columns, I64(self.lanes))
        rest = builder.urem(columns, I64(self.lanes))
        mask = self.first_lanes(rest)
        ragged = builder.zext(builder.icmp_signed(">", rest, I64(0)), I64)
        vectors = builder.add(whole, ragged)
        # The last vector of a narrow panel is always masked, which halves the branches.
        mask = builder.select(builder.trunc(ragged, ir.IntType(1)), mask, builder.not_(mask))
        full = builder.icmp_signed("==", whole, I64(TILE_VECTORS))
        done = builder.append_basic_block()
        switch = builder.switch(builder.select(full, I64(0), vectors), done)
        with self.case(switch, 0, done):
            yield [None] * TILE_VECTORS
        for used in range(1, TILE_VECTORS + 1):
            with self.case(switch, used, done):
                yield [None] * (used - 1) + [mask]
        builder.position_at_end(done)


def void_signature(ring: Any, integers: int) -> Any:
    return types.void(ring, *[types.int64] * integers)
