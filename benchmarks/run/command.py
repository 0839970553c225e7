"""`cycdr run`: check everything, do what is missing, then write the reports."""

import contextlib
import time
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..config.grids import load_grids
from ..core.errors import UserError
from ..core.machine import this_machine
from ..core.records import FAILED, Grid, Row
from ..core.text import reading_order
from ..site import build
from ..store.lock import locked
from ..store.stored import load_folder
from ..store.writer import Writer
from . import messages
from .planning import memory, resources
from .planning.plan import Plan, plan, refuse_other_machines
from .workers.sizing import local_workers

if TYPE_CHECKING:  # joblib, Dask and tqdm are imported only when there is work, to keep a rerun quick
    from ..site.writing import PlotExecutor
    from .workers.cluster import ClusterPool
    from .workers.pool import Pool


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of `cycdr run`, which `cycdr run --help` describes."""

    out: Path | None
    jobs: int | None
    fresh: bool
    retime: bool
    plots: bool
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
    try:
        from .workers.cluster import connect
    except ImportError as error:  # it extends a private class of joblib
        raise UserError(
            f"--scheduler does not work with these versions of joblib and Dask ({error}): run without it, or install "
            "the versions that results/reference/constraints.txt lists in cycdr's repository"
        ) from None

    with connect(options.scheduler, options.jobs) as cluster:
        return _run(grids, options, cluster)


def results_folder(out: Path | None, machine_name: str | None, on_cluster: bool) -> Path:
    """The folder that a run writes."""
    if out:
        return out
    return Path("results/cluster") if on_cluster else this_machine(machine_name).folder


def _run(grids: list[Grid], options: Options, cluster: "ClusterPool | None") -> int:
    started_at = time.monotonic()
    folder = results_folder(options.out, options.machine, on_cluster=cluster is not None)
    if cluster:
        machines = [worker.machine for worker in cluster.workers]
        free_bytes = cluster.memory
    else:
        machines = [this_machine(options.machine)]
        free_bytes = resources.free_memory()
    # This refuses a grid that cannot fit, before anything is written.
    worker_bytes = {grid.name: memory.peak(grid, free_bytes, local=cluster is None) for grid in grids}

    with contextlib.nullcontext() if options.dry_run else locked(folder):
        # Decide which trials are to do, and on which workers.
        stored = load_folder(folder, redoing=frozenset(grid.name for grid in grids))
        refuse_other_machines(folder, stored.values(), machines, cluster=cluster is not None)
        plans = [
            plan(grid, stored.get(grid.name), folder, fresh=options.fresh, machines=machines, retime=options.retime)
            for grid in grids
        ]
        for grid_plan in plans:
            _announce(grid_plan, folder, options, worker_bytes=worker_bytes[grid_plan.name])
        messages.duplicate_grids(grids, stored, folder)
        pool = _choose_pool(plans, cluster, options, worker_bytes=worker_bytes, free_bytes=free_bytes)
        if options.dry_run:
            return 0

        # Archive the rows that leave, and compute the missing ones.
        writers = [_open_writer(folder, grid_plan) for grid_plan in plans]
        new_rows: list[Row] = []
        if pool:
            from .compute import compute

            new_rows = compute(plans, writers, pool, machine_name=options.machine)
        for writer in writers:
            writer.finish()
            stored[writer.stored.grid.name] = writer.stored
        computed_at = time.monotonic()

        # The reports cover the whole folder, with the grids that this command did not name.
        build.refresh(
            folder,
            [stored[name] for name in sorted(stored, key=reading_order)],
            executor=_plot_executor(pool),
            shown=[grid.name for grid in grids],
            computed=new_rows,
            plots=options.plots,
        )

    if pool:
        reports_s = time.monotonic() - computed_at
        messages.durations(len(new_rows), workers=pool.size, trials_s=computed_at - started_at, reports_s=reports_s)
    print(f"Tables, raw CSVs and index.html are in {folder}")
    for writer in writers:
        messages.doubtful_times(writer.stored)
    messages.without_result(new_rows)
    messages.disturbed_times([writer.stored for writer in writers])
    return 1 if any(row.status in FAILED for row in new_rows) else 0


def _announce(grid_plan: Plan, folder: Path, options: Options, worker_bytes: int) -> None:
    messages.to_do(grid_plan, worker_bytes if options.dry_run else None)
    messages.leaving(grid_plan, folder, fresh=options.fresh, dry_run=options.dry_run)


def _choose_pool(
    plans: list[Plan], cluster: "ClusterPool | None", options: Options, *, worker_bytes: dict[str, int], free_bytes: int
) -> "Pool | None":
    """The workers for the trials that are to do, or None if there are no such trials. No worker starts yet."""
    unfinished = [grid_plan.new.grid for grid_plan in plans if grid_plan.todo]
    if not unfinished:
        return None
    most_bytes = max(worker_bytes[grid.name] for grid in unfinished)
    most_threads = max(method.threads for grid in unfinished for method in grid.methods)
    if cluster:
        cluster.check_threads(most_threads)
        if options.dry_run:
            messages.memory_needed(cluster.size, total_bytes=cluster.size * most_bytes)
        return cluster

    from .workers.pool import LocalPool

    size = local_workers(options.jobs, threads=most_threads, worker_bytes=most_bytes, free_bytes=free_bytes)
    total_bytes = memory.total(most_bytes, size)
    if options.dry_run or total_bytes > free_bytes / 2:
        messages.memory_needed(size, total_bytes)
    return LocalPool(size)


def _open_writer(folder: Path, grid_plan: Plan) -> Writer:
    """Bring the grid's files in line with its plan. The reports go first, so that none outlives its rows."""
    if grid_plan.changes_stored_rows:
        build.delete_reports(folder, grid_plan.name)
    writer = Writer.open(folder, grid_plan.old, grid_plan.new)
    if writer.archived:
        messages.archived(grid_plan, writer.archived)
    return writer


def _plot_executor(pool: "Pool | None") -> "PlotExecutor | None":
    """A function that draws plots on the workers, if several of them are already running on this machine."""
    if pool is None or pool.backend != "local" or pool.size == 1:
        return None

    def draw(drawings: list[Any]) -> bool:
        try:
            list(pool.map(drawings))
        except pool.died:
            return False
        return True

    return draw
