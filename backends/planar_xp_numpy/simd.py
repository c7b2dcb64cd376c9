"""Vector instructions for the kernels, written as LLVM IR.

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
from numba.extending import intrinsic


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

_I32, _I64 = ir.IntType(32), ir.IntType(64)


class MinPlus(NamedTuple):
    zero: Any
    one: Any


class PlusTimes(NamedTuple):
    zero: Any
    one: Any


Ring = MinPlus | PlusTimes


class _Vectors:
    """Emits the operations of one semiring on one element type."""

    def __init__(self, builder: Any, ring: Any) -> None:
        self.builder, self.tropical = builder, ring.instance_class is MinPlus
        self.size = ring.dtype.bitwidth // 8
        self.scalar = scalar = ir.DoubleType() if self.size == 8 else ir.FloatType()
        self.lanes = VECTOR_BYTES // self.size
        self.type = ir.VectorType(scalar, self.lanes)
        self.zero = ir.Constant(self.type, [float("inf") if self.tropical else 0.0] * self.lanes)

    def _call(self, name: str, result: Any, *arguments: Any) -> Any:
        signature = ir.FunctionType(result, [argument.type for argument in arguments])
        function = cgutils.get_or_insert_function(
            self.builder.module, signature, name.format(f"v{self.lanes}f{8 * self.size}")
        )
        return self.builder.call(function, arguments)

    def _pointer(self, address: Any, vector: int) -> Any:
        at = self.builder.add(address, _I64(vector * VECTOR_BYTES))
        return self.builder.inttoptr(at, self.type.as_pointer())

    def offset(self, address: Any, index: Any, stride: Any) -> Any:
        return self.builder.add(address, self.builder.mul(index, stride))

    def splat(self, value: Any) -> Any:
        empty = ir.Constant(ir.VectorType(value.type, self.lanes), ir.Undefined)
        first = self.builder.insert_element(empty, value, _I32(0))
        lane_zero = ir.Constant(ir.VectorType(_I32, self.lanes), None)
        return self.builder.shuffle_vector(first, empty, lane_zero)

    def broadcast(self, address: Any) -> Any:
        pointer = self.builder.inttoptr(address, self.scalar.as_pointer())
        return self.splat(self.builder.load(pointer, align=1))

    def load(self, address: Any, vector: int, mask: Any = None) -> Any:
        pointer = self._pointer(address, vector)
        if mask is None:
            return self.builder.load(pointer, align=1)
        return self._call("llvm.masked.load.{}.p0", self.type, pointer, _I32(1), mask, self.zero)

    def store(self, value: Any, address: Any, vector: int, mask: Any = None) -> None:
        pointer = self._pointer(address, vector)
        if mask is None:
            self.builder.store(value, pointer, align=1)
        else:
            self._call("llvm.masked.store.{}.p0", ir.VoidType(), value, pointer, _I32(1), mask)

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
    def _case(self, switch: Any, key: int, done: Any) -> Iterator[None]:
        block = self.builder.append_basic_block()
        switch.add_case(_I64(key), block)
        self.builder.position_at_end(block)
        yield
        self.builder.branch(done)

    def widths(self, columns: Any) -> Iterator[list[Any]]:
        """Branch on how many vectors `columns` fill. Yields each branch's mask per vector."""
        builder = self.builder
        whole = builder.udiv(columns, _I64(self.lanes))
        rest = builder.trunc(builder.urem(columns, _I64(self.lanes)), _I32)
        lane = ir.Constant(ir.VectorType(_I32, self.lanes), list(range(self.lanes)))
        mask = builder.icmp_signed("<", lane, self.splat(rest))
        ragged = builder.zext(builder.icmp_signed(">", rest, _I32(0)), _I64)
        vectors = builder.add(whole, ragged)
        # The last vector of a narrow panel is always masked, which halves the branches.
        mask = builder.select(builder.trunc(ragged, ir.IntType(1)), mask, builder.not_(mask))
        full = builder.icmp_signed("==", whole, _I64(TILE_VECTORS))
        done = builder.append_basic_block()
        switch = builder.switch(builder.select(full, _I64(0), vectors), done)
        with self._case(switch, 0, done):
            yield [None] * TILE_VECTORS
        for used in range(1, TILE_VECTORS + 1):
            with self._case(switch, used, done):
                yield [None] * (used - 1) + [mask]
        builder.position_at_end(done)


def _signature(ring: Any, integers: int) -> Any:
    return types.void(ring, *[types.int64] * integers)


