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
from . import quality, selfcheck
from .reconstructed import under

# A solve is repeated until ENOUGH_SECONDS are spent, and the best time counts. While every run has
# lost the CPU to another process for a part of its time, that limit is PATIENCE_SECONDS.
ENOUGH_SECONDS = 1e-3
PATIENCE_SECONDS = 0.05
MOST_RUNS = 7

_warm: set[tuple[str, str, str]] = set()


def measure(trial: Trial, method: Method, parameters: Mapping[str, Any], pack: Pack, x0: Array, machine: str) -> Row:
    pack = under(trial.protocol, pack)

    def timed(max_iter: int) -> tuple[driver.Run, tuple[int, driver.Status], float, bool]:
        if trial.engine == "numpy":  # a user's method may draw from the global generators
            random.seed(repr(trial.instance))
            np.random.seed(random.getrandbits(32))
        run = driver.start(method, pack, x0, trial.engine, parameters)
        cpu, begun = time.thread_time(), time.perf_counter()
        ending = driver.drive(run, trial.eps, max_iter)
        took = time.perf_counter() - begun
        return run, ending, took, took <= 1.05 * (time.thread_time() - cpu)

    if (variant := (trial.code, trial.engine, trial.protocol)) not in _warm:
        if trial.engine == "numba":
            selfcheck.check(method, trial.method, trial.protocol)
        timed(1)  # compiles the kernel, or whatever a user's method does on first use
        _warm.add(variant)
    run, ending, seconds, undisturbed = timed(trial.max_iter)
    spent, runs = seconds, 1
    while spent < (ENOUGH_SECONDS if undisturbed else PATIENCE_SECONDS) and runs < MOST_RUNS:
        again, took, clean = timed(trial.max_iter)[1:]
        spent, runs, undisturbed = spent + took, runs + 1, undisturbed or clean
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
