"""Changing a grid's stored results, so that a stop between any two steps loses nothing."""

import itertools
from datetime import UTC, datetime
from pathlib import Path

from ..files import replace, writing
from ..machine import Machine
from ..records import Row
from .layout import ARCHIVE, MANIFEST
from .rows import encode, lines
from .stored import Setup, Stored


class Writer:
    """Takes a grid from what was stored (`old`) to the rows that stay (`new`), then adds to them."""

    def __init__(self, folder: Path, old: Stored | None, new: Stored) -> None:
        self.stored = new
        self.archived: Path | None = None
        self._csv = folder / f"{new.grid.name}.csv"
        self._manifest = folder / f"{new.grid.name}{MANIFEST}"
        if old is None:
            self._save_manifest()  # first, since a CSV without one is taken for somebody else's file
            self._save_rows()
            return
        untouched = len(new.rows) == len(old.rows) and old.raw == encode(old.rows) and old.version == new.version
        if not untouched:
            if old.raw:
                self.archived = self._archive(old.raw)
            self._save_rows()  # these rows belong to both the old manifest and the new
        if new.manifest() != old.manifest() or new.version != old.version:
            self._save_manifest()

    def add(self, rows: list[Row], machine: Machine, setup: Setup) -> None:
        if setup not in self.stored.setups:
            self.stored.machines[machine.name] = machine
            self.stored.setups.append(setup)
            self._save_manifest()
        with writing(self._csv), self._csv.open("ab") as file:
            file.write(lines(rows).encode())
        self.stored.rows += rows

    def finish(self) -> None:
        """Put the rows in order."""
        ordered = sorted(self.stored.rows, key=lambda row: row.identity)
        if ordered != self.stored.rows:
            self.stored.rows = ordered
            self._save_rows()

    def _save_rows(self) -> None:
        replace(self._csv, encode(self.stored.rows), durable=True)

    def _save_manifest(self) -> None:
        replace(self._manifest, self.stored.manifest(), durable=True)

    def _archive(self, raw: bytes) -> Path:
        """Keep the files byte for byte, as a results folder of their own."""
        stem = f"{self.stored.grid.name}-{datetime.now(UTC):%Y%m%dT%H%M%SZ}"
        names = itertools.chain([stem], (f"{stem}-{count}" for count in itertools.count(2)))
        target = next(path for name in names if not (path := self._csv.parent / ARCHIVE / name).exists())
        target.mkdir(parents=True)
        replace(target / self._manifest.name, self._manifest.read_bytes(), durable=True)
        replace(target / self._csv.name, raw, durable=True)
        return target
