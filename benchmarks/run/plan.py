"""Which rows stay, which trials are to do, and how those are cut into tasks."""

import dataclasses
import itertools
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ..errors import UserError
from ..fingerprint import library_code
from ..machine import Machine
from ..records import FAILED, Grid, Trial
from ..store.layout import MANIFEST
from ..store.stored import Stored

_WORK_PER_TASK = 2e10  # a few seconds at worst, which is all that an interruption can cost


@dataclass
class Plan:
    old: Stored | None
    new: Stored  # the grid as configured, with the stored rows that are current
    todo: list[Trial]
    dropped: int  # stored rows that are stale, failed or no longer in the grid


def plan(grid: Grid, old: Stored | None, folder: Path, fresh: bool) -> Plan:
    if old is None and (path := folder / f"{grid.name}.csv").exists():
        raise UserError(
            f"{path} has no {grid.name}{MANIFEST} beside it, so its rows cannot be trusted: "
            "restore the manifest, move the file away, or choose another --out"
        )
    new = Stored(grid, library_code())
    todo = dict.fromkeys(grid)
    if old and not fresh:
        new.rows = [row for row in old.rows if row.status not in FAILED and todo.pop(row.key, 0) is None]
        used = {row.machine for row in new.rows}
        new.machines = {name: machine for name, machine in old.machines.items() if name in used}
        new.setups = [setup for setup in old.setups if setup.machine in used]
    return Plan(old, new, list(todo), len(old.rows) - len(new.rows) if old else 0)


def refuse_other_machines(folder: Path, grids: Iterable[Stored], ours: list[Machine], cluster: bool) -> None:
    """A folder holds the times of one machine, or of a cluster, whose workers may change."""
    for stored in grids:
        workers = {setup.machine for setup in stored.setups if setup.backend == "dask"} if cluster else set()
        for name in sorted({row.machine for row in stored.rows} - workers):
            theirs = stored.machines.get(name)
            if theirs in ours:
                continue
            renamed = theirs and not cluster and dataclasses.replace(ours[0], name=name) == theirs
            raise UserError(
                f"{folder} holds rows from another machine, {stored.describe(name)}, and this is {ours[0]}: "
                f"choose another --out{f', or pass --machine {name!r} if it is the same one' if renamed else ''}. "
                "`cycdr compare` sets two folders side by side"
            )


def work(trial: Trial) -> int:
    """The cost of an iteration, in units of one array entry on a kernel."""
    return trial.sets * (trial.dim + 100 if trial.engine == "numba" else 10 * trial.dim + 20_000)


def tasks(trials: Iterable[Trial]) -> list[list[Trial]]:
    """Trials on one instance share a task, while they are sure to be short, so that it is generated once.

    Every cell's first trial comes before any second one, and cells are shuffled in each round. What is
    done is then a fair sample for the ETA, an interrupted run covers the whole grid, and a slow spell
    of the machine hits no cell in particular.
    """
    batches: list[list[Trial]] = []
    ordered = sorted(trials, key=lambda t: (t.trial, zlib.crc32(repr(t.instance).encode()), t.instance, t.engine))
    for _, group in itertools.groupby(ordered, key=lambda trial: trial.instance):
        room = 0.0
        for trial in group:
            cost = work(trial) * trial.max_iter
            if trial.engine != "numba" or cost > room:
                batches.append([])
                room = _WORK_PER_TASK
            batches[-1].append(trial)
            room -= cost
    return batches
