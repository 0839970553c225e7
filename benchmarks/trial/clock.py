"""The stopwatch behind `time_s`."""

import contextlib
import sys
import time
from collections.abc import Iterator
from typing import Any

# Windows counts a thread's time in ticks of this length, so it cannot show that a shorter run lost the CPU.
CPU_TICK = 1 / 64 if sys.platform == "win32" else 0.0


class Stopwatch:
    """Adds up the wall time of the stretches that it is told of, without what numba spends compiling in them."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.compiled = False
        self._cpu = 0.0

    @property
    def undisturbed(self) -> bool:
        """Whether the thread kept its CPU, and nothing was compiled."""
        return not self.compiled and self.seconds <= 1.05 * self._cpu + CPU_TICK

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        pauses: list[float] = []
        known = "numba" in sys.modules
        with _compiler_timer(pauses) if known else contextlib.nullcontext():
            cpu, begun = time.thread_time(), time.perf_counter()
            yield
            self.seconds += time.perf_counter() - begun
            self._cpu += time.thread_time() - cpu
        self.seconds -= sum(pauses)
        self.compiled |= bool(pauses) or known != ("numba" in sys.modules)


def _compiler_timer(pauses: list[float]) -> Any:
    from numba.core.event import install_timer

    return install_timer("numba:compiler_lock", pauses.append)
