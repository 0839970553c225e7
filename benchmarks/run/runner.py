"""`cycdr run`: check everything, do what is missing, then write the reports."""

import contextlib
import dataclasses
import functools
import sys
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..config.grids import load_grids
from ..errors import UserError
from ..machine import Machine, this_machine
from ..records import FAILED, Grid, Row, Trial
from ..site import build
from ..store.lock import locked
from ..store.stored import Setup, load_folder, reading_order
from ..store.writer import Writer
from . import allotment, memory
from .plan import Plan, plan, refuse_other_machines, tasks, work

if TYPE_CHECKING:  # joblib, Dask and tqdm are imported only when there is work, to keep a rerun quick
    from .cluster import ClusterPool
    from .pool import Pool


@dataclass(frozen=True)
class Options:
    out: Path | None
    jobs: int | None
    fresh: bool
    dry_run: bool
    machine: str | None
    scheduler: str | None


def run(configs: Sequence[str], options: Options) -> int:
    """Return the exit status."""
    grids = load_grids(configs)
    if options.scheduler is None:
        return _run(grids, options, None)
    if find_spec("distributed") is None:
        raise UserError('--scheduler needs Dask, from the extra cycdr[cluster]. In a clone: pip install ".[cluster]"')
    if options.machine:
        raise UserError("--machine names this machine, which times nothing here: set CYCDR_MACHINE for each worker")
    from .cluster import connect

    with connect(options.scheduler, options.jobs) as cluster:
        return _run(grids, options, cluster)


def _run(grids: list[Grid], options: Options, cluster: "ClusterPool | None") -> int:
    begun = time.monotonic()
    machines = [worker.machine for worker in cluster.workers] if cluster else [this_machine(options.machine)]
    folder = options.out or (Path("results/cluster") if cluster else machines[0].folder)
    limit = cluster.memory if cluster else allotment.free_memory()
    needs = [memory.peak(grid, limit, cluster is None) for grid in grids]

    with contextlib.nullcontext() if options.dry_run else locked(folder):
        stored = load_folder(folder, redoing=frozenset(grid.name for grid in grids))
        refuse_other_machines(folder, stored.values(), machines, cluster is not None)
        plans = [plan(grid, stored.get(grid.name), folder, options.fresh) for grid in grids]
        for item, need in zip(plans, needs, strict=True):
            cost = f", {memory.size(need)} of memory a worker" if options.dry_run else ""
            cost += f"; {item.dropped} stored rows would be archived" * (options.dry_run and item.dropped > 0)
            print(f"{item.new.grid.name}: {len(item.todo)} trials to do, {len(item.new.rows)} stored{cost}")
        need = max((need for item, need in zip(plans, needs, strict=True) if item.todo), default=0)
        pool: Pool | None = cluster or (_local_pool(options.jobs, need, limit) if need else None)
        if pool and need:
            whole = pool.size * need if cluster else memory.total(need, pool.size)
            print(f"{pool.size} worker{'s' * (pool.size > 1)}, for about {memory.size(whole)} of memory in all")
        if options.dry_run:
            return 0

        writers = [_open(folder, item) for item in plans]
        rows = _compute(plans, writers, pool, options.machine) if pool and need else []
        for writer in writers:
            writer.finish()
        solved = time.monotonic()
        stored |= {writer.stored.grid.name: writer.stored for writer in writers}
        helpers = functools.partial(_draw, pool) if pool and pool.size > 1 and not cluster else None
        build.refresh(folder, [stored[name] for name in sorted(stored, key=reading_order)], helpers)
    if rows:
        total = sum(row.time_s or 0 for row in rows)
        print(
            f"Ran {len(rows)} trials in {solved - begun:.1f} s (their solves add up to {total:.1f} s), "
            f"and wrote the reports in {time.monotonic() - solved:.1f} s."
        )
    print(f"Tables, raw CSVs and index.html are in {folder}")
    return _report_failures([row for row in rows if row.status in FAILED])


def _local_pool(jobs: int | None, need: int, limit: int) -> "Pool":
    from .pool import LocalPool

    cores = allotment.cores()
    wanted = jobs or cores
    size = next(size for size in range(wanted, 0, -1) if memory.total(need, size) <= limit)
    if size < wanted:
        print(f"{memory.size(limit)} of free memory is too little for {wanted} workers, so fewer will run")
    if size > cores:
        print(f"cycdr: warning: {size} workers share {cores} physical cores, which inflates times", file=sys.stderr)
    return LocalPool(size)


def _draw(pool: "Pool", drawings: list[Any]) -> bool:
    try:
        list(pool.map(drawings))
    except pool.died:
        return False
    return True


def _open(folder: Path, item: Plan) -> Writer:
    name = item.new.grid.name
    if item.old and (item.todo or item.dropped):
        build.withdraw(folder, name)
    writer = Writer(folder, item.old, item.new)
    if writer.archived:
        why = f"{item.dropped} rows are replaced or dropped" if item.dropped else "the CSV was torn or reformatted"
        print(f"{name}: {why}; the files as they were are in {writer.archived}")
    return writer


def _compute(plans: list[Plan], writers: list[Writer], pool: "Pool", machine_name: str | None) -> list[Row]:
    from tqdm import tqdm

    from .pool import execute
    from .worker import Task, check_code

    owners: dict[Trial, list[Writer]] = defaultdict(list)  # grids that overlap share the solve
    for item, writer in zip(plans, writers, strict=True):
        for trial in item.todo:
            owners[trial].append(writer)
    specs = {spec.code: spec for item in plans for spec in item.new.grid.methods}
    todo = [Task(batch, {trial.code: specs[trial.code] for trial in batch}, machine_name) for batch in tasks(owners)]
    known = {name: machine for writer in writers for name, machine in writer.stored.machines.items()}
    today = f"{datetime.now(UTC):%Y-%m-%d}"
    done: list[Row] = []
    bar = tqdm(
        total=sum(map(work, owners)),
        bar_format="{percentage:3.0f}% |{bar}| {desc} [{elapsed}, ETA {remaining}]",
        desc=f"0/{len(owners)} trials",
        smoothing=0,
        miniters=1,
        mininterval=0.2 if sys.stderr.isatty() else 15,
    )
    with bar, contextlib.closing(execute(pool, todo)) as results:
        for worker, rows in results:
            check_code(worker)
            machine = _distinct(worker.machine, known)
            setup = Setup(today, machine.name, pool.backend, pool.size, worker.software)
            rows = [row._replace(machine=machine.name) for row in rows]
            for writer in writers:
                if own := [row for row in rows if writer in owners[row.key]]:
                    writer.add(own, machine, setup)
            done += rows
            bar.set_description_str(f"{len(done)}/{len(owners)} trials", refresh=False)
            bar.update(sum(work(row.key) for row in rows))
    return done


def _distinct(machine: Machine, known: dict[str, Machine]) -> Machine:
    """Unlike machines never share a name, even if they were given one."""
    if known.setdefault(machine.name, machine) == machine:
        return machine
    return dataclasses.replace(machine, name=f"{machine.name}-{machine.tag}")


def _report_failures(failed: list[Row]) -> int:
    if not failed:
        return 0
    print(f"{len(failed)} trials failed. The next run tries them again.", file=sys.stderr)
    for row in failed[:5]:
        where = f"{row.problem}, n={row.dim}, N={row.sets}, trial {row.trial}"
        print(f"  {row.method} ({where}): {row.note}", file=sys.stderr)
    return 1
