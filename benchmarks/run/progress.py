"""The progress line."""

import sys
import threading
import time
from collections.abc import Callable

from tqdm import tqdm

from .tasks import Task

# A task is named once it has run this long, and so many times as long as the longest that has finished.
LONG_SECONDS, LONG_FACTOR = 10.0, 3


class Progress:
    def __init__(self, tasks: list[Task], under_way: Callable[[], list[Task]]) -> None:
        self._under_way, self._total, self._done = under_way, sum(map(_trials, tasks)), 0
        self._since: dict[int, float] = {}
        self._longest, self._slow = 0.0, ""
        self._over = threading.Event()
        self._bar = tqdm(
            total=sum(map(_work, tasks)),
            bar_format="{percentage:3.0f}% |{bar}| {desc} [{elapsed}, ETA {remaining}]",
            desc=self._text(),
            smoothing=0,
            miniters=1,
            mininterval=0.2 if sys.stderr.isatty() else 15,
        )
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    def finish(self, task: Task) -> None:
        now = time.monotonic()
        self._longest = max(self._longest, now - self._since.pop(id(task), now))
        self._done += _trials(task)
        self._bar.set_description_str(self._text(), refresh=False)
        self._bar.update(_work(task))

    def close(self) -> None:
        self._over.set()
        self._watcher.join()
        if self._done == self._total:
            self._slow = ""
        self._bar.set_description_str(self._text(), refresh=False)
        self._bar.close()

    def _text(self) -> str:
        return f"{self._done}/{self._total} trials{self._slow}"

    def _watch(self) -> None:
        while not self._over.wait(0.5):
            now, usual = time.monotonic(), max(LONG_SECONDS, LONG_FACTOR * self._longest)
            slow = [task for task in self._under_way() if now - self._since.setdefault(id(task), now) > usual]
            text = f"; {slow[0]} is taking unusually long" if slow else ""
            if text != self._slow:
                self._slow = text
                self._bar.set_description_str(self._text())


def _work(task: Task) -> int:
    return sum(job.work * len(job.trials) for job in task.jobs)


def _trials(task: Task) -> int:
    return sum(len(job.trials) for job in task.jobs)
