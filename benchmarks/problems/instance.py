"""One feasibility problem, ready to solve."""

from collections.abc import Sequence
from dataclasses import dataclass

from cycdr.solvers.arrays import Array
from cycdr.solvers.sets import Set


@dataclass(frozen=True, eq=False)
class Instance:
    """Find a point in all of `sets`, from `x0`. `truth` is the answer, if one is known."""

    sets: Sequence[Set]
    x0: Array
    truth: Array | None = None
