"""The sets, stopping rule and random numbers that a method gets in a trial, whether it is measured or replayed."""

import contextlib
import functools
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ParamSpec, TypeVar

from cycdr.solvers.engines import prepare
from cycdr.solvers.engines.driver import PreparedRun, Run
from cycdr.solvers.engines.stopping import Rule, near, rule_of
from cycdr.solvers.methods import Method
from cycdr.solvers.methods.orders import is_random
from cycdr.solvers.sets import Set

from ..core.records import MethodSpec, Trial
from ..problems.instance import Instance
from ..usercode import generators
from .reconstructed import apply_protocol

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True)
class TrialContext:
    trial: Trial
    spec: MethodSpec
    method: Method
    instance: Instance
    case: tuple[Any, ...]  # the seed of the method's own random numbers

    @functools.cached_property
    def sets(self) -> Sequence[Set]:
        return apply_protocol(self.trial.protocol, self.instance.sets)

    def rule(self) -> Rule | None:
        if self.trial.stop == "distance":
            if self.instance.truth is None:
                raise ValueError("`stop: distance` needs the truth, but the problem returned none for this instance")
            return near(self.instance.truth)
        if self.trial.stop == "test":
            if self.instance.test is None:
                raise ValueError("`stop: test` needs a test, but the problem returned none for this instance")
            return rule_of(self._keeping_generators(self.instance.test), self.instance.sets)
        return rule_of(self.trial.stop, self.instance.sets)

    def prepare(self, engine: str) -> PreparedRun:
        ready = prepare(self.method, self.sets, self.instance.x0, engine, self._parameters(), self.spec.threads)

        def start() -> Run:
            run = ready.start()
            run.solution = self._keeping_generators(run.solution)  # type: ignore[method-assign]
            return run

        return ready._replace(start=start) if self.spec.sources and ready.engine == "numpy" else ready

    def _parameters(self) -> dict[str, Any]:
        """The method's parameters. A built-in method in a random order gets another seed in each trial."""
        parameters = self.spec.parameters
        if self.spec.sources or not is_random(parameters.get("order")):
            return parameters
        return parameters | {"seed": random.Random(repr((self.case, parameters.get("seed", 0)))).getrandbits(63)}

    def seeded(self) -> contextlib.AbstractContextManager[None]:
        """A context in which a user's method or set draws the same numbers in every run of the trial."""
        return generators.seeded(self.case)

    def _keeping_generators(self, look: Callable[P, T]) -> Callable[P, T]:
        """Make `look` leave the generators as they were, so that it does not change the run's random numbers."""
        return generators.restored()(look) if self.spec.sources else look
