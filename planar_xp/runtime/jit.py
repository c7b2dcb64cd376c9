"""Handing functions to Numba. Only `compiling.load_numba` imports this module."""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, event
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from . import notice, sources
from .code_cache import keep_on_disk
from .pipeline import Pipeline, share_specialisations


def dispatcher(function: Callable[..., Any], options: dict[str, Any], *signature: Any) -> Any:
    """With a signature, it is compiled at once and for that alone."""
    common = {"error_model": "numpy", "no_cfunc_wrapper": True, "pipeline_class": Pipeline}
    compiled = numba.njit(**common, **options)(function)
    if compiled is function:  # As under NUMBA_DISABLE_JIT.
        return compiled
    if options.get("no_cpython_wrapper"):
        share_specialisations(compiled)
    else:
        keep_on_disk(compiled)
        if signature:
            compiled.compile(*signature)
            compiled.disable_compile()
    return compiled


def type_of_intrinsic(function: Any) -> Any:
    cpu_target.typing_context.refresh()  # It may have been defined during this compilation.
    return cpu_target.typing_context.resolve_value_type(function)


class _Stopwatch(event.Listener):  # type: ignore[misc]
    """Times the compiling of our own functions, and not that of the user's."""

    def on_start(self, compiling: Any) -> None:
        if sources.is_own(compiling.data["dispatcher"].py_func.__module__):
            notice.NOTICE.start()

    def on_end(self, compiling: Any) -> None:
        if sources.is_own(compiling.data["dispatcher"].py_func.__module__):
            notice.NOTICE.stop()


event.register("numba:compile", _Stopwatch())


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
