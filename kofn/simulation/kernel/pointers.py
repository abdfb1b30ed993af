"""The world as compiled code holds it: one pointer to a table of pointers.

numba passes a tuple of arrays as seven words for each, which slows the compiler and every call that is not inlined.
"""

import operator
from typing import Any, cast

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_builtin, lower_getattr_generic, models, register_model

_SINGLE_RECORDS = ("case", "batch", "state")


class _Rows(types.CPointer):
    """Of a record type. Indices are not checked, and negative ones do not count from the end."""


class _World(types.Type):
    def __init__(self, members: dict[str, Any], is_extended: bool) -> None:
        self.members, self.is_extended = members, is_extended
        super().__init__("extended_world" if is_extended else "basic_world")


register_model(_Rows)(models.PointerModel)
register_model(_World)(models.OpaqueModel)


@lower_builtin(operator.getitem, _Rows, types.Integer)
def _row(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    return builder.gep(arguments[0], [arguments[1]], inbounds=True)


@infer_getattr
class _WorldAttributes(AttributeTemplate):
    key = _World

    def generic_resolve(self, world: _World, name: str) -> Any:
        return world.members.get(name)


def _member_address(context: Any, builder: Any, world: _World, table: Any, name: str) -> Any:
    pointers = builder.bitcast(table, context.get_value_type(world.members[name]).as_pointer())
    return builder.gep(pointers, [ir.IntType(64)(list(world.members).index(name))], inbounds=True)


@lower_getattr_generic(_World)
def _member(context: Any, builder: Any, world: _World, table: Any, name: str) -> Any:
    return builder.load(_member_address(context, builder, world, table, name))


def _member_type(name: str, array: Any) -> Any:
    if name in _SINGLE_RECORDS:
        return array.dtype
    return _Rows(array.dtype) if isinstance(array.dtype, types.Record) else types.CPointer(array.dtype)


def _on_the_stack(context: Any, builder: Any, source: Any, record: Any) -> Any:
    """A copy that nothing else can point to, so that its fields can live in registers."""
    copy = cgutils.alloca_once(builder, source.type.pointee)
    copy.align = 8
    cgutils.raw_memcpy(builder, copy, source, context.get_constant(types.intp, 1), record.size)
    return copy


def _attach(arrays: Any, *, is_extended: bool) -> tuple:
    fields = dict(zip(arrays.fields, arrays.types, strict=True))
    world = _World({name: _member_type(name, array) for name, array in fields.items()}, is_extended)
    copied = _SINGLE_RECORDS if is_extended else (*_SINGLE_RECORDS, "crews")  # the basic build has one kind of crew

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        table = cgutils.alloca_once(builder, ir.ArrayType(cgutils.voidptr_t, len(fields)))
        for position, (name, array) in enumerate(fields.items()):
            data = context.make_array(array)(context, builder, builder.extract_value(arguments[0], position)).data
            if name in copied:
                data = _on_the_stack(context, builder, data, array.dtype)
            builder.store(data, _member_address(context, builder, world, table, name))
        return builder.bitcast(table, cgutils.voidptr_t)

    return world(arrays), generate


@cast(Any, intrinsic)
def basic_world(_context: Any, arrays: Any) -> tuple:
    return _attach(arrays, is_extended=False)


@cast(Any, intrinsic)
def extended_world(_context: Any, arrays: Any) -> tuple:
    return _attach(arrays, is_extended=True)
