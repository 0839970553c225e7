"""One feasibility problem, ready to solve."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cycdr.solvers.arrays import Array, checked
from cycdr.solvers.engines.compiled.pack import Pack
from cycdr.solvers.solve import checked_problem


@dataclass(frozen=True, eq=False)
class Instance:
    """One feasibility problem: find a point in all of the sets. A user's problem returns it, and so does `instance`.

    Args:
        sets: The library's sets, or any objects with a method project(x).
        x0: The starting point.
        truth: The answer, in the shape of x0, if it is known. Each row then stores its distance from it.
        test: A function that takes a method's solution and returns True if it solves the problem, for `stop: test`.
    """

    sets: Sequence[Any]
    x0: Array
    truth: Array | None = None
    test: Callable[[Array], bool] | None = None


def checked_instance(returned: Any) -> Instance:
    """What a problem's function returned, with its sets packed if they can run compiled."""
    if isinstance(returned, tuple | list) and len(returned) in (2, 3):
        returned = Instance(*returned)
    if not isinstance(returned, Instance):
        raise TypeError(f"a problem must return an Instance, (sets, x0) or (sets, x0, truth), not {returned!r:.60}")
    sets, x0, truth, test = returned.sets, returned.x0, returned.truth, returned.test
    if not isinstance(sets, Pack):
        members, x0 = checked_problem(sets, x0)
        sets = Pack.of(members, x0.shape) or members
    if callable(truth):
        raise TypeError("truth must be an array, not a function: return Instance(sets, x0, test=function)")
    if truth is not None and (truth := checked(truth, "truth")).shape != x0.shape:
        raise ValueError(f"truth has shape {truth.shape}, but x0 has shape {x0.shape}")
    if test is not None and not callable(test):
        raise TypeError(f"test must be a function of the solution, not {test!r:.60}")
    return Instance(sets, x0, truth, None if test is None else _StrictTest(test))


@dataclass(frozen=True)
class _StrictTest:
    """A user's test, which gets a copy of the solution and must return True or False, not a number or None."""

    function: Callable[[Array], Any]

    def __call__(self, solution: Array) -> bool:
        verdict = self.function(np.array(solution))
        if not isinstance(verdict, bool | np.bool_):
            raise TypeError(f"the problem's test must return True or False, not {verdict!r:.60}")
        return bool(verdict)
