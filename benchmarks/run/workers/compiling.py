"""How workers tell the command that they are compiling, while their batch has not yet come back.

A worker keeps an empty file in a temporary folder for as long as numba compiles. A cluster's workers on other hosts
do not have the folder, and report nothing.
"""

import contextlib
import os
import sys
import tempfile
from pathlib import Path

import psutil

from ...trial.clock import on_compiling

_folders: list[Path] = []  # in a worker, the folder of the command that it serves, once it has one


class Watcher:
    """The command's side."""

    def __init__(self) -> None:
        self._directory = tempfile.TemporaryDirectory(prefix="cycdr-", ignore_cleanup_errors=True)
        self.folder = self._directory.name

    def is_compiling(self) -> bool:
        """Whether any worker is compiling now. A worker that was killed leaves its file behind."""
        try:
            return any(psutil.pid_exists(int(name)) for name in os.listdir(self.folder))
        except (OSError, ValueError):
            return False

    def close(self) -> None:
        self._directory.cleanup()


def report_to(folder: str) -> None:
    """The worker's side: from now on, report in a watcher's `folder`. This does not import numba."""
    if "numba" not in sys.modules:
        return
    if not _folders:
        on_compiling(_report, event_kind="numba:compile")  # which leaves out loading from the cache
    _folders[:] = [Path(folder)]


def _report(starting: bool) -> None:
    marker = _folders[0] / str(os.getpid())
    with contextlib.suppress(OSError):
        if starting:
            marker.touch()
        else:
            marker.unlink()
