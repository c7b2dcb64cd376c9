"""Vector loops over rows, from which the elimination and the sweeps are made.

Rows are given by raw addresses: `peek` reads an entry and `poke` writes one. Sum, product and zero
are those of the semiring `ring`. For (min,+), which is also called *tropical*, zero is inf.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from planar_xp.runtime.compiling import emit_prefetch, inlined, signed

from .simd import I32, I64, VECTOR_BYTES, Conductances, Ring, Vectors, void_signature

# A strip is the part of a row that `combine` keeps in registers. This many vectors are enough to
# hide the latency of their updates.
STRIP_VECTORS = 8
STRIP_BYTES = STRIP_VECTORS * VECTOR_BYTES
# So many rows of one strip fill half of the first-level cache.
CACHED_ROWS = 16384 // STRIP_BYTES
LINE_BYTES = 64


@inlined
def address(x: Any) -> int:
    return signed(x.ctypes.data)


@intrinsic  # type: ignore[untyped-decorator]
def peek(_: Any, ring: Any, at: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return Vectors(builder, ring).entry(arguments[1])

    return ring.dtype(ring, types.int64), emit


@intrinsic  # type: ignore[untyped-decorator]
def poke(_: Any, ring: Any, at: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], builder.inttoptr(arguments[1], arguments[2].type.as_pointer()))

    return types.void(ring, types.int64, ring.dtype), emit


@intrinsic  # type: ignore[untyped-decorator]
def fetch(_: Any, at: Any) -> Any:
    """Start loading a line into the cache. Any address is safe."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        emit_prefetch(builder, builder.inttoptr(arguments[0], cgutils.voidptr_t))

    return types.void(types.int64), emit


