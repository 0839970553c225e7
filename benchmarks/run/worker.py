"""What runs in a worker process, here or on a cluster."""

import functools
import sys
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from threadpoolctl import ThreadpoolController

from cycdr.solvers.methods import METHODS

from .. import plugins
from ..errors import UserError
from ..fingerprint import library_code
from ..machine import Machine, software, this_machine
from ..problems.catalogue import generate
from ..problems.instance import Instance
from ..records import Row
from ..trial.job import Job
from ..trial.measure import Measurement, Pulse
from ..trial.selfcheck import Miscompiled
from . import guard
from .tasks import Task

DIED = "its worker died twice: out of memory, or a crash in the method"

# A Dask worker may have several threads, whose solves would spoil each other's times.
_one_at_a_time = threading.Lock()


class Worker(NamedTuple):
    machine: Machine
    software: dict[str, str]
    code: str


def identify(machine: str | None = None) -> Worker:
    return Worker(this_machine(machine), software(), library_code())


def check_code(worker: Worker) -> None:
    if worker.code != library_code():
        raise UserError(
            f"a worker on {worker.machine.name} has other solver code or random streams ({worker.code}) than this "
            f"command ({library_code()}): install the same cycdr and NumPy everywhere, and restart the workers"
        )


def perform(index: int, task: Task) -> tuple[int, Worker, list[Row]]:
    """A row for each trial, whatever its method or problem does."""
    worker = identify(task.machine)
    with _one_at_a_time:
        if any(job.timeout for job in task.jobs):
            rows = [row for job in task.jobs for row in _guarded(task, job, worker.machine.name)]
        else:
            rows = _measure(task, worker.machine.name, lambda seconds: None)
    return index, worker, rows


def _guarded(task: Task, job: Job, machine: str, retry: bool = True) -> list[Row]:
    """Measure in a process that can be killed. What a killed run had reached is found again, trial by trial."""
    assert job.timeout is not None
    grace = 2 + 2e-4 * job.trials[0].sets + 2e-7 * job.trials[0].sets * job.trials[0].dim  # for setting up
    try:
        return guard.call(functools.partial(_measure, task._replace(jobs=[job]), machine), job.timeout + grace)
    except (guard.Silent, guard.Died) as error:
        if len(job.trials) > 1:
            return [row for part in job.apart() for row in _guarded(task, part, machine)]
        if isinstance(error, guard.Silent):
            note = "it was killed, as it did not return"
            return [job.without_result(job.trials[0], "timeout", machine, note, timeout=job.timeout)]
        if retry:
            return _guarded(task, job, machine, retry=False)
        return [job.without_result(job.trials[0], "error", machine, DIED)]


def _measure(task: Task, machine: str, pulse: Pulse) -> list[Row]:
    @functools.cache
    def instance() -> Instance:
        first = task.jobs[0].trials[0]
        return generate(task.problem, first.instance, first.dim, first.sets, first.trial, first.seed)

    return [row for job in task.jobs for row in _rows(task, job, instance, machine, pulse)]


def _rows(task: Task, job: Job, instance: Callable[[], Instance], machine: str, pulse: Pulse) -> list[Row]:
    rows: list[Row] = []
    size: dict[str, Any] = {}
    culprit, hint = "the problem failed: ", task.problem.hint
    try:
        with _thread_pools(len(sys.modules)).limit(limits=1):
            case = instance()
        if task.problem.files:
            size = {"dim": case.x0.size, "sets": len(case.sets)}
        culprit, hint = "", job.method.hint
        method = plugins.load(job.method.name, job.method.sources, METHODS)
        with _thread_pools(len(sys.modules)).limit(limits=1):
            for row in Measurement(job, method, case, machine, pulse).rows():
                rows.append(row)
    except Miscompiled:
        raise
    except (Exception, SystemExit) as error:
        note = culprit + plugins.describe(error, [*task.problem.sources.values(), *job.method.sources.values()])
        if isinstance(error, TypeError | ValueError):
            note += hint
        rows += [job.without_result(trial, "error", machine, note) for trial in job.trials[len(rows) :]]
    return [row._replace(identity=row.identity._replace(**size)) for row in rows]


@functools.lru_cache(maxsize=1)
def _thread_pools(modules: int) -> ThreadpoolController:
    """Finding the BLAS libraries takes milliseconds, and only an import can bring in a new one."""
    return ThreadpoolController()
