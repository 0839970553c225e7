"""What runs in a worker process, here or on a cluster."""

import functools
import sys
import threading
from typing import NamedTuple

from threadpoolctl import ThreadpoolController

from .. import plugins
from ..errors import UserError
from ..fingerprint import library_code
from ..machine import Machine, software, this_machine
from ..problems.rounds import generate
from ..records import MethodSpec, Row, Trial
from ..trial.measure import measure
from ..trial.selfcheck import Miscompiled

# A Dask worker may have several threads, whose solves would spoil each other's times.
_one_at_a_time = threading.Lock()


class Task(NamedTuple):
    """Trials on one instance. It is a tuple because joblib scatters large objects of other types to
    Dask workers ahead of time, where they would die with the worker."""

    trials: list[Trial]
    methods: dict[str, MethodSpec]  # by code
    machine: str | None  # the name to use, if one was chosen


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
    """A row for each trial, whatever its method raises."""
    worker = identify(task.machine)
    instance = functools.cache(generate)
    rows = []
    with _one_at_a_time:
        for trial in task.trials:
            spec = task.methods[trial.code]
            try:
                method, (pack, x0) = plugins.load(spec.name, spec.sources), instance(*trial.instance)
                with _thread_pools(len(sys.modules)).limit(limits=1):
                    rows.append(measure(trial, method, spec.parameters, pack, x0, worker.machine.name))
            except Miscompiled:
                raise
            except (Exception, SystemExit) as error:
                rows.append(Row.failure(trial, worker.machine.name, plugins.describe(error, spec.sources)))
    return index, worker, rows


@functools.lru_cache(maxsize=1)
def _thread_pools(modules: int) -> ThreadpoolController:
    """Finding the BLAS libraries takes milliseconds, and only an import can bring in a new one."""
    return ThreadpoolController()
