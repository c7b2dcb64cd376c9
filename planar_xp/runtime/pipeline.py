"""A shorter way through Numba's compiler.

Numba optimises every function several times over and turns it into machine code, also one that only
other compiled functions call. Each caller then does all that again to its own copy. Here such a
part is only tidied, and kept as LLVM code. The function that Python calls is optimised once, with
all its parts linked in. Type inference also remembers its answers, and passes for features that the
project does not use are left out.

This overrides private methods of Numba, so it is used only with the versions in `_KNOWN_VERSIONS`.
"""

import gc
import operator
from typing import Any

import numba
from numba import types
from numba.core import codegen, compiler, typed_passes, untyped_passes
from numba.extending import intrinsic

_KNOWN_VERSIONS = (0, 62), (0, 68)
_IS_KNOWN = _KNOWN_VERSIONS[0] <= numba.version_info.short <= _KNOWN_VERSIONS[1]
# They serve closures, array expressions, overloads that ask to be inlined, and `inspect_types`.
_UNUSED_PASSES = (
    typed_passes.AnnotateTypes,
    untyped_passes.InlineClosureLikes,
    typed_passes.InlineOverloads,
    typed_passes.NopythonRewrites,
)


class _Whole(codegen.JITCodeLibrary):  # type: ignore[misc]
    """The code of a function that Python calls."""

    def _optimize_functions(self, module: Any) -> None:
        """Hot loops gain from being tidied before inlining. Unpacking arguments does not."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if function.is_declaration:
                continue
            if module.name == "wrapper":
                function.add_function_attribute("noinline")
                function.add_function_attribute("optnone")
            else:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _NoMachineCode:
    def set_env(self, name: str, environment: object) -> None:
        """An environment holds Python objects, and a part never uses any."""


class _Part(_Whole):
    """The code of a function that is only ever linked into others."""

    codegen = _NoMachineCode()

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


def _extreme(beats: Any) -> Any:
    """`min` or `max` of several numbers. Numba's own compile a function for each mix of types."""

    def extreme(typing: Any, *values: Any) -> Any:
        kind = typing.unify_types(*map(types.unliteral, values))

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            compare = context.get_function(beats, types.boolean(kind, kind))
            best, *others = (
                context.cast(builder, builder.extract_value(arguments[0], i), given, kind)
                for i, given in enumerate(signature.args[0])
            )
            for other in others:
                best = builder.select(compare(builder, (other, best)), other, best)
            return best

        is_numbers = len(values) > 1 and isinstance(kind, types.Number | types.Boolean)
        return (kind(types.StarArgTuple.from_types(values)), emit) if is_numbers else None

    return intrinsic(extreme)


_MIN, _MAX = _extreme(operator.lt), _extreme(operator.gt)
_resolved: dict[Any, Any] = {}


class _Remembering:
    """A typing context. Inference asks it about every operation again in each of its rounds."""

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_value_type(self, value: Any) -> Any:
        own = _MIN if value is min else _MAX if value is max else value
        return self._context.resolve_value_type(own)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or isinstance(function, types.Dispatcher):
            return self._context.resolve_function_type(function, arguments, keywords)
        key = function, tuple(arguments)
        if _resolved.get(key) is None:
            _resolved[key] = self._context.resolve_function_type(function, arguments, keywords)
        return _resolved[key]


class Pipeline(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        state, (passes,) = self.state, super().define_pipelines()
        # Code that counts references needs Numba's own passes, which remove most of the counting.
        if _IS_KNOWN and not state.flags.nrt:
            kind = _Part if state.flags.no_cpython_wrapper else _Whole
            state.library = kind(state.targetctx.codegen(), state.func_id.func_qualname)
            state.library.enable_object_caching()
            state.typingctx = _Remembering(state.typingctx)
            passes.passes = [step for step in passes.passes if step[0] not in _UNUSED_PASSES]
        return [passes]

    def compile_extra(self, function: Any) -> Any:
        """Compiling makes millions of objects, which the collector would walk over and over."""
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if was_collecting:
                gc.enable()


def share_specialisations(dispatcher: Any) -> None:
    """Have one version serve constants, int32 and int64, where Numba would compile one for each."""
    specialise = dispatcher.get_call_template

    def for_widest_types(arguments: Any, keywords: Any) -> Any:
        plain = map(types.unliteral, arguments)
        return specialise(tuple(types.int64 if t == types.int32 else t for t in plain), keywords)

    dispatcher.get_call_template = for_widest_types