@intrinsic  # type: ignore[untyped-decorator]
def plus(_: Any, ring: Any, a: Any, b: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return Vectors(builder, ring).plus(*arguments[1:])

    return ring.dtype(ring, ring.dtype, ring.dtype), emit


@intrinsic  # type: ignore[untyped-decorator]
def times(_: Any, ring: Any, a: Any, b: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return Vectors(builder, ring).times(*arguments[1:])

    return ring.dtype(ring, ring.dtype, ring.dtype), emit


@intrinsic  # type: ignore[untyped-decorator]
def is_tropical(_: Any, ring: Any) -> Any:
    """Whether the semiring is (min,+). A constant, so what only (+,×) needs is compiled away."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return ir.IntType(1)(Vectors(builder, ring).tropical)

    return types.boolean(ring), emit


@intrinsic  # type: ignore[untyped-decorator]
def sums_rows(_: Any, ring: Any) -> Any:
    """Likewise a constant."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return ir.IntType(1)(ring.instance_class is Conductances)

    return types.boolean(ring), emit


@inlined
def star(ring: Ring, diagonal: float) -> float:
    """The star of a semiring other than (min,+)."""
    if sums_rows(ring):
        return 1 / diagonal if diagonal > 0 else 0.0
    return 1 / (1 - diagonal)


@intrinsic  # type: ignore[untyped-decorator]
def entry_bytes(_: Any, ring: Any) -> Any:
    """A constant, which an array's `itemsize` is not."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return I64(ring.dtype.bitwidth // 8)

    return types.int64(ring), emit


@inlined
def vectors_in(size: int) -> int:
    """How many vectors hold so many bytes."""
    return signed(np.uint64(size + VECTOR_BYTES - 1) // np.uint64(VECTOR_BYTES))


@intrinsic  # type: ignore[untyped-decorator]
def fill(_: Any, ring: Any, target: Any, vectors: Any) -> Any:
    """Set so many whole vectors to zero."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        (target, vectors), simd = arguments[1:], Vectors(builder, ring)
        with cgutils.for_range(builder, vectors) as loop:
            simd.store(simd.zero, simd.offset(target, loop.index, I64(VECTOR_BYTES)), 0)

    return void_signature(ring, 2), emit


@intrinsic  # type: ignore[untyped-decorator]
def combine(
    _: Any,
    ring: Any,
    out: Any,
    seed: Any,
    vectors: Any,
    weight: Any,
    step: Any,
    growth: Any,
    base: Any,
    offsets: Any,
    count: Any,
) -> Any:
    """out = seed ⊕ the sum of weight[t] ⊗ the row at base + offsets[t], over up to a strip.

    A seed at address 0 is all zero. Weights lie `step` bytes apart, and that grows by `growth`
    each time, as it does down a column of a triangle. `offsets` is the address of int64s.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        out, seed, vectors, weight, step, growth, base, offsets, count = arguments[1:]
        simd, done = Vectors(builder, ring), builder.append_basic_block()
        at, apart = (cgutils.alloca_once_value(builder, value) for value in (weight, step))
        listed = builder.inttoptr(offsets, I64.as_pointer())
        switch = builder.switch(vectors, done)
        for used in range(1, STRIP_VECTORS + 1):
            with simd.case(switch, used, done):
                totals = [cgutils.alloca_once_value(builder, simd.zero) for _ in range(used)]
                with builder.if_then(builder.icmp_signed("!=", seed, I64(0))):
                    for v, total in enumerate(totals):
                        builder.store(simd.load(seed, v), total)
                with cgutils.for_range(builder, count) as loop:
                    row = builder.add(base, builder.load(builder.gep(listed, [loop.index])))
                    factor = simd.broadcast(builder.load(at))
                    builder.store(builder.add(builder.load(at), builder.load(apart)), at)
                    builder.store(builder.add(builder.load(apart), growth), apart)
                    for v, total in enumerate(totals):
                        term = simd.times(factor, simd.load(row, v))
                        builder.store(simd.plus(builder.load(total), term), total)
                for v, total in enumerate(totals):
                    simd.store(builder.load(total), out, v)
        builder.position_at_end(done)

    return void_signature(ring, 9), emit


@intrinsic  # type: ignore[untyped-decorator]
def multiple(_: Any, ring: Any, out: Any, factor: Any, row: Any, vectors: Any) -> Any:
    """out = factor ⊗ row, over whole vectors."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        (out, factor, row, vectors), simd = arguments[1:], Vectors(builder, ring)
        with cgutils.for_range(builder, vectors) as loop:
            to, at = (simd.offset(x, loop.index, I64(VECTOR_BYTES)) for x in (out, row))
            simd.store(simd.times(simd.splat(factor), simd.load(at, 0)), to, 0)

    return types.void(ring, types.int64, ring.dtype, types.int64, types.int64), emit


@intrinsic  # type: ignore[untyped-decorator]
def add_multiple(_: Any, ring: Any, out: Any, factor: Any, row: Any, count: Any) -> Any:
    """out[j] ⊕= factor ⊗ row[j] for j below `count`. `out` must have room for one more vector."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        (out, factor, row, count), simd = arguments[1:], Vectors(builder, ring)
        factors, lanes = simd.splat(factor), I64(simd.lanes)

        def add(vector: Any, mask: Any) -> None:
            to, at = (simd.offset(x, vector, I64(VECTOR_BYTES)) for x in (out, row))
            old = simd.load(to, 0)
            new = simd.plus(simd.times(simd.load(at, 0, mask), factors), old)
            # A masked store would stall the loads that follow it.
            simd.store(new if mask is None else builder.select(mask, new, old), to, 0)

        whole = builder.udiv(count, lanes)
        with cgutils.for_range(builder, whole) as loop:
            add(loop.index, None)
        add(whole, simd.first_lanes(builder.urem(count, lanes)))

    return types.void(ring, types.int64, ring.dtype, types.int64, types.int64), emit


@intrinsic  # type: ignore[untyped-decorator]
def dot(_: Any, ring: Any, left: Any, right: Any, count: Any) -> Any:
    """The sum of left[j] ⊗ right[j] for j below `count`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (left, right, count), simd = arguments[1:], Vectors(builder, ring)
        total, lanes = cgutils.alloca_once_value(builder, simd.zero), I64(simd.lanes)

        def add(vector: Any, mask: Any) -> Any:
            at = (simd.offset(row, vector, I64(VECTOR_BYTES)) for row in (left, right))
            return simd.plus(builder.load(total), simd.times(*(simd.load(x, 0, mask) for x in at)))

        whole = builder.udiv(count, lanes)
        with cgutils.for_range(builder, whole) as loop:
            builder.store(add(loop.index, None), total)
        folded, half = add(whole, simd.first_lanes(builder.urem(count, lanes))), simd.lanes
        while half := half // 2:
            turn = [(lane + half) % simd.lanes for lane in range(simd.lanes)]
            order = ir.Constant(ir.VectorType(I32, simd.lanes), turn)
            folded = simd.plus(folded, builder.shuffle_vector(folded, folded, order))
        return builder.extract_element(folded, I32(0))

    return ring.dtype(ring, *[types.int64] * 3), emit


@intrinsic  # type: ignore[untyped-decorator]
def stream_line(_: Any, ring: Any, like: Any, out: Any, base: Any, offsets: Any) -> Any:
    """Fill the cache line at `out` with the entries at base + offsets[t], in the type of `like`.

    The line goes straight to memory, which spares reading what it held. See `end_streaming`.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        (out, base, offsets), simd = arguments[2:], Vectors(builder, ring)
        count, listed = 8 * LINE_BYTES // like.dtype.bitwidth, I64.as_pointer()
        line = ir.Constant(ir.VectorType(simd.scalar, count), ir.Undefined)
        for t in range(count):
            offset = builder.load(builder.gep(builder.inttoptr(offsets, listed), [I64(t)]))
            line = builder.insert_element(line, simd.entry(builder.add(base, offset)), I32(t))
        if like.dtype != ring.dtype:
            line = builder.fpext(line, ir.VectorType(ir.DoubleType(), count))
        store = builder.store(line, builder.inttoptr(out, line.type.as_pointer()), LINE_BYTES)
        store.set_metadata("nontemporal", builder.module.add_metadata([I32(1)]))

    return types.void(ring, like, *[types.int64] * 3), emit


@intrinsic  # type: ignore[untyped-decorator]
def end_streaming(_: Any) -> Any:
    """Wait until other threads can see the streamed lines."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.fence("seq_cst")

    return types.void(), emit
