"""Getting every task done by a pool, also when workers die."""

import contextlib
import itertools
import warnings
from collections.abc import Generator, Iterator
from typing import Any

from joblib import delayed

from ...core.errors import UserError
from ..planning.batches import Queue
from ..planning.tasks import Task
from .pool import Pool
from .worker import DIED, Outcome, Settings, Worker, perform

Result = tuple[Worker, list[tuple[Task, Outcome]]]  # of one batch


class Execution:
    """Yields each task's outcome as it comes. After a worker dies, the batches under way are tried alone."""

    def __init__(self, pool: Pool, tasks: list[Task], machine: str | None, watcher: str | None = None) -> None:
        self._pool = pool
        self._queue = Queue(tasks)
        compiles = any(job.expected == "numba" for task in tasks for job in task.jobs)
        self._settings = Settings(machine, shares_process=pool.shares_process, compiles=compiles, watcher=watcher)
        self._sent: dict[int, list[Task]] = {}
        self._numbers = itertools.count()
        self._retried: list[Task] = []  # the batch that is being tried alone

    def oldest_batch(self) -> list[Task]:
        """The first batch that was handed out and has not come back. Any thread may call this."""
        return self._retried or next(iter(self._sent.copy().values()), [])

    def results(self) -> Generator[Result, None, None]:
        warnings.filterwarnings("ignore", r".*tasks .*(cancelled|not used)", UserWarning)  # on an interruption
        while self._queue:
            try:
                with contextlib.closing(self._pool.map(self._calls())) as results:
                    for number, worker, done in results:
                        yield self._settle(self._sent.pop(number), worker, done)
            except self._pool.died:
                while self._sent:
                    yield from self._retry_alone(self._sent.pop(min(self._sent)))

    def _calls(self) -> Iterator[Any]:
        while self._queue:
            batch = self._sent[number := next(self._numbers)] = self._queue.take()
            yield self._call(number, batch)

    def _call(self, number: int, batch: list[Task]) -> Any:
        return delayed(perform)(number, batch, self._settings)

    def _settle(self, batch: list[Task], worker: Worker, done: list[Outcome]) -> Result:
        finished = list(zip(batch, done, strict=False))
        for task, outcome in finished:
            self._queue.learn(task, outcome.seconds)
        self._queue.give_back(batch[len(done) :])
        return worker, finished

    def _retry_alone(self, batch: list[Task]) -> Iterator[Result]:
        """Run the batch with nothing else under way. If it still kills its worker, find the trials to blame."""
        answer = self._attempt(batch)
        if answer:
            yield self._settle(batch, *answer)
            return
        parts = [part for task in batch for part in task.for_each_trial()]
        if len(parts) > 1:
            for part in parts:
                yield from self._retry_alone([part])
            return
        answer = self._attempt([])
        if not answer:
            raise UserError("workers die even with nothing to do: check the free memory and the installation")
        worker, _ = answer
        [task] = parts
        [job] = task.jobs
        row = job.without_result(job.trials[0], "error", worker.machine.name, note=DIED)
        yield worker, [(task, Outcome([row], seconds=0.0))]

    def _attempt(self, batch: list[Task]) -> tuple[Worker, list[Outcome]] | None:
        self._retried = batch
        try:
            [(_, worker, done)] = self._pool.map([self._call(0, batch)], alone=True)
        except self._pool.died:
            return None
        finally:
            self._retried = []
        return worker, done
