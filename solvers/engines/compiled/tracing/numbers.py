"""The stand-in for numbers that depend on the iterate or on its index: inner products, and arithmetic on them."""

from typing import Any

import numpy as np

from .traced import FOR_NUMBERS, RULES, Traced, refusal
from .tracer import Cells, StepTracer

_CHANGING = "a number that changes from step to step"


class Numbers(Traced):
    """One number, or an array of them."""

    dtype = np.dtype(object)  # or np.mean of a list would turn its result into a float
    _no_rule = FOR_NUMBERS

    def __init__(self, tracer: StepTracer, cells: Cells, truth: bool = False, of_index: bool = False) -> None:
        super().__init__(tracer, np.asarray(cells, object))
        self.truth = truth  # they come from comparisons, so NumPy's arithmetic on them is logic
        self.of_index = of_index  # they depend on k alone, so they may be Python's own numbers and not NumPy's

    def like(self, cells: Any) -> "Numbers":
        return Numbers(self.tracer, cells, self.truth, self.of_index)

    def __getitem__(self, key: Any) -> "Numbers":
        return self.like(self.cells[key])

    def __setitem__(self, key: Any, value: Any) -> None:
        self.cells[key] = RULES[Numbers](self.tracer, value)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        if self.truth:  # in an array of objects, np.sum would add them as `+` does, and not count them
            self.tracer.refuse("puts comparisons into an array", "Combine them with | and &, or count with 1.0 * test")
        if dtype not in (None, object):
            self.__float__()
        return np.asarray(np.frompyfunc(self.like, 1, 1)(self.cells) if self.ndim else _boxed(self), object)

    def gather(self, array: np.ndarray) -> Any:
        return RULES[np.asarray](self.tracer, array)

    def conjugate(self) -> "Numbers":
        """NumPy calls this and the next three on the objects in an array."""
        return self

    def sqrt(self) -> Any:
        return np.sqrt(self)

    def exp(self) -> Any:
        return np.exp(self)

    def log(self) -> Any:
        return np.log(self)

    __bool__ = refusal(
        f"branches on {_CHANGING}",
        "Use np.where for if, and np.minimum or np.maximum for min or max. Make an array of such numbers with "
        "np.stack. np.where works out both branches, so compiled code cannot skip a projection or end a loop",
    )
    __float__ = __complex__ = refusal(
        f"needs {_CHANGING} as a float",
        f"Leave out float(), use np.sqrt for math.sqrt, and np.stack to make an array. {FOR_NUMBERS}",
    )
    __int__ = __index__ = __round__ = __trunc__ = refusal(
        f"needs {_CHANGING} as an integer, or as an index",
        "Round with np.floor, and write a schedule as a formula in k. A look-up such as table[k] or sets[k % N] "
        "cannot be compiled. To visit the sets in another order, give cycP or cycDR an order, such as random",
    )


def _boxed(item: object) -> np.ndarray:
    box = np.empty((), object)
    box[()] = item
    return box
