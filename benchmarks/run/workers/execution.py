"""Getting every task done by a pool, also when workers die."""

import contextlib
import itertools
import warnings
from collections.abc import Generator, Iterator
from typing import Any

from joblib import delayed

from ...core.errors import UserError
from ...core.records import Row
from ..planning.batches import Queue
from ..planning.tasks import Task
from .pool import Pool
from .worker import DIED, Outcome, Worker, perform

Result = tuple[Worker, list[tuple[Task, list[Row]]]]  # of one batch


class Execution:
    """Yields every task's rows as they come. After a worker dies, the batches that were under way are tried alone."""

    def __init__(self, pool: Pool, tasks: list[Task], machine: str | None) -> None:
        self._pool, self._queue, self._machine = pool, Queue(tasks), machine
        self._compiles = any(job.expected == "numba" for task in tasks for job in task.jobs)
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
        return delayed(perform)(number, batch, self._machine, self._pool.shares_process, self._compiles)

    def _settle(self, batch: list[Task], worker: Worker, done: list[Outcome]) -> Result:
        finished = list(zip(batch, done, strict=False))
        for task, outcome in finished:
            self._queue.learn(task, outcome.seconds)
        self._queue.give_back(batch[len(done) :])
        return worker, [(task, outcome.rows) for task, outcome in finished]

    def _retry_alone(self, batch: list[Task]) -> Iterator[Result]:
        """Run the batch with nothing else under way. If it still kills its worker, find the trials to blame."""
        if outcome := self._attempt(batch):
            yield self._settle(batch, *outcome)
        elif len(parts := [part for task in batch for part in task.for_each_trial()]) > 1:
            for part in parts:
                yield from self._retry_alone([part])
        elif idle := self._attempt([]):
            worker, [job] = idle[0], parts[0].jobs
            yield worker, [(parts[0], [job.without_result(job.trials[0], "error", worker.machine.name, DIED)])]
        else:
            raise UserError("workers die even with nothing to do: check the free memory and the installation")

    def _attempt(self, batch: list[Task]) -> tuple[Worker, list[Outcome]] | None:
        self._retried = batch
        try:
            [(_, worker, done)] = self._pool.map([self._call(0, batch)], alone=True)
        except self._pool.died:
            return None
        finally:
            self._retried = []
        return worker, done
