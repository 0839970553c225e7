"""Comparing a user's compiled run with the same step on NumPy, which finds a difference whatever its cause."""

import functools
import math
from collections.abc import Callable

import numpy as np

from ...arrays import Array
from ..numpy_engine import Built
from .pack import Pack
from .refusal import NotCompiled
from .runs import TapeRun
from .state import State

_UNSEEN = (
    "so it does something that recording cannot see, such as keeping hidden state, testing the type of its argument, "
    "or writing into a real array. Write it as plain arithmetic on x"
)


class Audit:
    """Compares the run with NumPy after iterations 1, 2, 10, 32, 100, 316, 1000 and so on, and at the end.

    Once a callback or a stop function has changed state that the scheme can reach, it compares every iteration. Only
    the comparison can tell whether the scheme reads that state.
    """

    def __init__(self, built: Built, pack: Pack, state: State, force: bool, run: TapeRun) -> None:
        """`state` is all that the scheme can reach. With `force`, a step that magnifies rounding is allowed."""
        self._built, self._pack, self._state, self._force, self._run = built, pack, state, force, run
        self._looked = 0
        self._changed_by_caller: str | None = None

    def due(self, iterations: int) -> float:
        if iterations < 2 or self._changed_by_caller:
            return iterations + 1
        return max(10, round(10 ** (math.floor(2 * math.log10(iterations + 0.5) + 1) / 2)))

    def look(self, iterations: int) -> None:
        if iterations == self._looked:
            return
        self._looked = iterations
        try:
            differing = self._differing(iterations)
        except NotCompiled as refusal:
            raise NotCompiled(self._impurity() or refusal.cause) from None
        except Exception as error:  # the NumPy engine will meet it too, if it is the method's own
            raise NotCompiled(f"it raised {type(error).__name__} ({error}) at iteration {iterations}") from error
        if impurity := self._impurity():  # checked now, so that no change is blamed on a later callback
            raise NotCompiled(impurity)
        if differing and self._changed_by_caller:
            raise NotCompiled(
                f"the callback or the stop function changes {self._changed_by_caller}, and the {differing} then "
                "differs from its recording. They cannot steer compiled code. Write a schedule as a formula "
                "in k, with step(x, k) and indexed=True"
            )
        if differing:
            raise NotCompiled(f"its compiled {differing} differs from NumPy's at iteration {iterations}, {_UNSEEN}")

    def conclude(self, iterations: int) -> None:
        self.look(iterations)
        if impurity := self._impurity():
            raise NotCompiled(impurity)

    def after_caller(self) -> None:
        self._changed_by_caller = self._changed_by_caller or self._state.changed() or self._state.drew()

    def _impurity(self) -> str | None:
        return None if self._changed_by_caller else self._state.impurity()

    def _differing(self, iterations: int) -> str | None:
        run, step = self._run, functools.partial(self._built.step, k=iterations - 1)
        x = run.iterate()
        # Taken before the step runs on NumPy, in case the solution reads something that the step leaves behind.
        solution = run.taped_solution() if run.has_taped_solution else run.solution()
        if not self._agrees(step, run.iterate(back=1), x):
            return "step"
        return None if not np.isfinite(x).all() or self._agrees(self._built.solution, x, solution) else "solution"

    def _agrees(self, function: Callable[[Array], Array], x: Array, ours: Array) -> bool:
        """Whether `ours` is function(x), up to rounding."""
        theirs = function(x.copy())
        difference, size = _difference(ours, theirs), _size(self._pack, x, theirs)
        if difference <= 1e-12 * math.sqrt(len(self._pack)) * size:
            return True
        if not math.isfinite(difference) or not np.array_equal(theirs, function(x.copy())):
            return False
        # The formula may itself magnify rounding, as a division by a small difference does. See by how much.
        nudges = np.random.default_rng(0).uniform(-1e-14, 1e-14, (8, *x.shape[-1:])) * size
        if not any(difference <= 100 * _difference(function(x + nudge), theirs) for nudge in nudges):
            return False
        if difference > 1e-6 * size and not self._force:
            raise NotCompiled(
                "rounding decides where its step goes, as when it scales up a difference that is nearly 0, so the "
                "engines would diverge. Guard such a division with a larger number"
            )
        return True


class Lockstep:
    """Audits a scheme that keeps state. NumPy also takes every step, once and in turn, so its state stays in step."""

    def __init__(self, built: Built, pack: Pack, impurity: str, run: TapeRun) -> None:
        self._built, self._pack, self._impurity, self._run = built, pack, impurity, run
        self._looked = 0

    def due(self, iterations: int) -> float:
        return iterations + 1

    def look(self, iterations: int) -> None:
        if iterations > self._looked:
            self._looked, x = iterations, self._run.iterate(back=1)
            theirs = self._built.step(x.copy(), iterations - 1)
            if _difference(self._run.iterate(), theirs) > 1e-10 * _size(self._pack, x, theirs):
                raise NotCompiled(self._impurity)

    conclude = look

    def after_caller(self) -> None:
        """Do nothing, as every step is compared anyway."""


def _difference(ours: Array, theirs: Array) -> float:
    """The largest difference in any entry. Two results that both end a run as not finite do not differ."""
    finite = [bool(np.isfinite(np.vdot(each, each))) for each in (ours, theirs)]
    return float(abs(ours - theirs).max()) if all(finite) else math.inf if any(finite) else 0.0


def _size(pack: Pack, *points: Array) -> float:
    """The largest finite number in the sets and the points, to which rounding is relative."""
    return max(pack.magnitude, *(float(abs(point[np.isfinite(point)]).max(initial=0)) for point in points))
