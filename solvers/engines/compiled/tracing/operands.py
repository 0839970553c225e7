"""Converting the values that a step passes to NumPy into stand-ins, or into their cells."""

from typing import Any

import numpy as np

from ..opcodes import Op
from ..program import Literal, Weigh
from .lanes import Lane, PartialInner, refuse_entries
from .numbers import Numbers
from .traced import ALLOWED, Traced, rule
from .tracer import Cells, StepTracer
from .vectors import Products, Vectors

Operand = Traced | np.ndarray  # a real array is a constant


@rule(np.asarray)
def operand(tracer: StepTracer, value: Any) -> Operand:
    if isinstance(value, Traced):
        if value.tracer is not tracer:
            tracer.refuse("keeps a value from one step to the next", "Make that a block of the iterate")
        return value
    array = np.asarray(value)
    if array.dtype == object:
        return _gathered(tracer, array)
    if array.dtype.kind not in "biuf":
        tracer.refuse(f"computes with values of type {array.dtype}", "Only float64 can be compiled")
    return array


def _gathered(tracer: StepTracer, array: np.ndarray) -> Traced:
    """One stand-in for an array of objects that NumPy made from stand-ins."""
    if not any(isinstance(item, Lane | PartialInner) for item in array.flat):
        items = [item if isinstance(item, Traced) else float(item) for item in array.flat]
        cells = np.array([numbers_of(tracer, item).item() for item in items], object).reshape(array.shape)
        return Numbers(tracer, cells, of_index=all(getattr(item, "of_index", True) for item in items))
    if array.shape[-1:] != (tracer.lanes,):
        refuse_entries(tracer)
    for lanes in array.reshape(-1, tracer.lanes):
        for position, lane in enumerate(lanes):
            if not isinstance(lane, Lane) or (lane.vector, lane.position) != (lanes[0].vector, position):
                refuse_entries(tracer)
            if lane.tracer is not tracer:
                tracer.refuse("keeps a value from one step to the next", "Make that a block of the iterate")
    return Vectors(tracer, np.frompyfunc(lambda lane: lane.vector, 1, 1)(array[..., :1]))


def along_entries(item: Operand) -> bool:
    """Whether an operand may differ from one entry of a vector to the next. If not, it can scale whole vectors."""
    return isinstance(item, Vectors | Products) or item.shape[-1:] not in ((), (1,))


def on_vectors(tracer: StepTracer, *items: Operand) -> bool:
    """Whether an operation on these gives vectors, as a number times a constant vector does."""
    if any(isinstance(item, Vectors | Products) for item in items):
        return True
    wide = [item for item in items if along_entries(item)]
    return bool(wide) and all(isinstance(item, np.ndarray) and tracer.is_vector(item) for item in wide)


@rule(Numbers)
def numbers_of(tracer: StepTracer, value: Any) -> Cells:
    item = operand(tracer, value)
    if isinstance(item, np.ndarray):
        return tracer.each(Literal, item.astype(float))
    if not isinstance(item, Numbers):
        tracer.refuse("applies a function to each entry of a vector", ALLOWED)
    return item.cells


@rule(Vectors)
def vectors_of(tracer: StepTracer, value: Any) -> Cells:
    """The cells of `value` as vectors. A number stands for the vector that has it in every entry."""
    item = operand(tracer, value)
    if isinstance(item, Vectors):
        return item.cells
    if isinstance(item, Products):
        tracer.refuse("multiplies vectors entry by entry", ALLOWED)
    if isinstance(item, Traced):
        if along_entries(item):
            refuse_entries(tracer)
        ones = tracer.constant(np.ones(tracer.dim))
        return np.atleast_1d(tracer.each(lambda number: Weigh(ones, Op.MULTIPLY, number), item.cells))
    if item.shape[-1:] not in ((), (1,), (tracer.dim,)):
        tracer.refuse(f"uses an array of shape {item.shape} beside vectors of {tracer.dim} entries", ALLOWED)
    rows = np.broadcast_to(item, (*item.shape[:-1], tracer.dim)).reshape(-1, tracer.dim)
    return np.array([tracer.constant(row) for row in rows], object).reshape(*item.shape[:-1], 1)
