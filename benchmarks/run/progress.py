"""The progress line."""

import sys
import threading
import time
from collections.abc import Callable, Hashable, Mapping
from typing import Any

from tqdm import tqdm

from .planning.tasks import Task
from .workers.activity import COMPILING

# A trial is named once it has run this long, and so many times as long as the longest that has finished.
LONG_SECONDS, LONG_FACTOR = 10.0, 3
# The time left is estimated after _SOON seconds of solving if they did _SAMPLE of the work, and else after _LATE.
_SOON, _SAMPLE, _LATE = 2.0, 0.02, 30.0
_LOOK_SECONDS = 0.5


class Status:
    """What the line says, given the tasks that have finished and a look at the workers now and then."""

    def __init__(self, tasks: list[Task], now: float) -> None:
        self.work, self.work_done = sum(map(_work, tasks)), 0
        self._trials, self._trials_done = sum(map(_trials, tasks)), 0
        self._since: dict[tuple[Hashable, str], float] = {}  # when each worker was first seen at its present activity
        self._looked = now
        self._solving = 0.0  # seconds, without those in which workers started or compiled
        self._longest = 0.0
        self.remark = ""

    def finish(self, task: Task) -> None:
        self._trials_done += _trials(task)
        self.work_done += _work(task)

    def look(self, activities: Mapping[Any, str], now: float) -> None:
        before, self._since = self._since, {pair: self._since.get(pair, now) for pair in activities.items()}
        ended = [now - since for pair, since in before.items() if pair not in self._since and pair[1] != COMPILING]
        self._longest = max([self._longest, *ended])
        if self.work_done and COMPILING not in activities.values():
            self._solving += now - self._looked
        self._looked = now
        lasting = {what: now - since for (_, what), since in self._since.items() if since < now}
        slow = [what for what, seconds in lasting.items() if seconds > max(LONG_SECONDS, LONG_FACTOR * self._longest)]
        if COMPILING in lasting:
            self.remark = COMPILING
        else:
            self.remark = f"{slow[0]} is taking unusually long" if slow else ""

    def __str__(self) -> str:
        counts, share = f"{self._trials_done}/{self._trials} trials", self.work_done / self.work
        if self._trials_done == self._trials:
            return counts
        if self.remark:
            return f"{counts}; {self.remark}"
        if self._solving < (_SOON if share >= _SAMPLE else _LATE):
            return counts
        return f"{counts}, about {tqdm.format_interval(self._solving * (1 / share - 1))} left"


class Progress:
    """Shows a `Status`. Where the output is a log and no terminal, it does so seldom."""

    def __init__(self, tasks: list[Task], activities: Callable[[], Mapping[Any, str]]) -> None:
        self._status, self._activities = Status(tasks, time.monotonic()), activities
        self._over, self._lock = threading.Event(), threading.Lock()
        self._bar = tqdm(
            total=self._status.work,
            bar_format="{percentage:3.0f}% |{bar}| {desc} [{elapsed}]",
            desc=str(self._status),
            miniters=0,
            mininterval=0.2 if sys.stderr.isatty() else 15,
        )
        threading.Thread(target=self._watch, daemon=True).start()

    def finish(self, tasks: list[Task]) -> None:
        with self._lock:
            for task in tasks:
                self._status.finish(task)
            self._show()

    def close(self) -> None:
        """The watcher is not waited for, as it may be asking a cluster that no longer answers."""
        with self._lock:
            self._over.set()
            self._bar.close()

    def _watch(self) -> None:
        while not self._over.wait(_LOOK_SECONDS):
            activities, remark = self._activities(), self._status.remark
            with self._lock:
                if not self._over.is_set():
                    self._status.look(activities, time.monotonic())
                    self._show(at_once=self._status.remark not in ("", remark))

    def _show(self, at_once: bool = False) -> None:
        self._bar.set_description_str(str(self._status), refresh=at_once)
        self._bar.update(self._status.work_done - self._bar.n)


def _work(task: Task) -> int:
    return sum(job.work * len(job.trials) for job in task.jobs)


def _trials(task: Task) -> int:
    return sum(len(job.trials) for job in task.jobs)
