"""Doing the missing trials, and handing each row to the grids that it belongs to."""

import contextlib
import dataclasses
from datetime import UTC, datetime

from ..core.machine import Machine
from ..core.records import Row
from ..store.rows import storable
from ..store.stored import Setup
from ..store.writer import Writer
from .planning.plan import Plan
from .planning.tasks import run_constraints, tasks
from .progress import Progress
from .workers.compiling import Watcher
from .workers.execution import Execution
from .workers.pool import Pool
from .workers.worker import check_code


def compute(plans: list[Plan], writers: list[Writer], pool: Pool, machine_name: str | None) -> list[Row]:
    """Compute and store the missing rows. Returns each new row once, though several grids may hold it."""
    todo = tasks([(item.new.grid, item.todo) for item in plans])
    wanted = [set(item.todo) for item in plans]
    known = {name: machine for writer in writers for name, machine in writer.stored.machines.items()}
    today = f"{datetime.now(UTC):%Y-%m-%d}"
    done: list[Row] = []
    with contextlib.ExitStack() as stack:
        watcher = stack.enter_context(contextlib.closing(Watcher()))
        execution = Execution(pool, todo, machine_name, watcher=watcher.folder)
        progress = Progress(
            todo, workers=pool.size, oldest_batch=execution.oldest_batch, is_compiling=watcher.is_compiling
        )
        stack.callback(progress.close)
        for worker, finished in stack.enter_context(contextlib.closing(execution.results())):
            check_code(worker)
            machine = _distinct(worker.machine, known)
            setup = Setup(
                date=today,
                machine=machine.name,
                backend=pool.backend,
                workers=pool.size,
                software=worker.software,
                instructions=worker.instructions,
            )
            new = [
                (run_constraints(task.jobs[0]), storable(row._replace(machine=machine.name, setup=setup.id)))
                for task, outcome in finished
                for row in outcome.rows
            ]
            for writer, trials in zip(writers, wanted, strict=True):
                constraints = run_constraints(writer.stored.grid)
                grid_rows = [row for met, row in new if row.key in trials and met == constraints]
                if grid_rows:
                    writer.add(grid_rows, machine, setup)
            done += [row for _, row in new]
            progress.finish([task for task, _ in finished], seconds=sum(outcome.seconds for _, outcome in finished))
    return done


def _distinct(machine: Machine, known: dict[str, Machine]) -> Machine:
    """The machine, with its tag added to its name if a different machine already has the name."""
    if known.setdefault(machine.name, machine) == machine:
        return machine
    return dataclasses.replace(machine, name=f"{machine.name}-{machine.tag}")
