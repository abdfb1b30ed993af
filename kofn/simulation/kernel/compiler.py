"""How the kernel's functions are compiled.

There are two builds of the same source. The basic one leaves out every `extension`, and serves the cases that use none.
"""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any, TypeVar, cast

from llvmlite import ir
from numba.core import compiler, types
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.extending import intrinsic, lower_builtin, type_callable

Function = TypeVar("Function", bound=Callable[..., Any])


class _Piece(JITCodeLibrary):
    """Code that is optimised once, as part of the whole. numba would do it again in every caller, five times slower."""

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _build_of(arguments: tuple) -> bool | None:
    """Whether these are the extended build's arguments; None where the world is not the first of them."""
    return getattr(arguments[0], "is_extended", None)


def _widened(given: tuple) -> tuple:
    """So that constants and narrow integers do not each get a copy of the function."""
    plain = map(types.unliteral, given)
    return tuple(types.int64 if isinstance(kind, types.Integer) and kind.signed else kind for kind in plain)


@cache
def _compile(function: Callable[..., Any], arguments: tuple) -> Any:
    flags: Any = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.no_rewrites = True
    flags.error_model = "numpy"
    # As one function, the basic build keeps its state in registers. The extended one would take minutes to compile.
    flags.forceinline = not _build_of(arguments)
    context = cpu_target.target_context
    library = _Piece(context.codegen(), function.__name__)
    result = compiler.compile_extra(cpu_target.typing_context, context, function, arguments, None, flags, {}, library)
    library.finalize()
    return result


def _declare(function: Function, *, is_extension: bool) -> Function:
    def is_left_out(arguments: tuple) -> bool:
        return is_extension and not _build_of(arguments)

    @wraps(function)
    def return_type(*given: Any) -> Any:
        arguments = _widened(given)
        return types.boolean if is_left_out(arguments) else _compile(function, arguments).signature.return_type

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        arguments = _widened(signature.args)
        if is_left_out(arguments):
            return context.get_constant(types.boolean, False)
        result = _compile(function, arguments)
        values = [context.cast(builder, *each) for each in zip(values, signature.args, arguments, strict=True)]
        context.add_linking_libs([result.library])
        # Nothing in the kernel raises, so there is no status to check.
        return context.call_internal_no_propagate(builder, result.fndesc, result.signature, values)[1]

    type_callable(function)(lambda _context: return_type)
    lower_builtin(function, types.VarArg(types.Any))(generate)
    return function


def compiled(function: Function) -> Function:
    """A function of both builds."""
    return _declare(function, is_extension=False)


def extension(function: Function) -> Function:
    """A function of the extended build. In the basic one a call does nothing, and gives False."""
    return _declare(function, is_extension=True)


@cast(Any, intrinsic)
def is_extended(_context: Any, world: Any) -> tuple:
    """A constant in each build."""
    return types.boolean(world), lambda context, *_: context.get_constant(types.boolean, world.is_extended)


@cast(Any, intrinsic)
def rarely(_context: Any, _condition: Any) -> tuple:
    """The condition itself, with a hint that keeps what it guards out of the common path."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        bit = ir.IntType(1)
        expect = builder.module.declare_intrinsic("llvm.expect", [bit], ir.FunctionType(bit, [bit, bit]))
        return builder.call(expect, [arguments[0], bit(0)])

    return types.boolean(types.boolean), generate
