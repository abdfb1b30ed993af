"""How the kernel's functions are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from llvmlite import ir
from numba import boolean, intp, njit
from numba.core import cgutils
from numba.core.types import unliteral
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])
Record = Any  # one element of a structured array, with its fields as attributes

# Without numba's runtime nothing is reference-counted, so small functions that pass arrays around cost nothing.
_OPTIONS: Any = {"_nrt": False, "error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def inlined(function: Function) -> Function:
    compiled: Any = njit(forceinline=True, **_OPTIONS)(function)
    # numba would compile a copy for each constant argument. Inlining folds the constants anyway.
    template = compiled.get_call_template
    compiled.get_call_template = lambda arguments, keywords: template([unliteral(a) for a in arguments], keywords)
    return cast(Function, compiled)


@cast(Any, intrinsic)
def on_the_stack(_context: Any, array: Any) -> tuple:
    """A copy of the array's first record. Nothing else can point to it, so its fields can live in registers."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        source = context.make_array(array)(context, builder, arguments[0]).data
        copy = cgutils.alloca_once(builder, source.type.pointee)
        copy.align = 8
        cgutils.raw_memcpy(builder, copy, source, context.get_constant(intp, 1), array.dtype.size)
        return copy

    return array.dtype(array), generate


@cast(Any, intrinsic)
def rarely(_context: Any, _condition: Any) -> tuple:
    """The condition itself, with a hint that keeps what it guards out of the common path."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        bit = ir.IntType(1)
        expect = builder.module.declare_intrinsic("llvm.expect", [bit], ir.FunctionType(bit, [bit, bit]))
        return builder.call(expect, [arguments[0], bit(0)])

    return boolean(boolean), generate
