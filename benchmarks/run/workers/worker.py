"""The code that a worker process runs, locally or on a cluster."""

import functools
import math
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from threadpoolctl import ThreadpoolController

from cycdr.solvers.methods import METHODS

from ...core.disturbance import is_disturbed, measure_cpu_tick, off_cpu_seconds
from ...core.errors import UserError
from ...core.fingerprint import library_code
from ...core.machine import Machine, software, this_machine
from ...core.records import UNMADE, Row
from ...problems.declarations import generate
from ...problems.instance import Instance
from ...trial.clock import compiling_seconds
from ...trial.job import Job
from ...trial.measure import Heartbeat, Measurement
from ...trial.selfcheck import Miscompiled
from ...usercode import functions
from ...usercode.sources import describe
from ..planning.tasks import Task
from . import compiling, guard
from .instructions import vector_instructions

DIED = "its worker died twice: it ran out of memory, or the method or the problem crashed"
_HOLD_SECONDS = 1.0  # a worker starts no further task once it holds unsaved rows that took this long

# A Dask worker may have several threads, whose solves would spoil each other's times.
_one_at_a_time = threading.Lock()
_disturbed_twice: set[str] = set()  # the methods for which a second try did not end a disturbed timeout


class Worker(NamedTuple):
    machine: Machine
    software: dict[str, str]
    code: str
    instructions: str = ""
    cpu_tick: float | None = None


def identify(machine: str | None = None, compiles: bool = False) -> Worker:
    """Describe this process. Only a run that `compiles` records its vector instructions, which takes numba."""
    instructions = vector_instructions() if compiles else ""
    return Worker(this_machine(machine), software(), library_code(), instructions, cpu_tick=measure_cpu_tick())


def check_code(worker: Worker) -> None:
    """Refuse a worker whose library differs from this process's."""
    if worker.code != library_code():
        raise UserError(
            f"a worker on {worker.machine.name} has other solver code or random streams ({worker.code}) than this "
            f"command ({library_code()}): install the same cycdr and NumPy everywhere, and restart the workers"
        )


class Settings(NamedTuple):
    """What a command tells its workers with every batch."""

    machine: str | None = None  # the name that the user chose, if any
    shares_process: bool = False  # whether the worker's process also runs Dask
    compiles: bool = False  # whether any task of the command is expected to run compiled
    watcher: str | None = None  # the folder of a `compiling.Watcher`


class Outcome(NamedTuple):
    """What came of a task."""

    rows: list[Row]
    seconds: float  # that the whole task took, apart from compiling
    sets: int | None = None  # how many sets its instance had, if one was made


def perform(number: int, batch: list[Task], settings: Settings | None = None) -> tuple[int, Worker, list[Outcome]]:
    """Do the batch's tasks in order, or only the first few if they turn out slow. `number` comes back unchanged.

    Each trial of a finished task gets a row, whatever its method or problem does. The batch is a list because joblib
    scatters large objects of most other types to Dask workers ahead of time, where they would die with the worker.

    A task with a time limit runs in a child process. So does every task of a worker that shares its process with Dask,
    whose threads would take a part of a method's time, and draw from the global random generators.
    """
    settings = settings or Settings()
    guarded = [settings.shares_process or bool(task.jobs[0].timeout) for task in batch]
    outcomes: list[Outcome] = []
    with _one_at_a_time:
        if settings.shares_process or any(guarded):
            # The child describes itself: if it started after an upgrade, it has other code than this process.
            worker = guard.call(functools.partial(_begin_batch, settings), math.inf)
        else:
            worker = _begin_batch(settings, _no_heartbeat)
        machine = worker.machine.name
        begun = time.monotonic()
        for task, in_child in zip(batch, guarded, strict=True):
            outcomes.append(_retry_if_paused(task, machine) if in_child else _measure(task, machine, _no_heartbeat))
            if time.monotonic() - begun > _HOLD_SECONDS:
                break
    return number, worker, outcomes


def _no_heartbeat(used: float, used_cpu: float) -> None:
    """The heartbeat of a task that nothing watches."""


def _begin_batch(settings: Settings, heartbeat: Heartbeat) -> Worker:
    """Prepare the process that will solve, and describe it."""
    worker = identify(settings.machine, settings.compiles)
    if settings.watcher:
        compiling.report_to(settings.watcher)
    return worker


def _retry_if_paused(task: Task, machine: str) -> Outcome:
    """Measure in a child, and once more after a timeout that was spent off the CPU, as it is after Ctrl-Z.

    If the second try ends the same way, the method sleeps or the machine stays busy, and the method gets no more tries.
    """
    method = task.jobs[0].method.name
    outcome = _guarded(task, machine)
    if method not in _disturbed_twice and any(map(_is_disturbed_timeout, outcome.rows)):
        outcome = _guarded(task, machine)
        if any(map(_is_disturbed_timeout, outcome.rows)):
            _disturbed_twice.add(method)
    return outcome


def _is_disturbed_timeout(row: Row) -> bool:
    return row.status == "timeout" and is_disturbed(row.time_s or 0.0, off_cpu_seconds(row, None, measure_cpu_tick()))


def _guarded(task: Task, machine: str, retry: bool = True) -> Outcome:
    """Measure in a process that can be killed. After a kill, each trial of the task is run alone."""
    job = task.jobs[0]  # a job with a timeout is alone in its task
    trial = job.trials[0]
    grace = 2 + 2e-4 * trial.sets + 2e-7 * trial.sets * trial.dim  # for setting up
    begun = time.monotonic()
    try:
        return guard.call(functools.partial(_measure, task, machine), (job.timeout or math.inf) + grace)
    except (guard.HeartbeatTimeout, guard.Died) as error:
        parts = task.for_each_trial()
        if len(parts) > 1:
            rows = [row for part in parts for row in _guarded(part, machine).rows]
        elif isinstance(error, guard.HeartbeatTimeout):
            note = "it was killed, as a step had not returned by the time limit"
            row = job.without_result(trial, "timeout", machine, note=note, timeout=job.timeout)
            rows = [row._replace(time_s=error.seconds, cpu_s=error.cpu_seconds)]
        elif retry:
            rows = _guarded(task, machine, retry=False).rows
        else:
            rows = [job.without_result(trial, "error", machine, note=DIED)]
    return Outcome(rows, seconds=time.monotonic() - begun)


def _measure(task: Task, machine: str, heartbeat: Heartbeat) -> Outcome:
    begun = time.monotonic() - compiling_seconds()
    made: list[Instance] = []  # the instance, once the first job has made it

    def instance() -> Instance:
        if not made:
            first = task.jobs[0].trials[0]
            made.append(generate(task.problem, first.instance, first.dim, first.sets, first.trial, first.seed))
        return made[0]

    rows = [row for job in task.jobs for row in _rows(task, job, instance, machine=machine, heartbeat=heartbeat)]
    seconds = time.monotonic() - compiling_seconds() - begun
    return Outcome(rows, seconds, sets=len(made[0].sets) if made else None)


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
