"""One trial, from its instance to its row."""

import math
import random
from collections.abc import Mapping
from typing import Any, cast

import numpy as np

from cycdr.solvers.arrays import Array
from cycdr.solvers.driver import Driver, Status
from cycdr.solvers.engines import Run, prepare
from cycdr.solvers.methods import Method
from cycdr.solvers.pack import Pack

from ..records import COMPILED, Row, Trial
from . import quality, selfcheck
from .clock import Stopwatch
from .reconstructed import under

# A solve is repeated until ENOUGH_SECONDS are spent, and the best time counts. While every run has
# lost the CPU to another process for a part of its time, that limit is PATIENCE_SECONDS.
ENOUGH_SECONDS = 1e-3
PATIENCE_SECONDS = 0.05
MOST_RUNS = 7

_warm: set[tuple[str, str, str]] = set()


def measure(trial: Trial, method: Method, parameters: Mapping[str, Any], pack: Pack, x0: Array, machine: str) -> Row:
    pack = cast(Pack, under(trial.protocol, pack))

    def timed(max_iter: int) -> tuple[Run, tuple[int, Status], Stopwatch]:
        if trial.engine == "numpy":  # a user's method may draw from the global generators
            random.seed(repr(trial.instance))
            np.random.seed(random.getrandbits(32))
        run, watch = prepare(method, pack, x0, trial.engine, parameters).start(), Stopwatch()
        driver = Driver(run, max_iter)
        with np.errstate(all="ignore"), watch.running():
            while (status := driver.status(trial.eps)) is None:
                driver.advance(trial.eps)
        return run, (driver.iterations, status), watch

    if (variant := (trial.code, trial.engine, trial.protocol)) not in _warm:
        if trial.engine == "numba":
            selfcheck.check(method, trial.method, trial.protocol)
        timed(1)  # whatever a user's method does on first use
        _warm.add(variant)
    run, ending, best = timed(trial.max_iter)
    watches = [best]
    while _repeat(watches):
        again, watch = timed(trial.max_iter)[1:]
        watches.append(watch)
        if again == ending and (watch.compiled, watch.seconds) < (best.compiled, best.seconds):
            best = watch
    seconds = best.seconds

    iterations, status = ending
    with np.errstate(all="ignore"):
        solution = run.solution(x := run.iterate())
        scores = quality.error(pack, x, solution), quality.violation(pack, solution)
    counts = *trial[:10], iterations, run.projections
    if status == "non_finite" or not all(map(math.isfinite, scores)):
        note = f"NaN or infinity at iteration {iterations}"
        return Row(*counts, "non_finite", seconds, None, None, machine, note, trial.code)
    return Row(*counts, status, seconds, *scores, machine, COMPILED if best.compiled else "", trial.code)


def _repeat(watches: list[Stopwatch]) -> bool:
    if watches[-1].compiled:  # a helper that is first called late is compiled once, and one made in the method always
        return len(watches) == 1
    enough = ENOUGH_SECONDS if any(watch.undisturbed for watch in watches) else PATIENCE_SECONDS
    return sum(watch.seconds for watch in watches if not watch.compiled) < enough and len(watches) < MOST_RUNS
