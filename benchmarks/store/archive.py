"""The archive: a grid's files as they were before each run that replaced or dropped rows."""

import contextlib
import itertools
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from pathlib import Path

from ..core.errors import UserError
from ..core.files import write_atomic
from ..core.text import reading_order
from . import curves
from .layout import ARCHIVE, MANIFEST
from .stored import GridResults, load_stored, read_manifest


def put(folder: Path, stored: GridResults) -> Path:
    """Copy the grid's files, byte for byte, into a new folder of the archive. Return that folder."""
    name = stored.grid.name
    stem = f"{name}-{datetime.now(UTC):%Y%m%dT%H%M%SZ}"
    candidates = itertools.chain([stem], (f"{stem}-{count}" for count in itertools.count(2)))
    target = next(path for candidate in candidates if not (path := folder / ARCHIVE / candidate).exists())
    target.mkdir(parents=True)
    write_atomic(target / f"{name}{MANIFEST}", (folder / f"{name}{MANIFEST}").read_bytes(), durable=True)
    write_atomic(target / f"{name}.csv", stored.raw, durable=True)
    if stored.raw_curves:
        (path := curves.path(target, name)).parent.mkdir()
        write_atomic(path, stored.raw_curves, durable=True)
    return target


def search(folder: Path, name: str, promising: Callable[[GridResults], bool]) -> Iterator[GridResults]:
    """The earlier states of grid `name`, newest first. Rows are read only if the manifest alone looks `promising`."""
    targets = [path for path in (folder / ARCHIVE).glob("*") if path.name.startswith(f"{name}-")]
    for target in sorted(targets, key=lambda path: reading_order(path.name), reverse=True):
        with contextlib.suppress(UserError, OSError):  # the rows of a damaged archive are computed again
            if promising(read_manifest(target, name)):
                yield load_stored(target, name)
