"""Deciding which stored rows stay, and which trials are to do."""

import contextlib
import dataclasses
import os
from collections import defaultdict, deque
from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ...core.errors import UserError
from ...core.fingerprint import digest, library_code
from ...core.machine import Machine
from ...core.records import Grid, Row, Trial
from ...store import archive, curves
from ...store.layout import CURVES, MANIFEST
from ...store.stored import GridResults
from .reasons import invalid_reason

_Run = tuple[Any, ...]  # everything that determines a trial's row, without its labels and file names


@dataclass
class Plan:
    old: GridResults | None
    new: GridResults  # the grid as configured, with the stored rows that are current
    todo: list[Trial]
    dropped: list[Row]  # stored rows that are stale, failed, to be retimed or no longer in the grid
    renamed: int = 0  # rows that stay, under another label or another name of their file
    restored: int = 0  # rows that come back from the archive

    @property
    def name(self) -> str:
        return self.new.grid.name

    @property
    def changes_stored_rows(self) -> bool:
        return bool(self.old and (self.todo or self.dropped or self.renamed or self.restored))

    @property
    def replaces_other_config(self) -> bool:
        """Whether the rows that leave belong to another config with this name."""
        return bool(self.dropped and self.old and self.old.config_file not in ([], self.new.config_file))


def plan(
    grid: Grid, old: GridResults | None, folder: Path, fresh: bool, machines: list[Machine], retime: bool = False
) -> Plan:
    """Sort the trials of `grid` into stored and missing. `machines` will run the missing trials.

    With `fresh` no stored row stays, and with `retime` no disturbed row does.
    """
    _refuse_foreign_files(grid, old, folder)
    new = GridResults(grid, library_code(), started=f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S.%fZ}")
    new.config_file = _config_file(grid, folder, old)
    if old is None or fresh:
        return Plan(old, new, todo=list(grid), dropped=old.rows if old else [])
    new.started = old.started or new.started
    new.retimings = old.retimings

    reuse = _Reuse(new)
    disturbed = [row for row in old.rows if retime and old.is_disturbed(row)]
    offered = [row for row in old.rows if not (retime and old.is_disturbed(row))]
    unused = reuse.take(old, offered)
    kept = len(new.rows)
    renamed = len({row.key for row in new.rows} - {row.key for row in old.rows})

    def is_promising(earlier: GridResults) -> bool:
        # Whatever was archived before the last --fresh has another `started`.
        return earlier.started == new.started and reuse.wants(earlier.grid)

    for earlier in archive.search(folder, grid.name, is_promising):
        offered = [row for row in earlier.rows if earlier.machines.get(row.machine) in machines]
        if retime or earlier.retimings < new.retimings:  # also the run that resumes a --retime must not undo it
            offered = [row for row in offered if not earlier.is_disturbed(row)]
        reuse.take(earlier, offered)
    if retime and (disturbed or reuse.missing):
        new.retimings += 1
    return Plan(
        old, new, todo=list(reuse.missing), dropped=unused + disturbed, renamed=renamed, restored=len(new.rows) - kept
    )


def _refuse_foreign_files(grid: Grid, old: GridResults | None, folder: Path) -> None:
    """Refuse to overwrite a CSV that no manifest accounts for."""
    rows_path = folder / f"{grid.name}.csv"
    if old is None and rows_path.exists():
        raise UserError(
            f"{rows_path} has no {grid.name}{MANIFEST} beside it, so its rows cannot be trusted: "
            "restore the manifest, move the file away, or choose another --out"
        )
    curves_path = curves.path(folder, grid.name)
    had_curves = old is not None and old.grid.curves
    if grid.curves and not had_curves and curves_path.exists():
        raise UserError(f"{curves_path} is not from this grid's last run: move the file away, or choose another --out")


def _config_file(grid: Grid, folder: Path, old: GridResults | None) -> list[str]:
    """Digests of the config's path. It is the same config if it kept its path, or moved together with its results."""
    assert grid.path is not None
    paths = [str(grid.path.resolve())]
    with contextlib.suppress(ValueError):  # the config and the folder are on two drives
        paths.append(os.path.relpath(paths[0], folder.resolve()))
    digests = [digest(path) for path in paths]
    return old.config_file if old and set(digests) & set(old.config_file) else digests


