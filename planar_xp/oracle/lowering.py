"""The vector loop of `climbing.py`, which imports this only to compile."""

from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..runtime.compiling import emit_prefetch


@intrinsic  # type: ignore[untyped-decorator]
def lower(_: Any, vector: Any, at: Any, count: Any, side: Any, rows: Any, bases: Any) -> Any:
    """vector[at + j] = min(itself, each bases[r] + side[rows[r] + j]) for j below `count`.

    Rows are short, so the compiler's own vector loop would leave most of each to a scalar one.
    A climb reads the rows from the last to the first, which the processor does not foresee, so
    the memory before them is prefetched.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        lanes, i32, i64 = 256 // vector.dtype.bitwidth, ir.IntType(32), ir.IntType(64)
        starts, values = (cgutils.unpack_tuple(builder, both) for both in arguments[4:])
        count, kind = arguments[2], ir.VectorType(values[0].type, lanes)

        def splat(value: Any) -> Any:
            empty = ir.Constant(ir.VectorType(value.type, lanes), ir.Undefined)
            first = builder.insert_element(empty, value, i32(0))
            return builder.shuffle_vector(
                first, empty, ir.Constant(ir.VectorType(i32, lanes), None)
            )

        def pointer(k: int, index: Any) -> Any:
            data = context.make_array(signature.args[k])(context, builder, arguments[k]).data
            return builder.bitcast(builder.gep(data, [index]), kind.as_pointer())

        def least(a: Any, b: Any) -> Any:
            return builder.select(builder.fcmp_ordered("<", a, b), a, b)

        def step(index: Any, used: Any = None) -> None:
            sums = [
                builder.fadd(splat(value), builder.load(builder.gep(row, [index]), align=1))
                for row, value in zip(sources, values, strict=True)
            ]
            new, to = reduce(least, sums), builder.gep(target, [index])
            if used is not None:
                new = builder.select(used, new, ir.Constant(kind, [float("inf")] * lanes))
            builder.store(least(new, builder.load(to, align=1)), to, 1)

        target, sources = pointer(0, arguments[1]), [pointer(3, start) for start in starts]
        whole = builder.udiv(count, i64(lanes))
        with cgutils.for_range(builder, whole) as loop:
            step(loop.index)
            ahead = builder.mul(builder.add(loop.index, i64(1)), i64(-len(sources)))
            for line in range(0, len(sources), 2):
                emit_prefetch(builder, builder.gep(sources[0], [builder.add(ahead, i64(line))]))
        rest = splat(builder.trunc(builder.urem(count, i64(lanes)), i32))
        step(whole, builder.icmp_signed("<", ir.Constant(rest.type, list(range(lanes))), rest))

    return types.void(vector, types.int64, types.int64, side, rows, bases), emit
