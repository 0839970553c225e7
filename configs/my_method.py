"""An example of your own method. cycdr's docs/methods.md explains it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cycdr.solvers import Scheme, compiled


@compiled  # the step is the same at every iteration. Leave this out if yours keeps state or draws random numbers
def overshoot(sets: Sequence[Any], x0: np.ndarray, factor: float = 1.5) -> Scheme:
    """Cyclic projections that go `factor` times as far as each set."""

    def sweep(x: np.ndarray) -> np.ndarray:
        for C in sets:
            x = x + factor * (C.project(x) - x)
        return x

    return Scheme(x0, sweep)
