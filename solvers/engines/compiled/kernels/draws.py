"""Random orders on a tape. `methods.orders` has the readable form, and takes the same numbers from NumPy."""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .jit import inline, shared
from .simd import VOID_POINTER, load_one


class Draws(NamedTuple):
    order: np.ndarray  # receives the index of the set at each place. It is empty if the order is fixed
    places: np.ndarray  # for each instruction of the step, the place in the order at which it projects
    shuffled: bool = False
    cumulative: int = 0  # the address of the running sums of the sets' probabilities, or 0 if those are equal
    next_double: int = 0  # the addresses of a NumPy bit generator's function, and of its state
    state: int = 0


@intrinsic
def _uniform(typer: Any, function: Any, state: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = builder.inttoptr(args[0], ir.FunctionType(ir.DoubleType(), [VOID_POINTER]).as_pointer())
        return builder.call(pointer, [builder.inttoptr(args[1], VOID_POINTER)])

    return types.float64(types.intp, types.intp), emit


@inline
def _first_above(u: float, cumulative: int, count: int) -> int:
    """The index of the first running sum that is over u, by bisection. It is below `count` whatever the sums are."""
    first = 0
    while count > 1:
        half = count // 2
        first += half * (load_one(cumulative, first + half - 1) <= u)
        count -= half
    return first


@shared
def reorder(instructions: Any, draws: Draws) -> None:
    """Draw an order, and point each projection of the step at its set."""
    order = draws.order
    for i in range(len(order)):
        u = _uniform(draws.next_double, draws.state)
        if draws.shuffled:
            j = int(u * (i + 1))
            order[i] = order[j]
            order[j] = i
        elif draws.cumulative:
            order[i] = _first_above(u, draws.cumulative, len(order))
        else:
            order[i] = int(u * len(order))
    for k in range(len(draws.places)):
        instructions[k].set = order[draws.places[k]]
