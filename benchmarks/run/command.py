"""`cycdr run`: check everything, do what is missing, then write the reports."""

import contextlib
import functools
import time
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..config.grids import load_grids
from ..core.errors import UserError, warn
from ..core.machine import this_machine
from ..core.numbers import count
from ..core.records import FAILED, Grid, Row
from ..core.text import reading_order
from ..site import build
from ..store.lock import locked
from ..store.stored import load_folder
from ..store.writer import Writer
from . import messages
from .planning import memory, resources
from .planning.plan import Plan, plan, refuse_other_machines

if TYPE_CHECKING:  # joblib, Dask and tqdm are imported only when there is work, to keep a rerun quick
    from .workers.cluster import ClusterPool
    from .workers.pool import Pool


@dataclass(frozen=True)
class Options:
    out: Path | None
    jobs: int | None
    fresh: bool
    dry_run: bool
    machine: str | None
    scheduler: str | None


def run(configs: Sequence[str], options: Options) -> int:
    """Run the configs, and return the exit status."""
    grids = load_grids(configs)
    if options.scheduler is None:
        return _run(grids, options, None)
    if find_spec("distributed") is None:
        raise UserError('--scheduler needs Dask, from the extra cycdr[cluster]. In a clone: pip install ".[cluster]"')
    if options.machine:
        raise UserError("--machine names this machine, which times nothing here: set CYCDR_MACHINE for each worker")
    from .workers.cluster import connect

    with connect(options.scheduler, options.jobs) as cluster:
        return _run(grids, options, cluster)


def _run(grids: list[Grid], options: Options, cluster: "ClusterPool | None") -> int:
    begun = time.monotonic()
    machines = [worker.machine for worker in cluster.workers] if cluster else [this_machine(options.machine)]
    folder = options.out or (Path("results/cluster") if cluster else machines[0].folder)
    limit = cluster.memory if cluster else resources.free_memory()
    needs = [memory.peak(grid, limit, cluster is None) for grid in grids]

    with contextlib.nullcontext() if options.dry_run else locked(folder):
        stored = load_folder(folder, redoing=frozenset(grid.name for grid in grids))
        refuse_other_machines(folder, stored.values(), machines, cluster is not None)
        plans = [plan(grid, stored.get(grid.name), folder, options.fresh, machines) for grid in grids]
        for item, need in zip(plans, needs, strict=True):
            messages.planned(item, folder, options.fresh, need if options.dry_run else None)
        messages.duplicate_grids(grids, stored, folder)
        need = max((need for item, need in zip(plans, needs, strict=True) if item.todo), default=0)
        threads = max((m.threads for item in plans if item.todo for m in item.new.grid.methods), default=1)
        if cluster:
            cluster.check_threads(threads)
        pool: Pool | None = cluster or (_local_pool(options.jobs, threads, need, limit) if need else None)
        if pool and need:
            total_bytes = pool.size * need if cluster else memory.total(need, pool.size)
            print(f"{count(pool.size, 'worker')}, for about {memory.size(total_bytes)} of memory in all")
        if options.dry_run:
            return 0

        writers = [_writer(folder, item) for item in plans]
        rows: list[Row] = []
        if pool and need:
            from .compute import compute

            rows = compute(plans, writers, pool, options.machine)
        for writer in writers:
            writer.finish()
        solved = time.monotonic()
        stored |= {writer.stored.grid.name: writer.stored for writer in writers}
        executor = functools.partial(_draw_on_workers, pool) if pool and pool.size > 1 and not cluster else None
        in_order = [stored[name] for name in sorted(stored, key=reading_order)]
        build.refresh(folder, in_order, executor, shown=[grid.name for grid in grids])
    if rows:
        total = sum((row.time_s or 0) - (row.shared_s or 0) for row in rows)
        print(
            f"Ran {count(len(rows), 'trial')} in {solved - begun:.1f} s (their solves add up to {total:.1f} s), "
            f"and wrote the reports in {time.monotonic() - solved:.1f} s."
        )
    print(f"Tables, raw CSVs and index.html are in {folder}")
    for writer in writers:
        messages.doubtful_times(writer.stored)
    messages.without_result(rows)
    return 1 if any(row.status in FAILED for row in rows) else 0


def _local_pool(jobs: int | None, threads: int, need: int, limit: int) -> "Pool":
    from .workers.pool import LocalPool

    cores = resources.cores()
    if threads > cores:
        raise UserError(f"`threads: {threads}` needs as many physical cores, but there are {cores}: ask for fewer")
    wanted = jobs or cores // threads
    if threads > 1 and wanted * threads > cores:  # threads that share a core wait for each other at every iteration
        print(f"{cores} cores are too few for {wanted} workers of {threads} threads, so fewer will run")
        wanted = cores // threads
    size = next(size for size in range(wanted, 0, -1) if memory.total(need, size) <= limit)
    if size < wanted:
        print(f"{memory.size(limit)} of free memory is too little for {wanted} workers, so fewer will run")
    if size > cores:
        warn(f"{size} workers share {cores} physical cores, which inflates times")
    return LocalPool(size)


def _draw_on_workers(pool: "Pool", drawings: list[Any]) -> bool:
    try:
        list(pool.map(drawings))
    except pool.died:
        return False
    return True


def _writer(folder: Path, item: Plan) -> Writer:
    name = item.new.grid.name
    if item.old and (item.todo or item.dropped or item.renamed or item.restored):
        build.delete_reports(folder, name)
    writer = Writer.open(folder, item.old, item.new)
    if writer.archived:
        messages.archived(item, writer.archived)
    return writer
