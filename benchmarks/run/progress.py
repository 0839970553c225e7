"""The progress line."""

import sys
import threading
import time
from collections.abc import Callable

from tqdm import tqdm

from .planning.tasks import Task

# A batch is named once it has held the run up for this long, and so many times as long as any batch before it.
LONG_SECONDS, LONG_FACTOR = 10.0, 3
_LOOK_SECONDS = 0.5


class Progress:
    """A bar that counts trials. Its length and its time left go by work, as trials differ greatly in size."""

    def __init__(self, tasks: list[Task], oldest_batch: Callable[[], list[Task]]) -> None:
        self._trials, self._done = _trials(tasks), 0
        self._over, self._lock = threading.Event(), threading.Lock()
        self._bar = tqdm(
            total=_work(tasks),
            desc=f"0/{self._trials}",
            bar_format="{percentage:3.0f}% |{bar}| {desc} trials [{elapsed}, {remaining} left{postfix}]",
            smoothing=0,  # what is done is a fair sample of the work, so all of it counts alike
            miniters=0,
            mininterval=0.2 if sys.stderr.isatty() else 15,  # a log keeps every line
        )
        threading.Thread(target=self._watch, args=(oldest_batch,), daemon=True).start()

    def finish(self, tasks: list[Task]) -> None:
        with self._lock:
            self._done += _trials(tasks)
            self._bar.set_description_str(f"{self._done}/{self._trials}", refresh=False)
            self._bar.update(_work(tasks))

    def close(self) -> None:
        self._over.set()
        with self._lock:
            self._bar.set_postfix_str("", refresh=False)
            self._bar.close()

    def _watch(self, oldest_batch: Callable[[], list[Task]]) -> None:
        wait = Wait()
        while not self._over.wait(_LOOK_SECONDS):
            remark = wait.remark(oldest_batch(), time.monotonic())
            with self._lock:
                self._bar.set_postfix_str(remark, refresh=remark not in ("", self._bar.postfix))
                self._bar.update(0)


class Wait:
    """How long the run has waited for its oldest unfinished batch. Workers take batches in the order of their age."""

    def __init__(self) -> None:
        self._batch: list[Task] = []
        self._since = self._longest = 0.0

    def remark(self, batch: list[Task], now: float) -> str:
        """The name of the oldest batch, if the wait for it is unusually long. Otherwise the remark is empty."""
        if batch is not self._batch:
            if self._batch:
                self._longest = max(self._longest, now - self._since)
            self._batch, self._since = batch, now
        if not batch or now - self._since <= max(LONG_SECONDS, LONG_FACTOR * self._longest):
            return ""
        first, *others = (job for task in batch for job in task.jobs)
        name = f"{first.method.label} ({first.trials[0].where})"
        return f"waiting for {name}" + (f" and {len(others)} more in its batch" if others else "")


def _work(tasks: list[Task]) -> int:
    return sum(job.work * len(job.trials) for task in tasks for job in task.jobs)


def _trials(tasks: list[Task]) -> int:
    return sum(len(job.trials) for task in tasks for job in task.jobs)
