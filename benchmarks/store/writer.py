"""Changing a grid's stored results, so that an interruption between any two steps loses nothing."""

import contextlib
import math
from pathlib import Path

from ..core.files import append, write_atomic
from ..core.machine import Machine
from ..core.records import Row
from . import archive, curves, names
from .layout import MANIFEST
from .rows import encode, lines
from .stored import GridResults, Setup


class Writer:
    """Adds rows to the files of a grid. Make one with `Writer.open`."""

    def __init__(self, folder: Path, stored: GridResults) -> None:
        self.stored = stored
        self.archived: Path | None = None  # where the earlier files went, if they had to be archived
        self._folder = folder
        self._csv = folder / f"{stored.grid.name}.csv"
        self._manifest = folder / f"{stored.grid.name}{MANIFEST}"
        self._curves = curves.path(folder, stored.grid.name)

    @classmethod
    def open(cls, folder: Path, old: GridResults | None, new: GridResults) -> "Writer":
        """Make the grid's files hold `new`, and return their writer. `old` is what they hold now, if they exist."""
        new.names = names.assign_slugs(new.grid, old.names if old else {})
        writer = cls(folder, new)
        if old is None:
            writer._create_files()
        else:
            new.first_format = old.first_format
            writer._replace_files(old)
        return writer

    def _create_files(self) -> None:
        self._save_manifest()  # first, since a CSV without one is taken for somebody else's file
        self._save_rows()
        self._save_curves()

    def _replace_files(self, old: GridResults) -> None:
        """Go from `old` to `self.stored`. Keep the order of the steps: the files are valid after each of them."""
        new = self.stored
        old_rows = {row.flat() for row in old.rows}
        arriving = [row for row in new.rows if row.flat() not in old_rows]  # renamed, or back from the archive
        new.rows = [row for row in new.rows if row.flat() in old_rows]
        new_format = new.version != old.version
        rows_change = new_format or len(new.rows) != len(old.rows) or old.raw != encode(old.rows)
        curves_change = old.raw_curves != (curves.encode(new.rows) if new.grid.curves else b"")

        # 1. Archive the files, if any of their contents will be overwritten.
        if (old.raw and rows_change) or (old.raw_curves and curves_change):
            self.archived = archive.put(self._folder, old)
        # 2. Leave only what is valid under both the old manifest and the new one.
        if rows_change:
            self._save_rows()
        if old.grid.curves and not new.grid.curves:
            self._delete_curves()
        # 3. Switch to the new manifest.
        if new_format or new.manifest() != old.manifest():
            self._save_manifest()
        # 4. Add what is valid only under the new manifest.
        if curves_change:
            self._save_curves()
        if arriving:
            self._append(arriving)

    def add(self, rows: list[Row], machine: Machine, setup: Setup, cpu_tick: float | None = None) -> None:
        """Store new rows, which `machine` timed under `setup`. A setup keeps the longest tick that it was given."""
        if setup not in self.stored.setups:
            self.stored.machines[machine.name] = machine
            self.stored.setups.append(setup)
            self._save_manifest()
        if cpu_tick is not None and cpu_tick > self.stored.cpu_ticks.get(setup.id, -math.inf):
            self.stored.cpu_ticks[setup.id] = cpu_tick
            self._save_manifest()
        self._append(rows)

    def _append(self, rows: list[Row]) -> None:
        if self.stored.grid.curves:
            append(self._curves, curves.lines(rows))  # first, so that no row is without its curve
        append(self._csv, lines(rows))
        self.stored.rows += rows

    def finish(self) -> None:
        """Put the rows in order."""
        ordered = sorted(self.stored.rows, key=lambda row: row.identity)
        if ordered != self.stored.rows:
            self.stored.rows = ordered
            self._save_rows()
            self._save_curves()

    def _save_curves(self) -> None:
        if self.stored.grid.curves:
            self._curves.parent.mkdir(exist_ok=True)
            write_atomic(self._curves, curves.encode(self.stored.rows), durable=True)

    def _delete_curves(self) -> None:
        self._curves.unlink(missing_ok=True)
        with contextlib.suppress(OSError):  # other grids have curves in the folder
            self._curves.parent.rmdir()

    def _save_rows(self) -> None:
        write_atomic(self._csv, encode(self.stored.rows), durable=True)

    def _save_manifest(self) -> None:
        write_atomic(self._manifest, self.stored.manifest(), durable=True)
