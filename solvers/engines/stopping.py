"""The rules by which a run stops."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array, norm
from ..sets import Set
from .compiled.pack import Pack

STOPS = ("step", "violation", "gap")

Stop = str | Callable[[Array], object]


class Rule(NamedTuple):
    """Stop once `measure` of the solution is below eps. The step rule needs no Rule, as engines watch the step."""

    name: str
    measure: Callable[[Array], float]
    truth: Array | None = None  # for the rule "distance"


def distances(sets: Sequence[Set], x: Array) -> Array:
    if isinstance(sets, Pack):
        return sets.distances(x[None])[0]
    return np.array([norm((C.project(x) - x).ravel()) for C in sets])


def rule_of(stop: Stop, sets: Sequence[Set]) -> Rule | None:
    if callable(stop):
        return Rule("test", lambda x: -math.inf if stop(x) else math.inf)
    if stop == "violation":
        return Rule(stop, lambda x: float(distances(sets, x).max()))
    if stop == "gap":
        return Rule(stop, lambda x: norm(distances(sets, x)))
    if stop == "step":
        return None
    raise ValueError(f"stop must be {', '.join(STOPS)} or a function of the solution, not {stop!r:.60}")


def near(truth: Array) -> Rule:
    return Rule("distance", lambda x: norm((x - truth).ravel()), truth)
