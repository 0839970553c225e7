"""The progress line."""

import sys
import threading
import time
from collections.abc import Callable

from tqdm import tqdm

from .planning.tasks import Task

# A batch is named once it has held the run up for this long, and so many times as long as any batch before it.
LONG_SECONDS = 10.0
LONG_FACTOR = 3
COMPILING = "compiling code"
_LOOK_SECONDS = 0.5
_SAMPLE_SECONDS = 2.0  # of finished work, before the time left is estimated


class Progress:
    """A bar that counts trials. Its length and its time left go by work, as trials differ greatly in size."""

    def __init__(
        self,
        tasks: list[Task],
        *,
        workers: int,
        oldest_batch: Callable[[], list[Task]],
        is_compiling: Callable[[], bool],
    ) -> None:
        self._workers = workers
        self._oldest_batch = oldest_batch
        self._is_compiling = is_compiling
        self._trials = _trials(tasks)
        self._work = _work(tasks)
        self._trials_done = 0
        self._work_done = 0
        self._seconds_done = 0.0
        self._remark = ""
        self._closed = threading.Event()
        self._lock = threading.Lock()
        self._bar = tqdm(
            total=self._work,
            desc=f"0/{self._trials}",
            postfix=self._status(),
            bar_format="{percentage:3.0f}% |{bar}| {desc} trials [{elapsed}{postfix}]",
            miniters=0,
            mininterval=0.2 if sys.stderr.isatty() else 15,  # a log keeps every line
        )
        threading.Thread(target=self._watch, daemon=True).start()

    def finish(self, tasks: list[Task], seconds: float) -> None:
        """Count `tasks` as done. A worker spent `seconds` on them, apart from compiling."""
        with self._lock:
            self._trials_done += _trials(tasks)
            self._work_done += _work(tasks)
            self._seconds_done += seconds
            self._bar.set_description_str(f"{self._trials_done}/{self._trials}", refresh=False)
            self._bar.set_postfix_str(self._status(), refresh=False)
            self._bar.update(_work(tasks))

    def close(self) -> None:
        self._closed.set()
        with self._lock:
            self._remark = ""
            self._bar.set_postfix_str(self._status(), refresh=False)
            self._bar.close()

    def _status(self) -> str:
        """The time left, and any remark.

        What is done is a fair sample of the work. The estimate rests on the workers' own times for it, since the
        time that has passed includes starting the workers and compiling, which do not recur.
        """
        work_left = self._work - self._work_done
        time_left = "?"
        if self._work_done and (self._seconds_done >= _SAMPLE_SECONDS or not work_left):
            time_left = tqdm.format_interval(self._seconds_done / self._work_done * work_left / self._workers)
        return f"{time_left} left, {self._remark}" if self._remark else f"{time_left} left"

    def _watch(self) -> None:
        wait = Wait()
        while not self._closed.wait(_LOOK_SECONDS):
            remark = wait.remark(self._oldest_batch(), time.monotonic(), compiling=self._is_compiling())
            with self._lock:
                is_news = remark not in ("", self._remark)
                self._remark = remark
                self._bar.set_postfix_str(self._status(), refresh=is_news)
                self._bar.update(0)


class Wait:
    """How long the run has waited for its oldest unfinished batch. Workers take batches in the order of their age."""

    def __init__(self) -> None:
        self._batch: list[Task] = []
        self._since = 0.0
        self._longest = 0.0

    def remark(self, batch: list[Task], now: float, compiling: bool = False) -> str:
        """What holds the run up: compiling, or the oldest batch if the wait for it is unusually long. Often nothing."""
        if batch is not self._batch:
            if self._batch:
                self._longest = max(self._longest, now - self._since)
            self._batch = batch
            self._since = now
        if compiling:
            self._since = now
            return COMPILING
        if not batch or now - self._since <= max(LONG_SECONDS, LONG_FACTOR * self._longest):
            return ""
        first, *others = (job for task in batch for job in task.jobs)
        name = f"{first.method.label} ({first.trials[0].where})"
        return f"waiting for {name}" + (f" and {len(others)} more in its batch" if others else "")


def _work(tasks: list[Task]) -> int:
    return sum(job.work * len(job.trials) for task in tasks for job in task.jobs)


def _trials(tasks: list[Task]) -> int:
    return sum(len(job.trials) for task in tasks for job in task.jobs)
