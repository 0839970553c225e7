"""What each worker is doing just now, for the progress line.

A worker that is busy cannot answer, so it leaves a note on a board: a folder with one small file for each process.
"""

import contextlib
import functools
import os
import tempfile
from pathlib import Path
from typing import IO

import psutil

from ...trial.clock import on_compiling

COMPILING = "compiling"
_WIDTH = 400  # bytes. Each note covers the last one whole


@functools.cache
def _own_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="cycdr-", ignore_cleanup_errors=True)


def own_board() -> str:
    """The board that this process reads. Without room for one it is "", and notes are lost."""
    try:
        return _own_folder().name
    except OSError:
        return ""


def read() -> dict[int, str]:
    """The notes of the processes that are busy, by their ids."""
    notes = {}
    with contextlib.suppress(OSError):
        for path in Path(_own_folder().name).iterdir():
            if (note := path.read_bytes().decode(errors="ignore").strip()) and psutil.pid_exists(int(path.name)):
                notes[int(path.name)] = note
    return notes


class Notes:
    """This process's place on a board."""

    def __init__(self, board: str) -> None:
        self._file: IO[bytes] | None = None
        self._doing, self._watching = "", False
        with contextlib.suppress(OSError):
            self._file = Path(board, str(os.getpid())).open("wb", buffering=0) if board else None  # noqa: SIM115

    def doing(self, what: str) -> None:
        self._doing = what
        self._write(what)

    def watch_numba(self) -> None:
        """From now on, say when numba compiles. This imports numba."""
        if not self._watching:
            self._watching = True
            on_compiling(lambda starting: self._write(COMPILING if starting else self._doing))

    def _write(self, note: str) -> None:
        if self._file:
            with contextlib.suppress(OSError):
                self._file.seek(0)
                self._file.write(note.encode()[:_WIDTH].ljust(_WIDTH))


notes = functools.cache(Notes)
