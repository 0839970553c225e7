"""Whether a time can be trusted: how much of it the solve spent off the CPU."""

from .machine import Machine
from .records import Row

LARGEST_SHARE = 0.2  # of a time that may be spent off the CPU

# Windows counts CPU time in ticks of this length. Linux counts exactly only for the thread that asks, so the CPU time
# of a solve on several threads can lag by a shorter tick.
CPU_TICK = 1 / 64


def off_cpu_seconds(row: Row, machine: Machine | None) -> float:
    """The part of the row's wall time that was spent off the CPU, beyond what the machine's clock resolves.

    It is 0.0 for a row without `cpu_s`. An unknown machine is taken to have a coarse clock.
    """
    if row.time_s is None or row.cpu_s is None:
        return 0.0
    is_coarse = machine is None or machine.system.startswith("Windows") or row.threads > 1
    resolution = CPU_TICK if is_coarse else 0.0
    return max(row.time_s - row.cpu_s - resolution, 0.0)


def is_disturbed(wall_s: float, off_cpu_s: float) -> bool:
    """Whether over a fifth of a time was spent off the CPU. The time may be that of one row, or a sum over rows."""
    return bool(off_cpu_s > LARGEST_SHARE * wall_s)
