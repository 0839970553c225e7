"""Runs of a `Scheme` as it is written, on any sets."""

import copy
import functools
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, real
from .methods import Method, Scheme
from .sets import Set


class SchemeRun:
    def __init__(self, method: Method, sets: Iterable[Set], x0: Array, parameters: Mapping[str, Any]) -> None:
        # The sets share this cell, not `self`: a cycle would keep each run's arrays until the next collection.
        self._calls = [0]
        counted = [_counted(item, self._calls) for item in sets]
        self._build = functools.partial(method, counted, x0.copy(), **copy.deepcopy(parameters))
        self._scheme: Scheme | None = None
        self._x, self._shape = x0, x0.shape
        self.projections = 0

    def advance(self, eps: float, limit: int) -> tuple[int, float]:
        if self._scheme is None:  # built here, so that what a method precomputes is timed with it
            self._scheme = self._build()
            if not isinstance(self._scheme, Scheme):
                raise TypeError(f"a method must return a cycdr.solvers.Scheme, not {self._scheme!r:.60}")
            self._x = real(self._scheme.start, "the start").copy()
        previous = self._x.copy()  # a step is free to work in place
        self._x = real(self._scheme.step(self._x), "the result of a step")
        if self._x.shape != previous.shape:
            raise ValueError(f"a step turned shape {previous.shape} into {self._x.shape}")
        self.projections = self._calls[0]
        if not np.isfinite(np.vdot(self._x, self._x)):
            return 1, np.inf  # as in the kernels. Out there a step rounds to 0, and would pass the test
        return 1, float(np.linalg.norm(self._x - previous))

    def iterate(self) -> Array:
        return self._x.copy()

    def solution(self, x: Array) -> Array:
        assert self._scheme is not None
        solution = real(self._scheme.solution(x.copy()), "the solution")
        if solution.shape != self._shape:
            raise ValueError(f"the solution has shape {solution.shape}, but x0 has shape {self._shape}")
        return solution


def _counted(item: Set, calls: list[int]) -> Set:
    """A twin of `item`, of the same class, that counts its projections."""

    def project(x: ArrayLike) -> Array:
        calls[0] += 1
        return item.project(x)

    twin = copy.copy(item)
    twin.project = project  # type: ignore[method-assign]
    return twin
