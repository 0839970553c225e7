"""NumPy's functions that work along axes, on stand-ins: sums, inner products, norms and rearrangements."""

import functools
import inspect
import math
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple

from ..opcodes import Op
from ..program import Add, Arithmetic, Inner
from .lanes import refuse_entries
from .numbers import Numbers
from .operands import numbers_of, on_vectors, operand, vectors_of
from .traced import ALLOWED, RULES, Traced, rule
from .tracer import Cells, StepTracer
from .vectors import Products, Vectors


def _axes(item: Any, axis: Any) -> tuple[int, ...]:
    return tuple(range(item.ndim)) if axis is None else normalize_axis_tuple(axis, item.ndim)


def _folded(combine: np.ufunc, cells: Cells, axes: tuple[int, ...], keepdims: bool) -> Cells:
    for axis in sorted(axes, reverse=True):
        cells = np.asarray(combine.reduce(cells, axis, keepdims=keepdims), object)
    return cells


def _adder(item: Traced) -> np.ufunc:
    if isinstance(item, Numbers):
        return _combiner(item.tracer, Op.ADD)
    return np.frompyfunc(lambda left, right: item.tracer.add(Add(left, right, 1.0)), 2, 1)


def _combiner(tracer: StepTracer, op: Op) -> np.ufunc:
    return np.frompyfunc(lambda *operands: tracer.add(Arithmetic(op, operands)), 2, 1)


@rule(np.sum)
def _sum(tracer: StepTracer, item: Traced, axis: Any = None, *, keepdims: bool = False) -> Traced:
    axes = _axes(item, axis)
    if not isinstance(item, Numbers):
        if item.ndim - 1 not in axes:
            return Vectors(tracer, _folded(_adder(item), vectors_of(tracer, item), axes, keepdims))
        right = item.right if isinstance(item, Products) else vectors_of(tracer, 1.0)
        item = Numbers(tracer, tracer.each(Inner, item.cells, right))
    return Numbers(tracer, _folded(_adder(item), item.cells, axes, keepdims))


@rule(np.mean)
def _mean(tracer: StepTracer, item: Traced, axis: Any = None, *, keepdims: bool = False) -> Any:
    return _sum(tracer, item, axis, keepdims=keepdims) / math.prod(item.shape[each] for each in _axes(item, axis))


@rule(np.average)
def _average(tracer: StepTracer, items: Any, axis: int | None = None, weights: Any = None) -> Any:
    item = operand(tracer, items)
    if weights is None:
        return item.mean(axis)
    weights = operand(tracer, weights)
    if weights.ndim != 1 or _axes(item, axis) != (0,):
        raise ValueError
    return weights @ item / weights.sum()


