"""NumPy's functions that work entry by entry, on stand-ins."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from ..opcodes import Op
from ..program import Add, Arithmetic, Choose, Scale, Weigh
from .lanes import refuse_entries
from .numbers import Numbers
from .operands import Operand, along_entries, numbers_of, on_vectors, operand, vectors_of
from .traced import ALLOWED, RULES, Traced, rule
from .tracer import Cells, StepTracer
from .vectors import Products, Vectors

_KEEPS_TRUTH = (Op.MULTIPLY, Op.MINIMUM, Op.MAXIMUM)


def _is_truth(item: Operand) -> bool:
    return item.truth if isinstance(item, Numbers) else item.dtype == bool


def _of_index(*items: Operand) -> bool:
    return all(item.of_index for item in items if isinstance(item, Numbers))


def arithmetic(op: Op, tracer: StepTracer, *values: Any) -> Numbers:
    items = [operand(tracer, value) for value in values]
    cells = tracer.each(lambda *operands: Arithmetic(op, operands), *(numbers_of(tracer, item) for item in items))
    if op is Op.WHERE:
        truth = all(map(_is_truth, items[1:]))
    else:
        truth = op in (Op.LESS, Op.LESS_EQUAL) or op in _KEEPS_TRUTH and all(map(_is_truth, items))
    return Numbers(tracer, cells, truth, _of_index(*items))


def _add(op: Op, tracer: StepTracer, left: Any, right: Any) -> Traced:
    left, right = operand(tracer, left), operand(tracer, right)
    if on_vectors(tracer, left, right):
        sign = 1.0 if op is Op.ADD else -1.0
        return Vectors(tracer, tracer.each(Add, vectors_of(tracer, left), vectors_of(tracer, right), sign))
    if op is Op.ADD and _is_truth(left) and _is_truth(right):
        if _of_index(left, right):  # Python counts them, and NumPy does not
            tracer.refuse("adds two comparisons of k", "Write a | b for either, or 1.0 * a + b to count them")
        op = Op.MAXIMUM
    return arithmetic(op, tracer, left, right)


@rule(np.multiply)
def _multiply(tracer: StepTracer, left: Any, right: Any) -> Traced:
    left, right = operand(tracer, left), operand(tracer, right)
    if not on_vectors(tracer, left, right):
        return arithmetic(Op.MULTIPLY, tracer, left, right)
    if along_entries(left) and along_entries(right):
        return Products(tracer, vectors_of(tracer, left), vectors_of(tracer, right))
    vectors, factor = (left, right) if along_entries(left) else (right, left)
    return _weighed(tracer, vectors, Op.MULTIPLY, factor)


@rule(np.true_divide)
def _divide(tracer: StepTracer, left: Any, right: Any) -> Traced:
    left, right = operand(tracer, left), operand(tracer, right)
    if not on_vectors(tracer, left, right):
        return arithmetic(Op.DIVIDE, tracer, left, right)
    if along_entries(right):
        tracer.refuse("divides by a vector, entry by entry", ALLOWED)
    return _weighed(tracer, left, Op.DIVIDE, right)


def _weighed(tracer: StepTracer, vectors: Operand, op: Op, factor: Operand) -> Traced:
    def weigh(cells: Cells) -> Cells:
        if isinstance(factor, Traced):
            return tracer.each(lambda vector, number: Weigh(vector, op, number), cells, factor.cells)
        return tracer.each(Scale, cells, factor.astype(float) if op is Op.MULTIPLY else 1 / factor.astype(float))

    if isinstance(vectors, Products):
        return Products(tracer, weigh(vectors.cells), vectors.right)
    return Vectors(tracer, weigh(vectors_of(tracer, vectors)))


@rule(np.power, np.float_power)
def _power(tracer: StepTracer, base: Any, exponent: Any) -> Any:
    if isinstance(exponent, int | float) and exponent == 2:
        return base * base
    return arithmetic(Op.POWER, tracer, base, exponent)


@rule(np.where)
def _where(tracer: StepTracer, test: Any, yes: Any, no: Any) -> Traced:
    test, yes, no = (operand(tracer, value) for value in (test, yes, no))
    if not on_vectors(tracer, test, yes, no):
        return arithmetic(Op.WHERE, tracer, test, yes, no)
    if along_entries(test):
        refuse_entries(tracer)
    return Vectors(
        tracer, tracer.each(Choose, numbers_of(tracer, test), vectors_of(tracer, yes), vectors_of(tracer, no))
    )


def _bitwise(logic: np.ufunc, tracer: StepTracer, *values: Any) -> Any:
    items = [operand(tracer, value) for value in values]
    # In Python, ~True is -2.
    if not all(map(_is_truth, items)) or logic is np.logical_not and _of_index(*items):
        tracer.refuse("works on the bits of a number", "Use np.logical_and, np.logical_or, np.logical_not or %")
    return logic(*items)


def _clip(value: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    for limit, bound in ((np.maximum, a_min), (np.maximum, min), (np.minimum, a_max), (np.minimum, max)):
        value = value if bound is None else limit(value, bound)
    return value


_INSTRUCTIONS = {
    np.remainder: Op.REMAINDER,
    np.sqrt: Op.SQRT,
    np.exp: Op.EXP,
    np.log: Op.LOG,
    np.floor: Op.FLOOR,
    np.minimum: Op.MINIMUM,
    np.maximum: Op.MAXIMUM,
    np.less: Op.LESS,
    np.less_equal: Op.LESS_EQUAL,
}
_LOGIC = {
    np.bitwise_and: np.logical_and,
    np.bitwise_or: np.logical_or,
    np.bitwise_xor: np.logical_xor,
    np.invert: np.logical_not,
}
_REWRITES: dict[Any, Callable[..., Any]] = {
    np.greater: lambda a, b: np.less(b, a),
    np.greater_equal: lambda a, b: np.less_equal(b, a),
    np.equal: lambda a, b: (a <= b) * (b <= a),
    np.not_equal: lambda a, b: (a == b) <= 0,
    np.logical_not: lambda a: a == 0,
    np.logical_and: lambda a, b: np.minimum(a != 0, b != 0),
    np.logical_or: lambda a, b: np.maximum(a != 0, b != 0),
    np.logical_xor: lambda a, b: (a != 0) != (b != 0),
    np.isnan: lambda a: a != a,
    np.isfinite: lambda a: abs(a) < np.inf,
    np.positive: lambda a: a.copy(),
    np.negative: lambda a: -1.0 * a,
    np.absolute: lambda a: a if _is_truth(a) else np.maximum(a, -a),
    np.sign: lambda a: np.where(a > 0, 1.0, np.where(a < 0, -1.0, a)),
    np.square: lambda a: a * a,
    np.ceil: lambda a: -np.floor(-a),
    np.floor_divide: lambda a, b: np.floor((a - a % b) / b + 0.5),
    np.clip: _clip,
}


def _rewritten(rewrite: Callable[..., Any], tracer: StepTracer, *args: Any, **kwargs: Any) -> Any:
    return rewrite(*args, **kwargs)


RULES.update({np.add: functools.partial(_add, Op.ADD), np.subtract: functools.partial(_add, Op.SUBTRACT)})
RULES.update({function: functools.partial(arithmetic, op) for function, op in _INSTRUCTIONS.items()})
RULES.update({function: functools.partial(_bitwise, logic) for function, logic in _LOGIC.items()})
RULES.update({function: functools.partial(_rewritten, rewrite) for function, rewrite in _REWRITES.items()})
