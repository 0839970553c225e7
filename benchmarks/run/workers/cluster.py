"""A pool of Dask workers, through joblib's Dask back end. Only `--scheduler` imports this."""

import contextlib
import logging
import os
import platform
import threading
import time
from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Future, InvalidStateError
from typing import Any

from distributed import Client, KilledWorker
from joblib import Parallel
from joblib._dask import DaskDistributedBackend

from ...core.errors import UserError
from ..planning.resources import cores, free_memory
from .guard import Died
from .worker import Worker, check_code, identify

_CONNECT_SECONDS = 5
_WORKER_SECONDS = 30
_DEATHS = (KilledWorker, Died)
_RESUME = "Finished rows are saved: run the same command to resume"


class _Backend(DaskDistributedBackend):
    """joblib's Dask back end, extended to report failures. joblib's own waits for ever on a task that Dask gave up."""

    def start_call(self) -> None:
        super().start_call()
        self._open: set[Future[Any]] = set()
        self._over = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def stop_call(self) -> None:
        self._over.set()
        super().stop_call()

    def _watch(self) -> None:
        """Fail the open tasks once the scheduler or all its workers are gone. Dask itself would keep them waiting."""
        last_seen = time.monotonic()  # when the scheduler last had a worker
        while not self._over.wait(0.5):
            with contextlib.suppress(Exception):  # a lost scheduler shows in the client's status
                if self.client.nthreads(callback_timeout=_CONNECT_SECONDS):
                    last_seen = time.monotonic()
            if self.client.status != "running":
                self._fail(CancelledError())
            elif time.monotonic() - last_seen > _WORKER_SECONDS:
                self._fail(UserError(f"{_no_workers(self.client)}. {_RESUME}"))

    def _fail(self, error: BaseException) -> None:
        for future in list(self._open):
            with contextlib.suppress(InvalidStateError):
                future.set_exception(error)

    def submit(self, func: Any, callback: Any = None) -> Any:
        future = super().submit(func, callback)
        self._open.add(future)
        future.add_done_callback(self._open.discard)
        future.add_done_callback(lambda done: done.exception() and callback(done.exception()))
        return future

    def retrieve_result_callback(self, out: Any) -> Any:
        """Pass a worker's death on as the task's result. If it were raised, joblib would drop all other results."""
        try:
            if isinstance(out, BaseException):
                raise out
            return super().retrieve_result_callback(out)
        except _DEATHS as death:
            return [death]


def _no_workers(client: Client) -> str:
    address = client.scheduler.address
    return f"the scheduler has had no workers for {_WORKER_SECONDS} s: start a worker with `dask worker {address}`"


class ClusterPool:
    backend = "dask"
    shares_process = True
    died: tuple[type[Exception], ...] = _DEATHS

    def __init__(self, client: Client, jobs: int | None) -> None:
        self._client, self._jobs = client, jobs
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise UserError(_no_workers(client)) from None
        try:
            self.workers: list[Worker] = list(client.run(identify).values())
        except (ImportError, AttributeError) as error:
            raise UserError(f"a worker cannot load cycdr ({error}): install this version on every worker") from None
        for worker in self.workers:
            check_code(worker)
        self.size = min(len(self.workers), jobs or len(self.workers))
        self.memory = max(client.run(_memory_limit).values())

    def check_threads(self, threads: int) -> None:
        """Refuse `threads` unless each node has the cores for all of its workers at once."""
        if threads > 1:
            nodes = Counter(self._client.run(_node).values())
            for (_, count), workers in nodes.items():
                if workers * threads > count:
                    raise UserError(
                        f"`threads: {threads}` is too many for a node with {workers} workers on {count} cores: "
                        "start fewer workers on it"
                    )

    def map(self, calls: Iterable[Any], alone: bool = False) -> Generator[Any, None, None]:
        # The scheduler queues what no worker can take yet, so workers that join later find work.
        ahead = 1 if alone else self._jobs or max(256, 4 * self.size)
        backend = _Backend(client=self._client)
        # A cluster of one thread must not look like n_jobs=1, which joblib would run in this process.
        backend.effective_n_jobs = lambda n_jobs: max(self.size, 2)
        parallel = Parallel(-1, backend, pre_dispatch=ahead, batch_size=1, return_as="generator_unordered")
        deaths: list[Exception] = []

        def until_a_death() -> Iterator[Any]:
            waiting = iter(calls)
            while not deaths and (call := next(waiting, None)):
                yield call

        try:
            for result in parallel(until_a_death()):
                if isinstance(result, _DEATHS):
                    deaths.append(result)
                else:
                    yield result
        except CancelledError:
            raise UserError(f"lost the Dask scheduler. {_RESUME}") from None
        if deaths:  # only now, so that the calls which were under way are not made twice
            raise deaths[0]


def _node() -> tuple[str, int]:
    """A key for this worker's cores, and their number. Workers with the same host and mask share their cores."""
    mask = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None
    return f"{platform.node()} {mask}", cores()


def _memory_limit(dask_worker: Any) -> int:
    return dask_worker.memory_manager.memory_limit or free_memory()


@contextlib.contextmanager
def connect(address: str, jobs: int | None) -> Iterator[ClusterPool]:
    for name in ("distributed", "distributed.client", "tornado.application", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL)  # each failure has a message of ours
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UserError(f"cannot reach a Dask scheduler at {address} ({error}): is `dask scheduler` running?") from None
    with client:
        yield ClusterPool(client, jobs)
