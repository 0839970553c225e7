"""The one loop that stops and counts, for every method and engine."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple, Protocol

from ..arrays import Array
from .stopping import Rule

Status = Literal["converged", "max_iter", "non_finite"]


class Run(Protocol):
    """A method under way, on either engine."""

    @property
    def projections(self) -> int: ...

    @property
    def may_pass(self) -> bool:
        """False if the run has found that its solution fails the rule that it watches."""

    def watch(self, rule: Rule) -> bool:
        """From now on, compare this rule's measure with eps, and not the step. Return False if the run cannot."""

    def advance(self, eps: float, limit: int) -> tuple[int, float]:
        """Take 1 to `limit` steps, none after one that may pass or is not finite. Return (count, last norm)."""

    def iterate(self) -> Array: ...

    def solution(self) -> Array: ...


class Observer(Protocol):
    """Something that looks at a run after some of its iterations."""

    def due(self, iterations: int) -> float:
        """The first iteration after `iterations` at which the observer has to look."""

    def look(self, iterations: int) -> None: ...


class Auditor(Observer, Protocol):
    """An observer that raises NotCompiled if a compiled run is not what NumPy would have done."""

    def conclude(self, iterations: int) -> None:
        """Look at a run that has reached a stop."""

    def after_caller(self) -> None:
        """Note that a callback or a stop function has run, and may have changed something that the step reads."""


class PreparedRun(NamedTuple):
    """A method on an instance, which can be run from its start any number of times."""

    start: Callable[[], Run]
    engine: str
    threads: int = 1
    seconds: float = 0.0  # the time of the method's set-up, if that was done once for all runs
    audit: Callable[[Any], Auditor] | None = None  # makes the auditor of the run whose result is used
    cpu_seconds: float = 0.0  # the CPU time of the calling thread within `seconds`


class Driver:
    """Advances a run until its stopping rule is met. It can then go on to a smaller eps."""

    def __init__(
        self, run: Run, max_iter: int, rule: Rule | None = None, observers: Sequence[Observer] = (), watch: bool = True
    ) -> None:
        """With `watch`, a run that can do so skips the check of the iterations that clearly fail the rule.

        Whether an iteration passes is still decided here, by the rule's own measure.
        """
        self.run, self._max_iter, self._rule, self._observers = run, max_iter, rule, observers
        self._stops_itself = rule is None or watch and run.watch(rule)
        self.iterations = 0  # including the one that met the rule
        self.step, self._value = 0.0, math.inf

    def status(self, eps: float) -> Status | None:
        """How the run has ended at this eps, or None while it has to go on."""
        if not math.isfinite(self.step) or math.isnan(self._value):
            return "non_finite"
        if self._value < eps:
            return "converged"
        return "max_iter" if self.iterations == self._max_iter else None

    def advance(self, eps: float, most: float = math.inf) -> None:
        """Take from one to `most` steps, and none past the stop or past an iteration that an observer has to see."""
        due = [observer.due(self.iterations) for observer in self._observers]
        last = min(self.iterations + most, self._max_iter, *due)
        if self._stops_itself:
            done, self.step = self.run.advance(eps, int(last) - self.iterations)
        else:
            done, self.step = self.run.advance(0.0, 1)
        self.iterations += done
        for observer, iteration in zip(self._observers, due, strict=True):
            if iteration == self.iterations:
                observer.look(self.iterations)
        if self._rule is None:
            self._value = self.step
        elif math.isfinite(self.step):
            self._value = self._rule.measure(self.run.solution()) if self.run.may_pass else math.inf