@intrinsic  # type: ignore[untyped-decorator]
def plus(_: Any, ring: Any, a: Any, b: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _Vectors(builder, ring).plus(*arguments[1:])

    return ring.dtype(ring, ring.dtype, ring.dtype), emit


@intrinsic  # type: ignore[untyped-decorator]
def copy_row(_: Any, ring: Any, target: Any, source: Any, columns: Any) -> Any:
    """Copy up to a panel's width of entries into a panel, padded with zero to a whole vector."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        (target, source, columns), simd = arguments[1:], _Vectors(builder, ring)
        for masks in simd.widths(columns):
            for v, mask in enumerate(masks):
                simd.store(simd.load(source, v, mask), target, v)

    return _signature(ring, 3), emit


@intrinsic  # type: ignore[untyped-decorator]
def add_row(_: Any, ring: Any, target: Any, source: Any, columns: Any) -> Any:
    """target ⊕= source, over up to a panel's width of entries."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        (target, source, columns), simd = arguments[1:], _Vectors(builder, ring)
        for masks in simd.widths(columns):
            for v, mask in enumerate(masks):
                total = simd.plus(simd.load(source, v, mask), simd.load(target, v, mask))
                simd.store(total, target, v, mask)

    return _signature(ring, 3), emit


@intrinsic  # type: ignore[untyped-decorator]
def fill(_: Any, ring: Any, target: Any, vectors: Any) -> Any:
    """Set so many whole vectors to zero."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        (target, vectors), simd = arguments[1:], _Vectors(builder, ring)
        with cgutils.for_range(builder, vectors) as loop:
            simd.store(simd.zero, simd.offset(target, loop.index, _I64(VECTOR_BYTES)), 0)

    return _signature(ring, 2), emit


@intrinsic  # type: ignore[untyped-decorator]
def add_multiples(
    _: Any, ring: Any, factors: Any, target: Any, stride: Any, pivot: Any, rows: Any
) -> Any:
    """Row i ⊕= factors[i] ⊗ row `pivot`, in a matrix that is one whole vector wide."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        (factors, target, stride, pivot, rows), simd = arguments[1:], _Vectors(builder, ring)
        source = simd.load(simd.offset(target, pivot, stride), 0)
        with cgutils.for_range(builder, rows) as loop:
            factor = simd.broadcast(simd.offset(factors, loop.index, _I64(simd.size)))
            at = simd.offset(target, loop.index, stride)
            simd.store(simd.plus(simd.times(factor, source), simd.load(at, 0)), at, 0)

    return _signature(ring, 5), emit


@intrinsic  # type: ignore[untyped-decorator]
def tile(
    _: Any,
    ring: Any,
    out: Any,
    out_stride: Any,
    seed: Any,
    seed_stride: Any,
    left: Any,
    left_stride: Any,
    panel: Any,
    rows: Any,
    columns: Any,
    depth: Any,
) -> Any:
    """out = seed ⊕ left ⊗ panel on one register tile. A seed at address 0 is all zero."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        out, out_stride, seed, seed_stride, left, left_stride, panel = arguments[1:8]
        rows, columns, depth = arguments[8:]
        simd = _Vectors(builder, ring)
        # A ragged tile repeats its last row rather than branch.
        last = builder.sub(rows, _I64(1))
        row = [
            builder.select(builder.icmp_signed("<", _I64(i), rows), _I64(i), last)
            for i in range(TILE_ROWS)
        ]
        for masks in simd.widths(columns):
            cells = [(i, v) for i in range(TILE_ROWS) for v in range(len(masks))]
            best = {cell: cgutils.alloca_once_value(builder, simd.zero) for cell in cells}
            with builder.if_then(builder.icmp_signed("!=", seed, _I64(0))):
                for i, v in cells:
                    at = simd.offset(seed, row[i], seed_stride)
                    builder.store(simd.load(at, v, masks[v]), best[i, v])
            left_row = [simd.offset(left, i, left_stride) for i in row]
            with cgutils.for_range(builder, depth) as loop:
                at = simd.offset(panel, loop.index, _I64(PANEL_BYTES))
                right = [simd.load(at, v) for v in range(len(masks))]
                for i in range(TILE_ROWS):
                    a = simd.broadcast(simd.offset(left_row[i], loop.index, _I64(simd.size)))
                    for v, b in enumerate(right):
                        total = simd.plus(builder.load(best[i, v]), simd.times(a, b))
                        builder.store(total, best[i, v])
            for i, v in cells:
                at = simd.offset(out, row[i], out_stride)
                simd.store(builder.load(best[i, v]), at, v, masks[v])

    return _signature(ring, 10), emit


@intrinsic  # type: ignore[untyped-decorator]
def stack_panel(_: Any, rows: Any) -> Any:
    """The address of an aligned panel on the caller's stack. `rows` is a constant."""
    if not isinstance(rows, types.IntegerLiteral):
        return None

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        panel = cgutils.alloca_once(builder, ir.IntType(8), rows.literal_value * PANEL_BYTES)
        panel.align = 64
        return builder.ptrtoint(panel, _I64)

    return types.int64(rows), emit
