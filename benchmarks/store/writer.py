"""Changing a grid's stored results, so that a stop between any two steps loses nothing."""

import contextlib
from pathlib import Path

from ..core.files import append, write_atomic
from ..core.machine import Machine
from ..core.records import Row
from . import archive, curves, names
from .layout import MANIFEST
from .rows import encode, lines
from .stored import GridResults, Setup


class Writer:
    """Takes a grid from what was stored (`old`) to the rows that stay (`new`), then adds to them."""

    def __init__(self, folder: Path, old: GridResults | None, new: GridResults) -> None:
        self.stored, new.names = new, names.assign_slugs(new.grid, old.names if old else {})
        self.archived: Path | None = None
        self._csv = folder / f"{new.grid.name}.csv"
        self._manifest = folder / f"{new.grid.name}{MANIFEST}"
        self._curves = curves.path(folder, new.grid.name)
        if old is None:
            self._save_manifest()  # first, since a CSV without one is taken for somebody else's file
            self._save_rows()
            self._save_curves()
            return
        # Until the manifest is replaced, the files may hold only the rows that belong to both the old and the new.
        before = {row.flat() for row in old.rows}
        arriving = [row for row in new.rows if row.flat() not in before]
        new.rows = [row for row in new.rows if row.flat() in before]
        same_rows = len(new.rows) == len(old.rows) and old.raw == encode(old.rows) and old.version == new.version
        same_curves = old.raw_curves == (curves.encode(new.rows) if new.grid.curves else b"")
        if (old.raw and not same_rows) or (old.raw_curves and not same_curves):
            self.archived = archive.put(folder, old)
        if not same_rows:
            self._save_rows()
        if old.grid.curves and not new.grid.curves:
            self._curves.unlink(missing_ok=True)
            with contextlib.suppress(OSError):
                self._curves.parent.rmdir()
        if new.manifest() != old.manifest() or new.version != old.version:
            self._save_manifest()
        if not same_curves:
            self._save_curves()
        if arriving:
            self._append(arriving)

    def add(self, rows: list[Row], machine: Machine, setup: Setup) -> None:
        if setup not in self.stored.setups:
            self.stored.machines[machine.name] = machine
            self.stored.setups.append(setup)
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

    def _save_rows(self) -> None:
        write_atomic(self._csv, encode(self.stored.rows), durable=True)

    def _save_manifest(self) -> None:
        write_atomic(self._manifest, self.stored.manifest(), durable=True)
