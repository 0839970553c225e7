"""Locking a results folder against other runs."""

import contextlib
import hashlib
import os
import platform
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import filelock
import psutil

from ..core.errors import UserError
from .layout import CLAIM, LOCK

_RENEW_SECONDS, _LAPSE_SECONDS = 10, 120


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Lock the folder. Where the file system has no locks, use a claim file that expires if the process dies."""
    if folder.exists() and not folder.is_dir():
        raise UserError(f"{folder} is a file, not a folder: choose another --out")
    folder.mkdir(parents=True, exist_ok=True)
    busy = f"another run is using {folder}: wait for it to end, or choose another --out"
    try:
        held = filelock.FileLock(folder / LOCK).acquire(timeout=0) if _can_lock(folder) else _claim(folder, busy)
    except filelock.Timeout:
        raise UserError(busy) from None
    with held:
        yield


def _can_lock(folder: Path) -> bool:
    """Whether flock works here. Some NFS and Lustre mounts lack it, and filelock takes that for a busy lock."""
    if sys.platform == "win32":
        return True
    import fcntl

    with (folder / LOCK).open("ab") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return isinstance(error, BlockingIOError | PermissionError)
    return True


@contextlib.contextmanager
def _claim(folder: Path, busy: str) -> Iterator[None]:
    """Hold a claim file, which names this process, and renew it until the block ends."""
    path, host = folder / CLAIM, hashlib.sha256(platform.node().encode()).hexdigest()[:12]
    with contextlib.suppress(FileNotFoundError):
        their_host, _, pid = path.read_text().partition(" ")
        dead = their_host == host and pid.isdecimal() and not psutil.pid_exists(int(pid))
        if dead or time.time() - path.stat().st_mtime > _LAPSE_SECONDS:
            path.unlink()
    try:
        with path.open("x") as file:
            file.write(f"{host} {os.getpid()}")
    except FileExistsError:
        raise UserError(f"{busy}. If that run was killed, the folder is free again within {_LAPSE_SECONDS} s") from None
    over = threading.Event()

    def renew() -> None:
        while not over.wait(_RENEW_SECONDS):
            with contextlib.suppress(OSError):
                os.utime(path)

    threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        over.set()
        path.unlink(missing_ok=True)
