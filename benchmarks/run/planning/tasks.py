"""Grouping the trials that are to do into tasks for workers."""

import zlib
from collections.abc import Iterable
from typing import Any, NamedTuple

from ...core.records import Grid, MethodSpec, ProblemSpec, Trial
from ...problems.declarations import family
from ...trial.job import Job


class Task(NamedTuple):
    """Jobs on one instance."""

    problem: ProblemSpec
    jobs: list[Job]

    @property
    def instance(self) -> tuple[Any, ...]:
        """A key that is equal for tasks on the same instance, whatever their labels."""
        job = self.jobs[0]
        return job.case, self.problem.code, self.problem.files.get(job.trials[0].instance, "")

    def can_share_instance(self, other: "Task") -> bool:
        """Whether both can use one instance. A user's code may change it, and a job with a timeout may be killed."""
        private = self.problem.sources or any(job.method.sources or job.timeout for job in self.jobs + other.jobs)
        return (
            not private
            and self.instance == other.instance
            and run_constraints(self.jobs[0]) == run_constraints(other.jobs[0])
        )

    def for_each_trial(self) -> list["Task"]:
        return [self._replace(jobs=[part]) for job in self.jobs for part in job.for_each_trial()]


def tasks(todo: Iterable[tuple[Grid, list[Trial]]]) -> list[Task]:
    """A task for each job. Tasks on the same instance are neighbours.

    Every cell's first trial comes before any second trial, and cells are shuffled in each round. What is
    done is then a fair sample for the time left, an interrupted run covers the whole grid, and a slow spell
    of the machine hits no cell in particular. Whole files are the exception: all trials of a file come
    together, so that a worker which keeps only the last file that it parsed parses each file once.
    """

    def place(task: Task) -> tuple[Any, ...]:
        [job], instance = task.jobs, repr(task.instance)
        file = "" if task.problem.split else task.problem.files.get(job.trials[0].instance, "")
        shuffled = zlib.crc32(instance.encode()), instance
        return file, job.trials[0].trial, shuffled, bool(job.method.sources), job.expected

    return sorted((Task(problem.only(job.trials[0].instance), [job]) for problem, job in _jobs(todo)), key=place)


def expected_engine(problem: ProblemSpec, method: MethodSpec) -> str:
    """The engine that will run the method, as far as is known without the instance."""
    return method.engine if family(problem).compiles else "numpy"


def run_constraints(source: Grid | Job) -> tuple[float | None, bool]:
    """The settings that can change a row but are not in its trial: the time limit, and whether NumPy is ruled out."""
    return source.timeout, source.engine == "numba"


def _jobs(todo: Iterable[tuple[Grid, list[Trial]]]) -> list[tuple[ProblemSpec, Job]]:
    """Trials that differ in eps alone share a run, in one grid or in several with equal `run_constraints`."""
    found: dict[tuple[Trial, Any], tuple[ProblemSpec, Job]] = {}
    for grid, trials in todo:
        problems, methods = ({entry.label: entry for entry in grid.problem}, {m.label: m for m in grid.methods})
        for trial in trials:
            problem, method = problems[trial.problem], methods[trial.method]
            expected = expected_engine(problem, method)
            engine = grid.engine if method.engine == "numba" else "numpy"
            key = trial._replace(eps=0.0), run_constraints(grid)
            new = Job([], method, engine, expected, grid.timeout, case=problem.case(trial))
            _, job = found.setdefault(key, (problem, new))
            job.trials[:] = sorted({*job.trials, trial}, key=lambda each: -each.eps)
            if grid.curves:
                found[key] = problem, job._replace(curves=True)
    return list(found.values())
