"""Handing out tasks in batches, since sending a tiny trial to a worker takes longer than solving it."""

import math
from collections import deque
from typing import Any

from ...trial.job import Job
from .tasks import Task

SECONDS = 0.25  # what a batch is expected to take, if it has several tasks
_WORK_PER_TASK = 2e10  # a few seconds at worst, which is all that an interruption can cost


class Queue:
    """The tasks that wait. A task is sent alone until the time of a similar task is known."""

    def __init__(self, tasks: list[Task]) -> None:
        self._waiting = deque(tasks)
        self._seconds: dict[Any, float] = {}

    def __bool__(self) -> bool:
        return bool(self._waiting)

    def take(self) -> list[Task]:
        """The next batch. Jobs that can share an instance become a single task, so that the instance is made once."""
        batch = [self._waiting.popleft()]
        seconds, work = self._expected(batch[0]), _most_work(batch[0])
        while self._waiting:
            task = self._waiting.popleft()
            joins = batch[-1].can_share_instance(task)
            seconds += self._expected(task)
            work = work + _most_work(task) if joins else _most_work(task)
            if seconds > SECONDS and not (joins and work <= _WORK_PER_TASK):
                self._waiting.appendleft(task)
                break
            if joins:
                task = task._replace(jobs=batch.pop().jobs + task.jobs)
            batch.append(task)
        return batch

    def give_back(self, tasks: list[Task]) -> None:
        self._waiting.extendleft(reversed(tasks))

    def learn(self, task: Task, seconds: float) -> None:
        """Note how long a task took, to predict the time of similar tasks."""
        for job in task.jobs:
            self._seconds[_kind(task, job)] = seconds / len(task.jobs)

    def _expected(self, task: Task) -> float:
        return sum(self._seconds.get(_kind(task, job), math.inf) for job in task.jobs)


def _kind(task: Task, job: Job) -> tuple[Any, ...]:
    """A key that is equal for the trials of a cell, and for all lines of a split problem."""
    trial = job.trials[-1]._replace(trial=0)
    return trial._replace(instance="", code="") if task.problem.split else trial


def _most_work(task: Task) -> float:
    """A bound on the task's work. It is finite only for compiled code that stops by its step, on random problems."""
    if task.problem.files or any(job.expected != "numba" or job.trials[0].stop != "step" for job in task.jobs):
        return math.inf
    return sum(job.work * job.trials[0].max_iter for job in task.jobs)
