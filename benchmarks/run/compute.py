"""Doing the missing trials, and handing each row to the grids that it belongs to."""

import contextlib
import dataclasses
from collections.abc import Generator
from datetime import UTC, datetime

from ..core.machine import Machine
from ..core.records import Row, Trial
from ..store.rows import storable
from ..store.stored import Setup
from ..store.writer import Writer
from .planning.plan import Plan
from .planning.tasks import Task, run_constraints, tasks
from .progress import Progress
from .set_counts import notice_set_counts
from .workers.compiling import Watcher
from .workers.execution import Execution, Result
from .workers.pool import Pool
from .workers.worker import Outcome, check_code


def compute(plans: list[Plan], writers: list[Writer], pool: Pool, machine_name: str | None) -> list[Row]:
    """Compute and store the missing rows. Returns each new row once, though several grids may hold it."""
    todo = tasks([(grid_plan.new.grid, grid_plan.todo) for grid_plan in plans])
    recipients = [_Recipient(grid_plan, writer) for grid_plan, writer in zip(plans, writers, strict=True)]
    known_machines = {name: machine for writer in writers for name, machine in writer.stored.machines.items()}
    today = f"{datetime.now(UTC):%Y-%m-%d}"
    new_rows: list[Row] = []
    with contextlib.closing(_batches(todo, pool, machine_name)) as batches:
        for worker, finished in batches:
            check_code(worker)
            machine = _distinct(worker.machine, known_machines)
            setup = Setup(
                date=today,
                machine=machine.name,
                backend=pool.backend,
                workers=pool.size,
                software=worker.software,
                instructions=worker.instructions,
            )
            finished = [(task, _stamped(outcome, setup)) for task, outcome in finished]
            for recipient in recipients:
                recipient.store(finished, machine, setup, cpu_tick=worker.cpu_tick)
            new_rows += [row for _, outcome in finished for row in outcome.rows]
    for recipient in recipients:
        notice_set_counts(recipient.grid, recipient.set_counts)
    return new_rows


def _batches(todo: list[Task], pool: Pool, machine_name: str | None) -> Generator[Result, None, None]:
    """The result of each batch as it comes back, under a progress line."""
    with contextlib.closing(Watcher()) as watcher:
        execution = Execution(pool, todo, machine_name, watcher=watcher.folder)
        progress = Progress(
            todo, workers=pool.size, oldest_batch=execution.oldest_batch, is_compiling=watcher.is_compiling
        )
        with contextlib.closing(progress), contextlib.closing(execution.results()) as results:
            for worker, finished in results:
                yield worker, finished
                seconds = sum(outcome.seconds for _, outcome in finished)
                progress.finish([task for task, _ in finished], seconds)


class _Recipient:
    """A grid that waits for rows."""

    def __init__(self, grid_plan: Plan, writer: Writer) -> None:
        self.grid = grid_plan.new.grid
        self.set_counts: list[tuple[Trial, int]] = []  # each stored trial, with the number of sets of its instance
        self._wanted = set(grid_plan.todo)
        self._writer = writer

    def store(
        self, finished: list[tuple[Task, Outcome]], machine: Machine, setup: Setup, cpu_tick: float | None
    ) -> None:
        """Store those rows of the finished tasks that belong to this grid."""
        rows: list[Row] = []
        for task, outcome in finished:
            if run_constraints(task.jobs[0]) != run_constraints(self.grid):
                continue
            wanted = [row for row in outcome.rows if row.key in self._wanted]
            rows += wanted
            if outcome.sets is not None:
                self.set_counts += [(row.identity, outcome.sets) for row in wanted]
        if rows:
            self._writer.add(rows, machine, setup, cpu_tick=cpu_tick)


def _stamped(outcome: Outcome, setup: Setup) -> Outcome:
    """The outcome with its rows as they are stored, each naming its machine and its setup."""
    rows = [storable(row._replace(machine=setup.machine, setup=setup.id)) for row in outcome.rows]
    return outcome._replace(rows=rows)


def _distinct(machine: Machine, known: dict[str, Machine]) -> Machine:
    """The machine, with its tag added to its name if a different machine already has the name."""
    if known.setdefault(machine.name, machine) == machine:
        return machine
    return dataclasses.replace(machine, name=f"{machine.name}-{machine.tag}")
