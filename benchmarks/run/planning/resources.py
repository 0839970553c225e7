"""The memory and the cores that this process may use, also in a container or a batch job."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path

import psutil

ROOT = Path("/")


def free_memory() -> int:
    """The bytes that are free. Under a control group's limit, the group's file cache counts as free."""
    free = psutil.virtual_memory().available
    for group in _groups("memory"):
        for ceiling, usage, prefix in (("max", "current", ""), ("limit_in_bytes", "usage_in_bytes", "total_")):
            with contextlib.suppress(OSError, ValueError):  # the names of the other cgroup version, or "max"
                limit = int((group / f"memory.{ceiling}").read_text())
                free = min(free, limit, limit - _held(group / f"memory.{usage}", prefix))
    return max(free, 0)


def _held(usage: Path, prefix: str) -> int:
    held = 0
    with contextlib.suppress(OSError, ValueError):
        held = int(usage.read_text())
        details = dict(line.split() for line in usage.with_name("memory.stat").read_text().splitlines())
        held -= sum(int(details.get(prefix + kind, 0)) for kind in ("active_file", "inactive_file"))
    return held


def cores() -> int:
    """The number of whole physical cores. Under a mask or a quota, joblib alone would count hyperthreads."""
    from joblib import cpu_count

    limits = [cpu_count(only_physical_cores=True), psutil.cpu_count(logical=False) or math.inf]
    with contextlib.suppress(OSError, AttributeError):  # not Linux
        cpus = (ROOT / f"sys/devices/system/cpu/cpu{cpu}" for cpu in os.sched_getaffinity(0))
        limits.append(len({(cpu / "topology/thread_siblings_list").read_text() for cpu in cpus}))
    for group in _groups("cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with contextlib.suppress(OSError, ValueError):
                quota, period = (int(word) for name in names for word in (group / name).read_text().split())
                if quota > 0:
                    limits.append(quota // period)
    return max(1, int(min(limits)))


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's control group and of the groups above it, in version 1 or 2."""
    with contextlib.suppress(OSError):
        for line in (ROOT / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(group.lstrip("/"))
                yield from (ROOT / "sys/fs/cgroup" / controllers / level for level in (own, *own.parents))
