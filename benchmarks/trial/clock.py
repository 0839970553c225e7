"""The stopwatch behind `time_s`."""

import functools
import sys
import time
from collections.abc import Callable
from typing import Any

from cycdr.solvers.arrays import Array
from cycdr.solvers.engines.driver import Run
from cycdr.solvers.engines.stopping import Rule

# Windows counts a thread's time in ticks of this length, so it cannot show that a shorter run lost the CPU.
CPU_TICK = 1 / 64 if sys.platform == "win32" else 0.0

_compiling = [0.0]  # seconds so far in this process


class Timed:
    """A run that adds up the wall time of its steps, without what numba spends compiling in them."""

    def __init__(self, run: Run, seconds: float = 0.0) -> None:
        self._run = run
        self.seconds = self._cpu = seconds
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
    def undisturbed(self) -> bool:
        """Whether the thread had the CPU for nearly all of the wall time."""
        return self.seconds <= 1.05 * self._cpu + CPU_TICK

    def advance(self, eps: float, limit: int) -> tuple[int, float]:
        if known := "numba" in sys.modules:
            _time_the_compiler()
        advance, before, cpu = self._run.advance, _compiling[0], time.thread_time()
        begun = time.perf_counter()
        result = advance(eps, limit)
        took = time.perf_counter() - begun
        self._cpu += time.thread_time() - cpu
        self.seconds += took - (_compiling[0] - before)
        self.compiled |= _compiling[0] != before or known != ("numba" in sys.modules)
        return result


@functools.cache
def _time_the_compiler() -> None:
    def note(starting: bool) -> None:
        _compiling[0] += -time.perf_counter() if starting else time.perf_counter()

    on_compiling(note)


def on_compiling(tell: Callable[[bool], None]) -> None:
    """From now on, call tell(True) when numba starts to compile or to load code, and tell(False) when it is done."""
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

    event.register("numba:compiler_lock", Listener())
