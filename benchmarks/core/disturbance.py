"""Whether a time can be trusted: how much of it the solve spent off the CPU."""

import functools
import time

from .machine import Machine
from .records import Row

LARGEST_SHARE = 0.2  # of a time that may be spent off the CPU
DISTURBED_CAUSES = (
    "Over a fifth of such a time was spent off the CPU by the thread that called the method: the machine was busy or "
    "paused, or the method sleeps or waits for other threads or processes. If it was the machine, cycdr run --retime "
    "times those trials again."
)

# Windows counts CPU time in ticks of this length. Linux counts exactly only for the thread that asks, so the CPU time
# of a solve on several threads can lag by a shorter tick.
COARSE_TICK = 1 / 64
_MOST_READINGS = 10**6  # they take many ticks of any clock that runs


@functools.cache
def measure_cpu_tick() -> float | None:
    """The seconds by which a thread's CPU clock advances, to the nearest 10 µs. It is None if the clock stands still.

    The system's name does not tell: gVisor and WSL 1 call themselves Linux, and count in ticks of 10 and 16 ms.
    """
    steps = []
    last = time.thread_time()
    for _ in range(_MOST_READINGS):
        now = time.thread_time()
        if now > last:
            steps.append(now - last)
            last = now
        if len(steps) == 3:  # one step may span several ticks
            break
    return round(min(steps), 5) if steps else None


def off_cpu_seconds(row: Row, machine: Machine | None, cpu_tick: float | None) -> float:
    """The part of the row's wall time that was spent off the CPU, beyond one tick of the CPU clock that timed it.

    It is 0.0 for a row without `cpu_s`. A tick that was not measured is coarse on Windows or an unknown machine.
    """
    if row.time_s is None or row.cpu_s is None:
        return 0.0
    if cpu_tick is None:
        cpu_tick = COARSE_TICK if machine is None or machine.system.startswith("Windows") else 0.0
    if row.threads > 1:
        cpu_tick = max(cpu_tick, COARSE_TICK)
    return max(row.time_s - row.cpu_s - cpu_tick, 0.0)


def is_disturbed(wall_s: float, off_cpu_s: float) -> bool:
    """Whether over a fifth of a time was spent off the CPU. The time may be that of one row, or a sum over rows."""
    return bool(off_cpu_s > LARGEST_SHARE * wall_s)
