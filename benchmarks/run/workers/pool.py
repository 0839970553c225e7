"""The interface of a pool of workers, and the pool of processes on this machine."""

import contextlib
import importlib
import math
import os
import signal
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import resource_tracker
from types import ModuleType
from typing import Any, Protocol

from joblib import Parallel, effective_n_jobs, parallel_config

from ...core.errors import UserError, notice
from .guard import Died
from .lifetime import serve

# loky ends an idle worker after 300 s, with a warning. The system's poll can wait for at most 24 days.
_IDLE_SECONDS = 20 * 86_400
_LEAK_LIMIT = "_MAX_MEMORY_LEAK_SIZE"  # a private name of loky


class Pool(Protocol):
    backend: str
    size: int
    shares_process: bool  # whether a worker's process also runs Dask: see `perform`
    died: tuple[type[Exception], ...]  # what `map` raises when a task has lost its worker

    def map(self, calls: Iterable[Any], alone: bool = False) -> Generator[Any, None, None]:
        """The results of joblib's delayed `calls`, as they come. With `alone`, one call runs at a time."""


class LocalPool:
    backend = "local"
    shares_process = False
    died: tuple[type[Exception], ...] = (BrokenProcessPool, Died)

    def __init__(self, size: int) -> None:
        if effective_n_jobs(2) == 1:
            raise UserError(
                "joblib cannot start worker processes here: it needs shared memory (a writable /dev/shm), "
                "and JOBLIB_MULTIPROCESSING must not be 0"
            )
        self.size = size
        if _module_with_leak_limit() is None:
            notice(
                "this version of joblib does not let cycdr lift its memory limit for workers. It may restart a worker "
                "whose problem caches over 300 MB, with a warning. The results stay the same"
            )

    def map(self, calls: Iterable[Any], alone: bool = False) -> Generator[Any, None, None]:
        # With n_jobs=1 joblib would work in this process, where a crash ends the run. So a single
        # job is two workers that are handed one task at a time.
        options = {"initializer": _start_worker, "initargs": (os.getpid(),), "idle_worker_timeout": _IDLE_SECONDS}
        with parallel_config("loky", inner_max_num_threads=1, **options):
            parallel = Parallel(
                max(self.size, 2),
                pre_dispatch=1 if alone or self.size == 1 else "2 * n_jobs",
                batch_size=1,
                return_as="generator_unordered",
            )
        with parallel, _holding_interrupts():
            results = parallel(calls)
            _release_interrupts()
            yield from results


def _start_worker(parent: int) -> None:
    # loky takes 300 MB of cached data for a leak, and would restart the worker with a warning.
    module = _module_with_leak_limit()
    if module:
        setattr(module, _LEAK_LIMIT, math.inf)
    serve(parent)


def _module_with_leak_limit() -> ModuleType | None:
    """The module of loky that has _LEAK_LIMIT, or None if a newer joblib has dropped either."""
    try:
        module = importlib.import_module("joblib.externals.loky.process_executor")
    except ImportError:
        return None
    return module if hasattr(module, _LEAK_LIMIT) else None


@contextlib.contextmanager
def _holding_interrupts() -> Iterator[None]:
    """Block Ctrl-C. Workers inherit the block, so a Ctrl-C that comes while they start prints no tracebacks."""
    if os.name == "posix":
        resource_tracker.ensure_running()  # loky would start it later, and starting it lifts the block
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        _release_interrupts()


def _release_interrupts() -> None:
    if os.name == "posix":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