def _extreme(op: Op, tracer: StepTracer, item: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    return item.like(_folded(_combiner(tracer, op), numbers_of(tracer, item), _axes(item, axis), keepdims))


@rule(np.any)
def _any(tracer: StepTracer, item: Any, axis: Any = None) -> Any:
    return np.max(item != 0, axis)


@rule(np.all)
def _all(tracer: StepTracer, item: Any, axis: Any = None) -> Any:
    return np.min(item != 0, axis)


def _products(tracer: StepTracer, left: Any, right: Any) -> Any:
    """The product left * right, which is about to be summed along the last axis."""
    left, right = operand(tracer, left), operand(tracer, right)
    if isinstance(left, Vectors) or isinstance(right, Vectors):
        return Products(tracer, vectors_of(tracer, left), vectors_of(tracer, right))
    return left * right


@rule(np.vdot)
def _vdot(tracer: StepTracer, left: Any, right: Any) -> Any:
    if operand(tracer, left).shape != operand(tracer, right).shape:
        raise ValueError
    return _products(tracer, left, right).sum()


@rule(np.vecdot, np.linalg.vecdot)
def _vecdot(tracer: StepTracer, left: Any, right: Any, axis: int = -1) -> Any:
    return _products(tracer, left, right).sum(axis)


@rule(np.inner)
def _inner(tracer: StepTracer, left: Any, right: Any) -> Any:
    if min(operand(tracer, left).ndim, operand(tracer, right).ndim) != 1:
        raise ValueError
    return _vecdot(tracer, left, right)


@rule(np.matmul, np.dot)
def _matmul(tracer: StepTracer, left: Any, right: Any) -> Any:
    left, right = operand(tracer, left), operand(tracer, right)
    if right.ndim == 1 and (left.ndim == 1 or isinstance(left, Traced)):
        return _vecdot(tracer, left, right)
    if right.ndim == 2 and left.ndim in (1, 2) and not isinstance(left, Vectors):  # weights on the blocks
        return (left[..., None] * right).sum(-2)
    tracer.refuse("multiplies a vector by a matrix", ALLOWED)


@rule(np.einsum)
def _einsum(tracer: StepTracer, subscripts: str, left: Any, right: Any) -> Any:
    """Follow only the subscripts that describe an inner product, such as "i,i" and "ij,ij->i"."""
    inputs, _, output = subscripts.replace(" ", "").partition("->")
    first, second = inputs.split(",")
    if first != second or len(set(first)) != len(first) or not first[:-1].startswith(output):
        raise ValueError
    return _products(tracer, left, right).sum(tuple(range(len(output), len(first))))


@rule(np.linalg.norm)
def _norm(tracer: StepTracer, item: Traced, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    if ord not in (None, 2 if len(_axes(item, axis)) == 1 else "fro"):
        tracer.refuse(f"takes a norm with ord={ord!r}", "Only the Euclidean norm can be compiled")
    return np.sqrt(_products(tracer, item, item).sum(axis, keepdims=keepdims))


@rule(np.linalg.vector_norm)
def _vector_norm(tracer: StepTracer, item: Traced, axis: Any = None, keepdims: bool = False, ord: Any = 2) -> Any:
    return _norm(tracer, item, None if ord == 2 else ord, axis, keepdims)


def _across_blocks(item: Traced, axis: Any) -> None:
    if not isinstance(item, Numbers) and item.ndim - 1 in _axes(item, axis):
        refuse_entries(item.tracer)


@rule(np.cumsum)
def _cumsum(tracer: StepTracer, item: Traced, axis: int | None = None) -> Any:
    _across_blocks(item, axis)
    cells = item.cells if axis is not None else item.cells.ravel()
    return (1.0 * item).like(_adder(item).accumulate(cells, axis or 0))


@rule(np.diff)
def _diff(tracer: StepTracer, item: Traced, n: int = 1, axis: int = -1) -> Any:
    _across_blocks(item, axis)
    for _ in range(n):
        item = item.like(np.delete(item.cells, 0, axis)) - item.like(np.delete(item.cells, -1, axis))
    return item


def _move(function: Any, tracer: StepTracer, item: Traced, *args: Any, **kwargs: Any) -> Any:
    _across_blocks(item, inspect.signature(function).bind(item, *args, **kwargs).arguments.get("axis"))
    return item.like(function(item.cells, *args, **kwargs))


@rule(np.tile)
def _tile(tracer: StepTracer, item: Traced, reps: Any) -> Any:
    return item.like(np.tile(item.cells, reps))


@rule(np.broadcast_to)
def _broadcast_to(tracer: StepTracer, item: Traced, shape: tuple[int, ...]) -> Any:
    return item.like(np.broadcast_to(item.cells, shape if isinstance(item, Numbers) else (*shape[:-1], 1)))


@rule(np.ravel)
def _ravel(tracer: StepTracer, item: Traced) -> Any:
    if item.ndim > 1 and not isinstance(item, Numbers):
        tracer.refuse("flattens a stack of vectors", "np.vdot and np.linalg.norm take the stack as it is")
    return item.like(item.cells.ravel())


def _join(function: Any, tracer: StepTracer, values: Any, axis: int = 0) -> Traced:
    items = [operand(tracer, value) for value in values]
    where = () if function is np.vstack else (axis,)
    if not on_vectors(tracer, *items):
        return operand(tracer, function([np.asarray(item) for item in items], *where))  # type: ignore[return-value]
    joined = Vectors(tracer, function([vectors_of(tracer, item) for item in items], *where))
    _across_blocks(joined, axis)
    return joined


def _filled(entry: float, tracer: StepTracer, item: Traced, dtype: Any = float, shape: Any = None) -> Any:
    """np.zeros_like and similar functions give a stand-in, so that the step can write into it."""
    if np.dtype(dtype) != float:
        raise ValueError
    real = np.full(item.shape if shape is None else shape, entry)
    return (
        Numbers(tracer, numbers_of(tracer, real)) if isinstance(item, Numbers) else item.like(vectors_of(tracer, real))
    )


RULES.update({function: functools.partial(_extreme, Op.MAXIMUM) for function in (np.max, np.amax)})
RULES.update({function: functools.partial(_extreme, Op.MINIMUM) for function in (np.min, np.amin)})
RULES.update({function: functools.partial(_move, function) for function in (np.roll, np.flip, np.repeat)})
RULES.update({function: functools.partial(_join, function) for function in (np.stack, np.concatenate, np.vstack)})
RULES.update({function: functools.partial(_filled, 0.0) for function in (np.zeros_like, np.empty_like)})
RULES[np.ones_like] = functools.partial(_filled, 1.0)
RULES[np.copy] = lambda tracer, item: item.copy()
RULES[np.shape] = lambda tracer, item: item.shape
RULES[np.ndim] = lambda tracer, item: item.ndim
