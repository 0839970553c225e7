"""A numba type for eight doubles, with loads and stores at raw addresses.

LLVM lowers it to whatever the CPU has: one AVX-512 register, two of AVX2, four of NEON. Unlike
auto-vectorised loops, these need no remainder loop or alias check, and sum in one order everywhere.
Rows must be padded with zeros to a multiple of LINE, which `memory.rows` does.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

from ..memory import LINE

PREFETCH = 512  # doubles to read ahead of the next set's row: 4 KiB hid the most latency of 0.5 to 16 KiB

_VECTOR = ir.VectorType(ir.DoubleType(), LINE)
_INT = ir.IntType(32)
VOID_POINTER = ir.IntType(8).as_pointer()


class _VectorType(types.Type):
    pass


vector = _VectorType("cycdr_vector")
register_model(_VectorType)(lambda manager, numba_type: models.PrimitiveModel(manager, numba_type, _VECTOR))


def _entry(builder: Any, address: Any, index: Any) -> Any:
    return builder.gep(builder.inttoptr(address, ir.DoubleType().as_pointer()), [index])


def _pointer(builder: Any, address: Any, index: Any) -> Any:
    return builder.bitcast(_entry(builder, address, index), _VECTOR.as_pointer())


def _shuffle(builder: Any, value: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(value, value, ir.Constant(ir.VectorType(_INT, LINE), lanes))


def emit_call(builder: Any, name: str, result: Any, args: list[Any]) -> Any:
    """Emit a call of the LLVM or C function `name`, whose result has the type `result`."""
    function = builder.module.globals.get(name)
    if function is None:
        function = ir.Function(builder.module, ir.FunctionType(result, [arg.type for arg in args]), name)
    return builder.call(function, args)


@intrinsic
def address(typer: Any, array: Any, row: Any) -> Any:
    """Where a row of a 2-D array starts. The kernel's caller keeps the array alive."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        fields = context.make_array(signature.args[0])(context, builder, args[0])
        offset = builder.mul(args[1], builder.extract_value(fields.strides, 0))
        return builder.add(builder.ptrtoint(fields.data, offset.type), offset)

    return types.intp(array, types.intp), emit


@intrinsic
def load(typer: Any, address: Any, index: Any) -> Any:
    """The doubles index ... index + 7 of the row at `address`."""
    return vector(types.intp, types.intp), lambda c, b, s, args: b.load(_pointer(b, *args), align=8)


@intrinsic
def store(typer: Any, address: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _pointer(builder, *args[:2]), align=8)

    return types.void(types.intp, types.intp, vector), emit


@intrinsic
def load_one(typer: Any, address: Any, index: Any) -> Any:
    """One double of the row at `address`."""
    return types.float64(types.intp, types.intp), lambda c, b, s, args: b.load(_entry(b, *args))


@intrinsic
def store_one(typer: Any, address: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _entry(builder, *args[:2]))

    return types.void(types.intp, types.intp, types.float64), emit


@intrinsic
def prefetch(typer: Any, address: Any, index: Any) -> Any:
    """Ask for a cache line in L2, which spares the small L1. This never faults, even past the end of an array."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        for_reading, into_l2, is_data = _INT(0), _INT(2), _INT(1)
        line = builder.bitcast(_pointer(builder, *args), VOID_POINTER)
        emit_call(builder, "llvm.prefetch.p0", ir.VoidType(), [line, for_reading, into_l2, is_data])

    return types.void(types.intp, types.intp), emit


@intrinsic
def splat(typer: Any, scalar: Any) -> Any:
    """The vector that has `scalar` in every lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _shuffle(builder, builder.insert_element(_VECTOR(None), args[0], _INT(0)), [0] * LINE)

    return vector(types.float64), emit


@intrinsic
def fma(typer: Any, a: Any, b: Any, c: Any) -> Any:
    """a * b + c, in one instruction where the CPU has it."""
    name = f"llvm.fmuladd.v{LINE}f64"
    return vector(vector, vector, vector), lambda c, b, s, args: emit_call(b, name, _VECTOR, list(args))


@intrinsic
def clip(typer: Any, value: Any, lower: Any, upper: Any) -> Any:
    """Move each lane into its bounds. NaN stays NaN."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        value, lower, upper = args
        value = builder.select(builder.fcmp_ordered("<", value, lower), lower, value)
        return builder.select(builder.fcmp_ordered(">", value, upper), upper, value)

    return vector(vector, vector, vector), emit


@intrinsic
def total(typer: Any, value: Any) -> Any:
    """The sum of the lanes, by halving."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        value, half = args[0], LINE // 2
        while half:
            value = builder.fadd(value, _shuffle(builder, value, [lane ^ half for lane in range(LINE)]))
            half //= 2
        return builder.extract_element(value, _INT(0))

    return types.float64(vector), emit


def _define(operation: Callable[..., Any], instruction: str) -> None:
    @intrinsic
    def apply(typer: Any, a: Any, b: Any) -> Any:
        return vector(vector, vector), lambda c, builder, s, args: getattr(builder, instruction)(*args)

    overload(operation)(lambda a, b: (lambda a, b: apply(a, b)) if a == b == vector else None)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
