"""One trial, from its instance to its row."""

import math
import random
import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from cycdr.solvers import driver
from cycdr.solvers.arrays import Array
from cycdr.solvers.methods import Method
from cycdr.solvers.pack import Pack

from ..records import Row, Trial
from . import quality
from .reconstructed import under

# A short solve is repeated until this much time or this many runs are spent, and the best time counts.
ENOUGH_SECONDS = 1e-3
MOST_RUNS = 7

_warm: set[tuple[str, str, str]] = set()


def measure(trial: Trial, method: Method, parameters: Mapping[str, Any], pack: Pack, x0: Array, machine: str) -> Row:
    pack = under(trial.protocol, pack)

    def timed(max_iter: int) -> tuple[driver.Run, tuple[int, driver.Status], float]:
        if trial.engine == "numpy":  # a user's method may draw from the global generators
            random.seed(repr(trial.instance))
            np.random.seed(random.getrandbits(32))
        run = driver.start(method, pack, x0, trial.engine, parameters)
        begun = time.perf_counter()
        ending = driver.drive(run, trial.eps, max_iter)
        return run, ending, time.perf_counter() - begun

    if (variant := (trial.code, trial.engine, trial.protocol)) not in _warm:
        timed(1)  # compiles the kernel, or whatever a user's method does on first use
        _warm.add(variant)
    run, ending, seconds = timed(trial.max_iter)
    spent, runs = seconds, 1
    while spent < ENOUGH_SECONDS and runs < MOST_RUNS:
        _, again, took = timed(trial.max_iter)
        spent, runs = spent + took, runs + 1
        if again == ending:
            seconds = min(seconds, took)

    iterations, status = ending
    x, solution = driver.finish(run)
    with np.errstate(all="ignore"):
        scores = quality.error(pack, x, solution), quality.violation(pack, solution)
    counts = *trial[:10], iterations, run.projections
    if status == "non_finite" or not all(map(math.isfinite, scores)):
        note = f"NaN or infinity at iteration {iterations}"
        return Row(*counts, "non_finite", seconds, None, None, machine, note, trial.code)
    return Row(*counts, status, seconds, *scores, machine, "", trial.code)
