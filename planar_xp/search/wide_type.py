"""Teaching Numba the 128-bit integers of `wide.py`, which imports this only to compile."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

_I64, _I128 = ir.IntType(64), ir.IntType(128)


class _WideType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="planar_xp.wide")


_WIDE = _WideType()


@register_model(_WideType)
class _WideModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, wide: Any) -> None:
        super().__init__(manager, wide, _I128)


def _define(function: Any, result: Any, instruction: Any) -> None:
    def typer(_: Any, a: Any, b: Any) -> Any:
        return result(a, b), lambda context, builder, signature, ab: instruction(builder, *ab)

    emit = intrinsic(typer)

    def select(a, b):  # type: ignore[no-untyped-def]  # Numba compares the signatures.
        return (lambda a, b: emit(a, b)) if a == b == _WIDE else None

    overload(function, jit_options={"forceinline": True})(select)


for _function in (operator.add, operator.iadd):
    _define(_function, _WIDE, ir.IRBuilder.add)
for _function in (operator.sub, operator.isub):
    _define(_function, _WIDE, ir.IRBuilder.sub)
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _define(
        getattr(operator, _name), types.boolean, lambda b, x, y, s=_sign: b.icmp_signed(s, x, y)
    )


@intrinsic  # type: ignore[untyped-decorator]
def shifted_up(_: Any, value: Any, bits: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.shl(*(builder.sext(argument, _I128) for argument in arguments))

    return _WIDE(types.int64, types.int64), emit


@intrinsic  # type: ignore[untyped-decorator]
def shifted_down(_: Any, value: Any, bits: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.trunc(builder.ashr(arguments[0], builder.sext(arguments[1], _I128)), _I64)

    return types.int64(_WIDE, types.int64), emit


@intrinsic  # type: ignore[untyped-decorator]
def widened(_: Any, array: Any) -> Any:
    """A complex128 array, read as wide integers."""
    result = array.copy(dtype=_WIDE)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        old = context.make_array(array)(context, builder, arguments[0])
        new = context.make_array(result)(context, builder)
        for field in ("meminfo", "parent", "nitems", "itemsize", "shape", "strides"):
            setattr(new, field, getattr(old, field))
        new.data = builder.bitcast(old.data, _I128.as_pointer())
        if context.enable_nrt:
            context.nrt.incref(builder, array, arguments[0])
        return new._getvalue()

    return result(array), emit
