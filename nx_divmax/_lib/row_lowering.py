"""Teach numba the operations of `rows`, as LLVM vectors, which every processor can lower."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from . import rows

_INT = ir.IntType(32)


class RowType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype, self.lanes = dtype, 8 * rows.LINE // dtype.bitwidth
        super().__init__(f"Row({dtype})")


@register_model(RowType)
class _RowModel(models.PrimitiveModel):
    def __init__(self, manager: Any, row: RowType) -> None:
        number = manager.lookup(row.dtype).get_value_type()
        super().__init__(manager, row, ir.VectorType(number, row.lanes))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    table, at = signature.args[:2]
    data = context.make_array(table)(context, builder, arguments[0]).data
    pointer = context.get_value_type(RowType(table.dtype)).as_pointer()
    place = context.cast(builder, arguments[1], at, types.intp)
    return builder.gep(builder.bitcast(data, pointer), [place])


def _masked(name: str, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """LLVM's load or store of the first lanes only, which touches no memory beyond them."""
    values, at, count = signature.args[:3]
    row = RowType(values.dtype)
    vector, lanes = context.get_value_type(row), ir.VectorType(_INT, row.lanes)
    data = context.make_array(values)(context, builder, arguments[0]).data
    first = builder.gep(data, [context.cast(builder, arguments[1], at, types.intp)])
    limit = _repeated(builder, context.cast(builder, arguments[2], count, types.int32), lanes)
    mask = builder.icmp_signed("<", lanes(list(range(row.lanes))), limit)
    operands = [builder.bitcast(first, vector.as_pointer()), _INT(4), mask]
    operands = [*operands, vector(None)] if name == "load" else [arguments[3], *operands]
    kind = ir.FunctionType(vector if name == "load" else ir.VoidType(), [x.type for x in operands])
    symbol = f"llvm.masked.{name}.v{row.lanes}f{row.dtype.bitwidth}.p0"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, symbol), operands)


def _repeated(builder: Any, number: Any, vector: Any) -> Any:
    lone = builder.insert_element(vector(None), number, _INT(0))
    return _shuffled(builder, lone, [0] * vector.count)


def _shuffled(builder: Any, vector: Any, lanes: Any) -> Any:
    mask = ir.Constant(ir.VectorType(_INT, len(lanes)), list(lanes))
    return builder.shuffle_vector(vector, vector, mask)


type_callable(rows.load)(lambda _: lambda table, at: RowType(table.dtype))
type_callable(rows.store)(lambda _: lambda table, at, row: types.none)
type_callable(rows.load_part)(lambda _: lambda values, at, count: RowType(values.dtype))
type_callable(rows.store_part)(lambda _: lambda values, at, count, row: types.none)
type_callable(rows.where_positive)(lambda _: lambda row: row)
type_callable(rows.prefetch)(lambda _: lambda table, at: types.none)
type_callable(rows.dot)(lambda _: lambda a, b: a.dtype)
type_callable(rows.lead)(lambda _: lambda row: row.dtype)
type_callable(rows.positive_part)(lambda _: lambda row: row)


@lower_builtin(rows.load, types.Array, types.Integer)
def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature, arguments), align=4)


@lower_builtin(rows.store, types.Array, types.Integer, RowType)
def _store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)
    return context.get_dummy_value()


@lower_builtin(rows.load_part, types.Array, types.Integer, types.Integer)
def _load_part(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _masked("load", context, builder, signature, arguments)


@lower_builtin(rows.store_part, types.Array, types.Integer, types.Integer, RowType)
def _store_part(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    _masked("store", context, builder, signature, arguments)
    return context.get_dummy_value()


@lower_builtin(rows.prefetch, types.Array, types.Integer)
def _prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INT, _INT, _INT])
    hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    address = builder.bitcast(_address(context, builder, signature, arguments), cgutils.voidptr_t)
    builder.call(hint, [address, _INT(0), _INT(3), _INT(1)])  # to read, keep close, data
    return context.get_dummy_value()


@lower_builtin(rows.dot, RowType, RowType)
def _dot(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    terms, count = builder.fmul(*arguments), signature.args[0].lanes
    while count := count // 2:
        halves = (_shuffled(builder, terms, range(start, start + count)) for start in (0, count))
        terms = builder.fadd(*halves)
    return builder.extract_element(terms, _INT(0))


@lower_builtin(rows.lead, RowType)
def _lead(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_element(arguments[0], _INT(0))


@lower_builtin(rows.positive_part, RowType)
def _positive_part(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    row, zero = arguments[0], arguments[0].type(None)
    return builder.select(builder.fcmp_ordered(">", row, zero), row, zero)


@lower_builtin(rows.where_positive, RowType)
def _where_positive(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    row = arguments[0]
    return builder.uitofp(builder.fcmp_ordered(">", row, row.type(None)), row.type)


def _arithmetic(instruction: str, *operators: Any) -> None:
    def result(a: Any, b: Any) -> RowType | None:
        row, other = (a, b) if isinstance(a, RowType) else (b, a)
        fits = other == row or isinstance(other, types.Number)
        return row if isinstance(row, RowType) and fits else None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        row, operands = signature.return_type, []
        for kind, value in zip(signature.args, arguments, strict=True):
            if kind != row:
                number = context.cast(builder, value, kind, row.dtype)
                value = _repeated(builder, number, context.get_value_type(row))
            operands.append(value)
        return getattr(builder, instruction)(*operands, flags=["contract"])

    for symbol in operators:
        type_callable(symbol)(lambda _: result)
        for kinds in ((RowType, RowType), (types.Number, RowType), (RowType, types.Number)):
            lower_builtin(symbol, *kinds)(lower)


_arithmetic("fadd", operator.add, operator.iadd)
_arithmetic("fsub", operator.sub, operator.isub)
_arithmetic("fmul", operator.mul, operator.imul)
