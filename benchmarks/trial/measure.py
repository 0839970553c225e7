"""One run, from its instance to its rows."""

import contextlib
import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from cycdr.solvers.engines import choose_engine, with_numpy_fallback
from cycdr.solvers.engines.compiled.pack import Pack
from cycdr.solvers.engines.compiled.refusal import NotCompiled
from cycdr.solvers.engines.driver import Driver, Observer, Run
from cycdr.solvers.methods import Method

from ..core.records import COMPILED, ENDED, Row, Trial
from ..problems.instance import Instance
from . import curve, quality, selfcheck
from .clock import Timed
from .context import TrialContext
from .job import Job

# A solve is repeated until ENOUGH_SECONDS are spent, and the best time counts. While every run has
# lost the CPU to another process for a part of its time, the limit is PATIENCE_SECONDS.
ENOUGH_SECONDS = 1e-3
PATIENCE_SECONDS = 0.05
MOST_RUNS = 7

# Between steps, a solve calls heartbeat(seconds used of its time limit, CPU seconds within those). If the calls stop,
# the solve is killed.
Heartbeat = Callable[[float, float], None]

_warm: set[tuple[Any, ...]] = set()  # the variants of code that this process has warmed up


class _Timing(NamedTuple):
    """The time that one run took to a stop. The least of several is the fastest of those that compiled nothing."""

    compiled: bool  # whether numba compiled during the run
    seconds: float
    cpu_seconds: float


@dataclass
class _Ending:
    """Where a run met one trial's stop, and how long each repeat took to get there."""

    row: Row
    times: list[_Timing] = field(default_factory=list)
    spent: float = 0.0
    kept_the_cpu: bool = False  # in any of the runs
    runs: int = 0

    def record(self, run: Timed) -> None:
        """Record the time of a run that has just reached this stop."""
        self.runs += 1
        self.spent += 0 if run.compiled else run.seconds
        self.kept_the_cpu |= run.kept_the_cpu
        if run.projections == self.row.projections:  # a method with random numbers of its own may not repeat
            self.times.append(_Timing(run.compiled, run.seconds, run.cpu_seconds))

    def wants_another(self, interrupted: bool) -> bool:
        """Whether to time the run again. `interrupted` says that the first run's time includes checks."""
        if self.row.status not in ENDED:
            return False
        # A second run compiles nothing, unless the method makes a new numba function in every call.
        if min(self.times).compiled:
            return self.runs == 1
        if interrupted and self.runs == 1:
            return True
        return self.spent < (ENOUGH_SECONDS if self.kept_the_cpu else PATIENCE_SECONDS) and self.runs < MOST_RUNS


