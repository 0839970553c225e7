"""What runs in a worker process, here or on a cluster."""

import functools
import math
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from threadpoolctl import ThreadpoolController

from cycdr.solvers.methods import METHODS

from ...core.errors import UserError
from ...core.fingerprint import library_code
from ...core.machine import Machine, software, this_machine
from ...core.records import UNMADE, Row
from ...problems.declarations import generate
from ...problems.instance import Instance
from ...trial.job import Job
from ...trial.measure import Heartbeat, Measurement
from ...trial.selfcheck import Miscompiled
from ...usercode import functions
from ...usercode.sources import describe
from ..planning.tasks import Task
from . import guard
from .instructions import vector_instructions

DIED = "its worker died twice: it ran out of memory, or the method or the problem crashed"
_HOLD_SECONDS = 1.0  # a worker starts no further task once it holds unsaved rows that took this long

# A Dask worker may have several threads, whose solves would spoil each other's times.
_one_at_a_time = threading.Lock()


class Worker(NamedTuple):
    machine: Machine
    software: dict[str, str]
    code: str
    instructions: str = ""


def identify(machine: str | None = None, compiles: bool = False) -> Worker:
    """Describe this process. Only a run that `compiles` records its vector instructions, which takes numba."""
    instructions = vector_instructions() if compiles else ""
    return Worker(this_machine(machine), software(), library_code(), instructions)


def check_code(worker: Worker) -> None:
    if worker.code != library_code():
        raise UserError(
            f"a worker on {worker.machine.name} has other solver code or random streams ({worker.code}) than this "
            f"command ({library_code()}): install the same cycdr and NumPy everywhere, and restart the workers"
        )


class Outcome(NamedTuple):
    """The rows of a task, and the time that the whole task took."""

    rows: list[Row]
    seconds: float


def perform(
    number: int, batch: list[Task], machine: str | None = None, shares_process: bool = False, compiles: bool = False
) -> tuple[int, Worker, list[Outcome]]:
    """Do the batch's tasks in order, or only the first few if they turn out slow.

    Each trial of a finished task gets a row, whatever its method or problem does. The batch is a list because joblib
    scatters large objects of most other types to Dask workers ahead of time, where they would die with the worker.

    `machine` is the name that the user chose, if any. A worker that `shares_process` with Dask solves in a child.
    Dask's threads would take a part of a method's time, and they draw from the global random generators.
    `compiles` says whether any task of the command, in this batch or another, is expected to run compiled.
    """
    done: list[Outcome] = []
    held = 0.0
    with _one_at_a_time:
        guarded = [shares_process or bool(task.jobs[0].timeout) for task in batch]
        if shares_process or any(guarded):
            worker = guard.call(functools.partial(_identify_child, machine, compiles), math.inf)
        else:
            worker = identify(machine, compiles)
        name = worker.machine.name
        for task, in_child in zip(batch, guarded, strict=True):
            begun = time.monotonic()
            rows = _guarded(task, name) if in_child else _measure(task, name, lambda seconds: None)
            done.append(Outcome(rows, time.monotonic() - begun))
            if (held := held + done[-1].seconds) > _HOLD_SECONDS:
                break
    return number, worker, done


def _identify_child(machine: str | None, compiles: bool, heartbeat: Heartbeat) -> Worker:
    """Identify the child itself: if it started after an upgrade, it has other code than its parent."""
    return identify(machine, compiles)


def _guarded(task: Task, machine: str, retry: bool = True) -> list[Row]:
    """Measure in a process that can be killed. After a kill, each trial of the task is run alone."""
    job = task.jobs[0]  # a job with a timeout is alone in its task
    trial = job.trials[0]
    grace = 2 + 2e-4 * trial.sets + 2e-7 * trial.sets * trial.dim  # for setting up
    try:
        return guard.call(functools.partial(_measure, task, machine), (job.timeout or math.inf) + grace)
    except (guard.HeartbeatTimeout, guard.Died) as error:
        if len(parts := task.for_each_trial()) > 1:
            return [row for part in parts for row in _guarded(part, machine)]
        if isinstance(error, guard.HeartbeatTimeout):
            note = "it was killed, as a step had not returned by the time limit"
            return [job.without_result(trial, "timeout", machine, note, timeout=job.timeout)]
        if retry:
            return _guarded(task, machine, retry=False)
        return [job.without_result(trial, "error", machine, DIED)]


def _measure(task: Task, machine: str, heartbeat: Heartbeat) -> list[Row]:
    @functools.cache
    def instance() -> Instance:
        first = task.jobs[0].trials[0]
        return generate(task.problem, first.instance, first.dim, first.sets, first.trial, first.seed)

    return [row for job in task.jobs for row in _rows(task, job, instance, machine, heartbeat)]


def _rows(task: Task, job: Job, instance: Callable[[], Instance], machine: str, heartbeat: Heartbeat) -> list[Row]:
    rows: list[Row] = []
    size: dict[str, Any] = {}
    culprit, hint = UNMADE, task.problem.hint
    try:
        with _thread_pools(len(sys.modules)).limit(limits=1):
            case = instance()
        if task.problem.files:
            size = {"dim": case.x0.size, "sets": len(case.sets)}
        culprit, hint = "", job.method.hint
        method = functions.load(job.method.name, job.method.sources, METHODS)
        with _thread_pools(len(sys.modules)).limit(limits=1):
            for row in Measurement(job, method, case, machine, heartbeat).rows():
                rows.append(row)
    except Miscompiled:
        raise
    except (Exception, SystemExit) as error:
        note = culprit + describe(error, [*task.problem.sources.values(), *job.method.sources.values()])
        if isinstance(error, TypeError | ValueError):
            note += hint
        rows += [job.without_result(trial, "error", machine, note) for trial in job.trials[len(rows) :]]
    return [row._replace(identity=row.identity._replace(**size)) for row in rows]


@functools.lru_cache(maxsize=1)
def _thread_pools(modules: int) -> ThreadpoolController:
    """The BLAS libraries, cached by the number of imported modules: only an import can bring in a new library."""
    return ThreadpoolController()
