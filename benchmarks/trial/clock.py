"""The stopwatch behind `time_s` and `cpu_s`."""

import functools
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from cycdr.solvers.arrays import Array
from cycdr.solvers.engines.driver import Run
from cycdr.solvers.engines.stopping import Rule

from ..core.disturbance import measure_cpu_tick


@dataclass
class _Total:
    wall: float = 0.0
    cpu: float = 0.0


_compiling = _Total()  # the seconds that numba has spent compiling in this process


class Timed:
    """A run that adds up the wall time and the CPU time of its steps, without what numba spends compiling in them."""

    def __init__(self, run: Run, seconds: float = 0.0, cpu_seconds: float = 0.0, threads: int = 1) -> None:
        """`seconds` and `cpu_seconds` are what the method's set-up has already taken."""
        self._run = run
        self._threads = threads
        self.seconds = seconds
        self._own_cpu = cpu_seconds  # of the calling thread
        self._others_cpu = cpu_seconds  # the mean of the other threads, if there are any
        self._setup_off_cpu = seconds - cpu_seconds
        self._first_lag: float | None = None  # the wall clock less the thread's clock, before the first step
        self._off_cpu_since_first = 0.0
        self.compiled = False
        self.iterate: Callable[[], Array] = run.iterate
        self.solution: Callable[[], Array] = run.solution

    def watch(self, rule: Rule) -> bool:
        return self._run.watch(rule)

    @property
    def may_pass(self) -> bool:
        return self._run.may_pass

    @property
    def projections(self) -> int:
        return self._run.projections

    @property
    def cpu_seconds(self) -> float:
        """The part of `seconds` in which the solving thread had the CPU."""
        # A coarse clock errs by up to a tick in each step, and those errors add up. But the steps cannot have lost
        # more than the whole span from the first to the last did, which is known to within a single tick.
        at_least = self.seconds - self._setup_off_cpu - self._off_cpu_since_first
        cpu = max(self._own_cpu, at_least)
        if self._threads > 1:  # a thread spins on its CPU while it waits for one that has lost its own
            cpu = min(cpu, self._others_cpu)
        # The CPU clock is read outside the wall clock, so it also counts a part of reading the clocks.
        return max(min(cpu, self.seconds), 0.0)

    @property
    def kept_the_cpu(self) -> bool:
        """Whether the thread had the CPU for nearly all of the wall time, as far as its clock can tell."""
        return self.seconds <= 1.05 * self.cpu_seconds + (measure_cpu_tick() or 0.0)

    def advance(self, eps: float, limit: int) -> tuple[int, float]:
        had_numba = "numba" in sys.modules
        compiling_wall = compiling_seconds()
        compiling_cpu = _compiling.cpu
        advance = self._run.advance
        process_start = time.process_time() if self._threads > 1 else 0.0

        cpu_start = time.thread_time()
        wall_start = time.perf_counter()
        result = advance(eps, limit)
        wall_end = time.perf_counter()
        cpu_end = time.thread_time()

        if self._threads > 1:
            others = (time.process_time() - process_start) - (cpu_end - cpu_start)
            self._others_cpu += others / (self._threads - 1)
        self.seconds += (wall_end - wall_start) - (_compiling.wall - compiling_wall)
        self._own_cpu += (cpu_end - cpu_start) - (_compiling.cpu - compiling_cpu)
        if self._first_lag is None:
            self._first_lag = wall_start - cpu_start
        self._off_cpu_since_first = (wall_end - cpu_end) - self._first_lag
        self.compiled |= _compiling.wall != compiling_wall or had_numba != ("numba" in sys.modules)
        return result


def compiling_seconds() -> float:
    """The wall time that numba has spent compiling or loading code in this process. Only differences mean anything."""
    if "numba" in sys.modules:
        _time_the_compiler()
    return _compiling.wall


@functools.cache
def _time_the_compiler() -> None:
    def note(starting: bool) -> None:
        sign = -1 if starting else 1
        _compiling.wall += sign * time.perf_counter()
        _compiling.cpu += sign * time.thread_time()

    on_compiling(note)


def on_compiling(tell: Callable[[bool], None], event_kind: str = "numba:compiler_lock") -> None:
    """From now on, call tell(True) when numba starts to compile or to load code, and tell(False) when it is done.

    `event_kind` may name another of numba's events in the place of those.
    """
    from numba.core import event

    class Listener(event.Listener):
        depth = 0

        def on_start(self, _: Any) -> None:
            self.depth += 1
            if self.depth == 1:
                tell(True)

        def on_end(self, _: Any) -> None:
            self.depth -= 1
            if self.depth == 0:
                tell(False)

    event.register(event_kind, Listener())
