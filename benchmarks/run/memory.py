"""How much memory a trial needs, and how many workers fit."""

import contextlib
from collections.abc import Iterable
from pathlib import Path

import psutil

from ..errors import UserError
from ..records import Trial

_PROCESS = 250 * 10**6  # Python, NumPy and numba


def needed(trial: Trial) -> int:
    """Bytes for a worker at its peak: so many N x n arrays, vectors, and objects for each set."""
    arrays, per_set = (4 if trial.method == "DR" else 1, 200) if trial.engine == "numba" else (12, 3000)
    return _PROCESS + 8 * (trial.dim + 7) * (arrays * trial.sets + 16) + per_set * trial.sets


def available() -> int:
    """Free memory, within the limit of a container or a batch job."""
    free = psutil.virtual_memory().available
    with contextlib.suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controller, group = line.split(":", 2)
            if controller in ("", "memory"):
                name = "memory.limit_in_bytes" if controller else "memory.max"
                for level in (Path(group), *Path(group).parents):
                    with contextlib.suppress(OSError, ValueError):  # absent, or "max"
                        free = min(free, int(Path(f"/sys/fs/cgroup/{controller}/{level}", name).read_text()))
    return free


def peak(name: str, trials: Iterable[Trial], limit: int) -> int:
    """The most that a worker needs for these trials of grid `name`, which must be within `limit`."""
    largest = max(trials, key=needed, default=None)
    if largest is None:
        return 0
    if needed(largest) > limit:
        raise UserError(
            f"{name}: n = {largest.dim:,} with N = {largest.sets:,} would need {size(needed(largest))} of memory "
            f"for {largest.method}, but {size(limit)} is available: make n or N smaller"
        )
    return needed(largest)


def size(count: float) -> str:
    for unit in ("MB", "GB", "TB"):
        if count < 999.5e6:
            return f"{count / 1e6:.3g} {unit}"
        count /= 1000
    return f"{count / 1e6:.3g} PB"
