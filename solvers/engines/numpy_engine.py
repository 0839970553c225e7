"""Runs of a `Scheme` as it is written, on any sets."""

import copy
import functools
from collections.abc import Iterable, Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, real
from ..methods import Method, Scheme
from ..sets import Set


class Built:
    """A method's scheme on one instance, with its results checked and its projections counted."""

    scheme: Scheme
    start: Array

    def __init__(self, method: Method, sets: Iterable[Set], x0: Array, parameters: Mapping[str, Any]) -> None:
        self._counter, self._shape = _Counter(), x0.shape
        counted = [_counted(item, self._counter) for item in sets]
        self._call = functools.partial(method, counted, x0.copy(), **copy.deepcopy(parameters))

    def build(self) -> Self:
        """Call the method. This is apart from the constructor, so that it can be timed by itself."""
        self.scheme = self._call()
        if not isinstance(self.scheme, Scheme):
            raise TypeError(f"a method must return a cycdr.solvers.Scheme, not {self.scheme!r:.60}")
        self.start = real(self.scheme.start, "the start").copy()
        return self

    @property
    def projections(self) -> int:
        return 0 if self.escaped else self._counter.calls

    @property
    def escaped(self) -> bool:
        return self._counter.escaped

    def step(self, x: Array, k: int) -> Array:
        """Take step k from x, and check the shape of the result. The step may overwrite x."""
        shape, result = x.shape, real(self.scheme.advance(x, k), "the result of a step")
        if result.shape != shape:
            raise ValueError(f"a step turned shape {shape} into {result.shape}")
        return result

    def solution(self, x: Array) -> Array:
        calls = self._counter.calls
        solution = real(self.scheme.solution(x.copy()), "the solution")
        self._counter.calls = calls  # projections for the solution are not counted
        if solution.shape != self._shape:
            raise ValueError(f"the solution has shape {solution.shape}, but x0 has shape {self._shape}")
        return solution


class SchemeRun:
    may_pass = True

    def __init__(self, method: Method, sets: Iterable[Set], x0: Array, parameters: Mapping[str, Any]) -> None:
        self._built, self._x, self._iterations = Built(method, sets, x0, parameters), x0, 0
        self.projections = 0

    def watch(self, rule: object) -> bool:
        return False

    def advance(self, eps: float, limit: int) -> tuple[int, float]:
        if not self._iterations:  # built here, so that what a method precomputes is timed with it
            self._x = self._built.build().start
        previous = self._x.copy()
        self._x = self._built.step(self._x, self._iterations)
        self._iterations, self.projections = self._iterations + 1, self._built.projections
        if not np.isfinite(np.vdot(self._x, self._x)):
            return 1, np.inf  # as in the kernels. At such sizes a step rounds to 0, which would look converged
        return 1, float(np.linalg.norm(self._x - previous))

    def iterate(self) -> Array:
        return self._x.copy()

    def solution(self) -> Array:
        return self._built.solution(self._x)


class _Counter:
    """Counts the projections of one run.

    The sets refer to the counter and not to the run, as a cycle of references would keep the run's arrays alive.
    """

    calls = 0
    escaped = False  # a set went to another process, where its projections cannot be counted

    def __reduce__(self) -> tuple[type, tuple[()]]:
        self.escaped = True
        return _Counter, ()


class CountedProjection:
    def __init__(self, item: Set, counter: _Counter) -> None:
        self._item, self._counter = item, counter

    def __call__(self, x: ArrayLike) -> Array:
        self._counter.calls += 1
        return self._item.project(x)

    def __deepcopy__(self, memo: object) -> Self:
        """Stay the same object, so that a method's copy of a set still counts its projections."""
        return self


def _counted(item: Set, counter: _Counter) -> Set:
    """A copy of `item`, of the same class, that counts its projections."""
    twin = copy.copy(item)
    twin.project = CountedProjection(item, counter)  # type: ignore[method-assign]
    return twin