class _Reuse:
    """Fills a grid with rows that were stored. No measurement is taken twice, though several files may hold it."""

    def __init__(self, stored: GridResults) -> None:
        self._stored = stored
        self._runs = _runs(stored.grid)
        self.missing = dict(self._runs)
        self._taken: set[tuple[_Run, float | None]] = set()  # each measurement from earlier sources: its run and time

    def wants(self, grid: Grid) -> bool:
        """Whether `grid` has a run that is missing. Most grids in a long archive fail the first, quick test."""
        labels = {trial.method for trial in self.missing}
        codes = {method.code for method in self._stored.grid.methods if method.label in labels}
        if codes.isdisjoint(method.code for method in grid.methods):
            return False
        return not set(self.missing.values()).isdisjoint(_runs(grid).values())

    def take(self, source: GridResults, rows: list[Row]) -> list[Row]:
        """Fill missing trials with `rows`, which come from `source`. Return the rows that were not taken."""
        rest = self._take_under_same_names(rows)
        if rest and self.missing:
            rest = self._take_under_new_names(source, rest)
        self._taken = {(self._runs[row.key], row.time_s) for row in self._stored.rows}
        self._copy_setups_and_machines(source)
        return rest

    def _take_under_same_names(self, rows: list[Row]) -> list[Row]:
        rest = []
        for row in rows:
            trial = row.key
            if trial in self.missing and self._can_fill(trial, row):
                self._fill(trial, row)
            else:
                rest.append(row)
        return rest

    def _take_under_new_names(self, source: GridResults, rows: list[Row]) -> list[Row]:
        """Take the rows whose run is missing under another label, or under another name of its file."""
        source_runs = _runs(source.grid)
        waiting: dict[_Run | None, deque[Trial]] = defaultdict(deque)
        for trial, run in self.missing.items():
            waiting[run].append(trial)
        rest = []
        for row in rows:
            trials = waiting[source_runs.get(row.key)]
            if trials and self._can_fill(trials[0], row):
                self._fill(trials.popleft(), row)
            else:
                rest.append(row)
        return rest

    def _can_fill(self, trial: Trial, row: Row) -> bool:
        is_taken = (self._runs[trial], row.time_s) in self._taken
        return not is_taken and not invalid_reason(row, self._stored.grid)

    def _fill(self, trial: Trial, row: Row) -> None:
        del self.missing[trial]
        if trial != row.key:
            row = row._replace(identity=trial._replace(dim=row.identity.dim, sets=row.identity.sets))
        self._stored.rows.append(row)

    def _copy_setups_and_machines(self, source: GridResults) -> None:
        """Copy those that the rows refer to."""
        stored = self._stored
        used = {(row.machine, row.setup) for row in stored.rows}
        stored.setups += [setup for setup in source.setups_of(used) if setup not in stored.setups]
        ticks = {setup.id: source.cpu_ticks[setup.id] for setup in stored.setups if setup.id in source.cpu_ticks}
        stored.cpu_ticks = ticks | stored.cpu_ticks
        names = {machine for machine, _ in used} - set(stored.machines)
        stored.machines |= {name: machine for name, machine in source.machines.items() if name in names}


def _runs(grid: Grid) -> dict[Trial, _Run]:
    problems = {problem.label: problem for problem in grid.problem}
    return {t: (t.code, t.protocol, t.stop, t.eps, t.max_iter, problems[t.problem].case(t)) for t in grid}


def refuse_other_machines(folder: Path, grids: Collection[GridResults], ours: list[Machine], cluster: bool) -> None:
    """Refuse a folder with another machine's rows. Only the workers of a cluster may change between runs."""
    for stored in grids:
        workers = {setup.machine for setup in stored.setups if setup.backend == "dask"} if cluster else set()
        for name in sorted({row.machine for row in stored.rows} - workers):
            theirs = stored.machines.get(name)
            if theirs in ours:
                continue
            remedy = "choose another --out"
            if any(row.machine != name for other in grids for row in other.rows):  # --machine would be refused too
                their_grids = [other.grid.name for other in grids if any(row.machine == name for row in other.rows)]
                files = ", ".join(f"{grid_name}.*" for grid_name in their_grids)
                remedy += f", or move {files} to another folder, with any such files in {CURVES}/"
            elif theirs and not cluster and dataclasses.replace(ours[0], name=name) == theirs:
                remedy += f", or pass --machine {name!r} if it is the same machine"
            raise UserError(
                f"{folder} holds rows from another machine, {stored.describe(name)}, and this is {ours[0]}: "
                f"{remedy}. `cycdr compare` sets two folders side by side"
            )
