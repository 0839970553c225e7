"""Vectors inside an array that NumPy made itself, as in np.array([C.project(x) for C in sets]).

No stand-in can take part in that call, so its result is a plain array of objects. n objects for each vector would be
slow, so a vector has just two or three, its lanes. Each lane knows its vector and its position, so a step that mixes
entries is noticed. A step that reads the array's false shape is noticed too, as it is traced with both counts of lanes.
"""

import dataclasses
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from ....arrays import Symbolic
from ..program import Add, Inner, Vector
from .numbers import Numbers
from .traced import ALLOWED, RULES, refusal
from .tracer import StepTracer

USE_STACK = "Make arrays of vectors with np.stack, not np.array"


def refuse_entries(tracer: StepTracer) -> NoReturn:
    tracer.refuse("works on single entries of a vector", f"{ALLOWED}. {USE_STACK}" if tracer.used_lanes else ALLOWED)


@dataclass(eq=False)
class Lane(Symbolic):
    tracer: StepTracer
    vector: Vector
    position: int

    __array_ufunc__ = None  # so that numbers leave their arithmetic with a lane to the lane

    def gather(self, array: np.ndarray) -> Any:
        return RULES[np.asarray](self.tracer, array)

    def _through(self, ufunc: np.ufunc, number: Any) -> "Lane":
        """What `ufunc` gives on the whole vector and the number."""
        if isinstance(number, Lane | PartialInner) or np.ndim(number):
            refuse_entries(self.tracer)
        whole = self.gather(np.array([Lane(self.tracer, self.vector, each) for each in range(self.tracer.lanes)]))
        return Lane(self.tracer, ufunc(whole, number).cells.item(), self.position)

    def _partner(self, other: "Lane") -> Vector:
        if other.position != self.position or other.tracer is not self.tracer:
            refuse_entries(self.tracer)
        return other.vector

    def __add__(self, other: Any, sign: float = 1.0) -> "Lane":
        if not isinstance(other, Lane):
            is_zero = isinstance(other, int | float) and other == 0
            return self if is_zero else self._through(np.add if sign > 0 else np.subtract, other)
        return Lane(self.tracer, self.tracer.add(Add(self.vector, self._partner(other), sign)), self.position)

    def __sub__(self, other: Any) -> "Lane":
        return self.__add__(other, -1.0)

    def __rsub__(self, other: Any) -> "Lane":
        return -self + other

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Lane):
            return PartialInner(self.tracer, Inner(self.vector, self._partner(other)), {self.position})
        return self._through(np.multiply, other)

    def __truediv__(self, other: Any) -> "Lane":
        return self._through(np.true_divide, other)

    def __pow__(self, exponent: Any) -> Any:
        return self * self if exponent == 2 else refuse_entries(self.tracer)

    def __neg__(self) -> Any:
        return self * -1.0

    def conjugate(self) -> "Lane":
        return self

    __radd__, __rmul__ = __add__, __mul__
    __float__ = refusal(
        "needs the entries of a vector as floats, as np.asarray(x, float) does, or X[i] = x with X from np.empty",
        "Leave out the dtype, and make X with np.stack, or with np.empty_like from the iterate",
    )
    __bool__ = __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = refusal("compares the entries of a vector")
    __abs__ = __rtruediv__ = refusal("applies a function to each entry of a vector")


@dataclass(eq=False)
class PartialInner:
    """The products of some lanes of two vectors, plus the numbers `before`. All lanes make an inner product."""

    tracer: StepTracer
    inner: Inner
    positions: set[int]
    before: tuple[Any, ...] = ()

    __array_ufunc__ = None

    def __add__(self, other: Any) -> Any:
        if not isinstance(other, PartialInner):
            if isinstance(other, Lane) or np.ndim(other):
                refuse_entries(self.tracer)
            return dataclasses.replace(self, before=(*self.before, other))
        if other.inner != self.inner or other.positions & self.positions:
            refuse_entries(self.tracer)
        positions, before = self.positions | other.positions, self.before + other.before
        if len(positions) < self.tracer.lanes:
            return PartialInner(self.tracer, self.inner, positions, before)
        return sum(before, Numbers(self.tracer, self.tracer.add(self.inner)))

    __radd__ = __add__
    __mul__ = __rmul__ = __truediv__ = __sub__ = __rsub__ = __float__ = __bool__ = refusal(
        "multiplies vectors entry by entry"
    )
