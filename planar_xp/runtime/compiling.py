"""How host code is compiled, and the array types that it works on."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from .code_cache import keep_on_disk
from .pipeline import Pipeline, share_specialisations

Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]
Numbers: TypeAlias = NDArray[Any]

# A cast for compiled code, where mixing signed and unsigned integers would give a float.
signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]

Function = TypeVar("Function", bound=Callable[..., Any])


def _jit(function: Function, *signature: Any, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(pipeline_class=Pipeline, **options)(function)
    if compiled is not function:  # It is the same under NUMBA_DISABLE_JIT.
        keep_on_disk(compiled)
        if signature:
            compiled.compile(*signature)
            compiled.disable_compile()
    return compiled


def allocating(function: Function) -> Function:
    """Compile a function that may allocate. It must return no array: Ctrl-C would garble that."""
    return _jit(function, _nrt=True)


def in_place(function: Function, *signature: Any) -> Function:
    """Compile a function that allocates nothing, and so need not count references."""
    return _jit(function, *signature, _nrt=False)


def _within(function: Function, **options: Any) -> Function:
    hidden = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    compiled = numba.njit(pipeline_class=Pipeline, error_model="numpy", **hidden, **options)(
        function
    )
    if compiled is not function:
        share_specialisations(compiled)
    return compiled


def inner(function: Function) -> Function:
    """Like `in_place`, for a function that only compiled code may call.

    It must not return an array to a function that allocates, which would then free it.
    """
    return _within(function, _nrt=False)


def inner_allocating(function: Function) -> Function:
    """Like `allocating`, for a function that only compiled code may call."""
    return _within(function, _nrt=True)


def inlined(function: Function) -> Function:
    """Like `inner`, for a few lines on a hot path."""
    return _within(function, _nrt=False, forceinline=True)


def emit_prefetch(builder: Any, pointer: Any) -> None:
    i32 = ir.IntType(32)
    shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, i32, i32, i32])
    hint = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
    builder.call(hint, [builder.bitcast(pointer, cgutils.voidptr_t), i32(0), i32(3), i32(1)])


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(_: Any, array: Any, row: Any) -> Any:
    """Start loading array[row] into the cache. Any row is safe."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        view = context.make_array(array)(context, builder, arguments[0])
        offset = builder.mul(arguments[1], builder.extract_value(view.strides, 0))
        emit_prefetch(builder, builder.gep(builder.bitcast(view.data, cgutils.voidptr_t), [offset]))

    return numba.types.void(array, numba.types.intp), emit
