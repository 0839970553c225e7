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
from ...trial.measure import Measurement, Pulse
from ...trial.selfcheck import Miscompiled
from ...usercode import functions
from ...usercode.sources import describe
from ..planning.tasks import Task
from . import activity, guard

DIED = "its worker died twice: it ran out of memory, or the method or the problem crashed"
_HOLD_SECONDS = 1.0  # a worker starts no further task once it holds the rows of this much work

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


class Terms(NamedTuple):
    """How a pool's workers are to work."""

    machine: str | None = None  # the name to use, if one was chosen
    board: str = ""  # where to say what they are doing. A cluster's workers each have their own
    # Whether the process is shared with Dask, and so must solve in a child. Dask's threads draw from the global
    # random generators, which a method may be using, and they would take a part of its time.
    shared: bool = False


class Done(NamedTuple):
    """What came of one task."""

    rows: list[Row]
    seconds: float


def perform(number: int, batch: list[Task], terms: Terms) -> tuple[int, Worker, list[Done]]:
    """Do the batch's tasks in order, or only the first few if they turn out slow.

    Each trial of those tasks gets a row, whatever its method or problem does. The batch is a list because joblib
    scatters large objects of most other types to Dask workers ahead of time, where they would die with the worker.
    """
    done: list[Done] = []
    held = 0.0
    with _one_at_a_time:
        guarded = [terms.shared or bool(task.jobs[0].timeout) for task in batch]
        if terms.shared or any(guarded):
            worker = guard.call(functools.partial(_identify_child, terms.machine), math.inf)
        else:
            worker = identify(terms.machine)
        machine, board = worker.machine.name, activity.own_board() if terms.shared else terms.board
        for task, in_child in zip(batch, guarded, strict=True):
            begun = time.monotonic()
            rows = _guarded(task, machine, board) if in_child else _measure(task, machine, board, lambda seconds: None)
            done.append(Done(rows, time.monotonic() - begun))
            if (held := held + done[-1].seconds) > _HOLD_SECONDS:
                break
    return number, worker, done


def _identify_child(machine: str | None, pulse: Pulse) -> Worker:
    """A child that started after an upgrade has other code than its parent."""
    return identify(machine)


def _guarded(task: Task, machine: str, board: str, retry: bool = True) -> list[Row]:
    """Measure in a process that can be killed. What a killed run had reached is found again, trial by trial."""
    job = task.jobs[0]  # one with a timeout is alone in its task
    trial = job.trials[0]
    grace = 2 + 2e-4 * trial.sets + 2e-7 * trial.sets * trial.dim  # for setting up
    try:
        return guard.call(functools.partial(_measure, task, machine, board), (job.timeout or math.inf) + grace)
    except (guard.Silent, guard.Died) as error:
        if len(parts := task.apart()) > 1:
            return [row for part in parts for row in _guarded(part, machine, board)]
        if isinstance(error, guard.Silent):
            note = "it was killed, as a step had not returned by the time limit"
            return [job.without_result(trial, "timeout", machine, note, timeout=job.timeout)]
        if retry:
            return _guarded(task, machine, board, retry=False)
        return [job.without_result(trial, "error", machine, DIED)]


def _measure(task: Task, machine: str, board: str, pulse: Pulse) -> list[Row]:
    @functools.cache
    def instance() -> Instance:
        first = task.jobs[0].trials[0]
        return generate(task.problem, first.instance, first.dim, first.sets, first.trial, first.seed)

    rows, notes = [], activity.notes(board)
    for job in task.jobs:
        if job.expected == "numba" or any("numba" in text for _, text in job.method.sources.values()):
            notes.watch_numba()
        notes.doing(f"{job.method.label} ({job.trials[0].where})")
        rows += _rows(task, job, instance, machine, pulse)
    notes.doing("")
    return rows


def _rows(task: Task, job: Job, instance: Callable[[], Instance], machine: str, pulse: Pulse) -> list[Row]:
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
            for row in Measurement(job, method, case, machine, pulse).rows():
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
    """Finding the BLAS libraries takes milliseconds, and only an import can bring in a new one."""
    return ThreadpoolController()