class Measurement:
    """Runs a job on its instance, times it, and makes its rows."""

    def __init__(self, job: Job, method: Method, instance: Instance, machine: str, heartbeat: Heartbeat) -> None:
        self._job = job
        self._method = method
        self._instance = instance
        self._machine = machine
        self._heartbeat = heartbeat
        self._trial = job.trials[0]
        self._context = TrialContext(self._trial, job.method, method, instance, job.case)

    def rows(self) -> Iterator[Row]:
        """A row for each trial. If the method raises, the rows of the stops that it reached come first."""
        causes: list[str] = []  # why the method fell back to NumPy
        with np.errstate(all="ignore"):  # the status reports a NaN or an overflow
            endings, failure = with_numpy_fallback(self._attempt, self._job.engine, self._method, causes.append)
        previous: _Timing | None = None
        for ending in endings:
            best = min(ending.times)
            note = ending.row.note or "".join(causes) or (COMPILED if best.compiled else "")
            if previous and best.seconds < previous.seconds:  # noise must not put this stop before the previous stop
                best = previous
            shared = previous.seconds if previous else None
            row = ending.row._replace(time_s=best.seconds, cpu_s=best.cpu_seconds, shared_s=shared, note=note)
            yield row._replace(curve=curve.timed(row, self._ready.seconds))
            previous = best
        if failure is not None:
            raise failure

    def _attempt(self, engine: str) -> tuple[list[_Ending], BaseException | None]:
        """The stops that the run reaches, each timed, and the error that ended it early."""
        self._warm_up(engine)
        self._heartbeat(0.0, 0.0)
        endings: list[_Ending] = []
        failure = None
        with self._context.seeded():
            self._ready = self._context.prepare(engine)
            try:
                for ending in self._first_run():
                    endings.append(ending)
            except NotCompiled:
                raise
            except (Exception, SystemExit) as error:
                failure = error
        # The time of compiled code that made checks, or was stopped for checks, includes more than the method.
        checked = self._trial.stop != "step" or self._job.curves or self._ready.audit is not None
        interrupted = self._ready.engine == "numba" and checked
        while wanted := [i for i, ending in enumerate(endings) if ending.wants_another(interrupted)]:
            with self._context.seeded() if self._ready.engine == "numpy" else contextlib.nullcontext():
                self._repeat(endings[: wanted[-1] + 1])
        return endings, failure

    def _warm_up(self, engine: str) -> None:
        """Check the compiled code and run an untimed step, once for each variant of the code that a worker runs."""
        context, spec, sets = self._context, self._job.method, self._context.sets
        kinds = frozenset(type(group) for group, _ in sets.groups) if isinstance(sets, Pack) else None
        if (variant := (spec.code, self._trial.protocol, kinds, engine)) not in _warm:
            self._heartbeat(0.0, 0.0)
            if kinds and choose_engine(engine, self._method) == "numba":
                selfcheck.check(self._method, spec.label, self._trial.protocol, kinds, spec.threads)
            _warm.add(variant)
            with context.seeded():
                context.prepare(engine).start().advance(0.0, 1)  # whatever a user's method does on first use

    def _first_run(self) -> Iterator[_Ending]:
        started = self._ready.start()
        run = self._timed(started)
        audits = [self._ready.audit(started)] if self._ready.audit else []
        recorder = curve.CurveRecorder(run, self._instance, self._trial.max_iter) if self._job.curves else None
        observers: list[Observer] = [*audits, recorder] if recorder else [*audits]
        # Checks inside a kernel would count towards a time limit.
        driver = Driver(run, self._trial.max_iter, self._context.rule(), observers, watch=not self._job.timeout)
        limit = self._job.timeout or math.inf
        scores = functools.lru_cache(1)(lambda iterations: self._scores(run))  # several trials may end at max_iter
        for trial in self._job.trials:
            while driver.status(trial.eps) is None and run.seconds <= limit:
                self._heartbeat(run.seconds, run.cpu_seconds)
                driver.advance(trial.eps)
            self._heartbeat(0.0, 0.0)
            for audit in audits:
                audit.conclude(driver.iterations)
            status = "timeout" if run.seconds > limit else str(driver.status(trial.eps))
            found = {} if status == "non_finite" else scores(driver.iterations)
            row = self._row(trial, status, driver.iterations, run.projections, found)
            ending = _Ending(row._replace(curve=recorder.curve(row)) if recorder else row)
            ending.record(run)
            yield ending

    def _timed(self, run: Run) -> Timed:
        return Timed(run, seconds=self._ready.seconds, cpu_seconds=self._ready.cpu_seconds, threads=self._ready.threads)

    def _scores(self, run: Timed) -> dict[str, float]:
        solution = run.solution()
        error = quality.error(self._context.sets, run.iterate(), solution)
        return quality.scores(self._instance, solution) | {"error": error}

    def _row(self, trial: Trial, status: str, iterations: int, projections: int, scores: dict[str, Any]) -> Row:
        row = Row(trial, self._ready.engine, self._ready.threads, status, self._machine, iterations, projections)
        if not scores or not all(map(math.isfinite, scores.values())):
            return row._replace(status="non_finite", note=f"NaN or infinity at iteration {iterations}")
        return row._replace(**scores, timeout=self._job.timeout if status == "timeout" else None)

    def _repeat(self, endings: list[_Ending]) -> None:
        """Run again, for the known counts of iterations, without checks or curves."""
        self._heartbeat(0.0, 0.0)
        run = self._timed(self._ready.start())
        driver = Driver(run, self._trial.max_iter)
        for ending in endings:
            count = ending.row.iterations or 0
            while driver.iterations < count and driver.status(0.0) is None:
                self._heartbeat(0.0, 0.0)
                driver.advance(0.0, count - driver.iterations)
            ending.record(run)
