"""Getting tasks done through joblib, also when workers die."""

import contextlib
import os
import signal
import warnings
from collections.abc import Generator, Iterable, Iterator
from multiprocessing import resource_tracker
from typing import Any, Protocol

from joblib import Parallel, delayed, parallel_config
from joblib.externals.loky import BrokenProcessPool

from ..errors import UserError
from ..records import Row
from .lifetime import serve
from .worker import Task, Worker, perform


class Pool(Protocol):
    backend: str
    size: int
    died: type[Exception]  # what `map` raises when a task has lost its worker

    def map(self, calls: Iterable[Any], alone: bool = False) -> Generator[Any, None, None]:
        """The results of joblib's delayed `calls`, as they come. With `alone`, one runs at a time."""


class LocalPool:
    backend = "local"
    died: type[Exception] = BrokenProcessPool

    def __init__(self, size: int) -> None:
        self.size = size

    def map(self, calls: Iterable[Any], alone: bool = False) -> Generator[Any, None, None]:
        # With n_jobs=1 joblib would work in this process, where a crash ends the run. So a single
        # job is two workers that are handed one task at a time.
        with parallel_config("loky", inner_max_num_threads=1, initializer=serve, initargs=(os.getpid(),)):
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


@contextlib.contextmanager
def _holding_interrupts() -> Iterator[None]:
    """Workers inherit the block, so a Ctrl-C that comes while they start prints no tracebacks."""
    if os.name == "posix":
        resource_tracker.ensure_running()  # loky would start it later, and that lifts the block
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        _release_interrupts()


def _release_interrupts() -> None:
    if os.name == "posix":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])


def execute(pool: Pool, tasks: list[Task]) -> Generator[tuple[Worker, list[Row]], None, None]:
    """Every task's rows. After a worker dies, the trials that were under way are tried alone."""
    warnings.filterwarnings("ignore", r".*tasks .*(cancelled|not used)", UserWarning)  # on an interruption
    pending = dict(enumerate(tasks))
    sent: list[int] = []

    def calls(queue: list[tuple[int, Task]]) -> Iterator[Any]:
        for index, task in queue:
            sent.append(index)
            yield delayed(perform)(index, task)

    while pending:
        sent.clear()
        try:
            with contextlib.closing(pool.map(calls(list(pending.items())))) as results:
                for index, worker, rows in results:
                    del pending[index]
                    yield worker, rows
        except pool.died:
            for task in [pending.pop(index) for index in sent if index in pending]:
                for trial in task.trials:
                    yield _alone(pool, task._replace(trials=[trial]))


def _alone(pool: Pool, task: Task) -> tuple[Worker, list[Row]]:
    """Run a task of one trial. If its worker dies again, the trial is to blame, unless an idle one dies too."""
    for attempt in (task, task._replace(trials=[])):
        with contextlib.suppress(pool.died):
            [(_, worker, rows)] = pool.map([delayed(perform)(0, attempt)], alone=True)
            note = "its worker died twice: out of memory, or a crash in the method"
            return worker, rows or [Row.failure(task.trials[0], worker.machine.name, note)]
    raise UserError("workers die even with nothing to do: check the free memory and the installation")
