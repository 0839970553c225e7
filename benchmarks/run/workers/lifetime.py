"""Worker processes that end with their parent, and take their own children with them."""

import contextlib
import multiprocessing
import os
import signal
import threading
import time

import psutil

from ...core.streams import tolerate_closed_pipes


def serve(parent: int) -> None:
    """Set this process up as a worker: it ignores Ctrl-C, and exits when the process `parent` ends or is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    multiprocessing.set_start_method(None, force=True)  # a user's pool starts as it would in a script
    tolerate_closed_pipes()  # a method that prints must not fail under `| head`
    threading.Thread(target=_follow, args=(parent,), daemon=True).start()


def _follow(pid: int) -> None:
    # os.getppid() would be simpler, but on Windows it names the parent also after its death.
    with contextlib.suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    kill_descendants(os.getpid())
    os._exit(1)


def kill_descendants(pid: int) -> None:
    with contextlib.suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            with contextlib.suppress(psutil.Error):
                child.kill()
