"""What `cycdr run` says about the rows, before it computes and afterwards."""

import dataclasses
import itertools
import sys
from collections import defaultdict
from pathlib import Path

from ..core.disturbance import DISTURBED_CAUSES
from ..core.errors import notice, warn
from ..core.numbers import count, listed
from ..core.records import COMPILED, ENDED, FAILED, Grid, Row
from ..store.layout import MANIFEST
from ..store.stored import GridResults, software_differences
from .planning import memory
from .planning.plan import Plan
from .planning.reasons import why

_MOST_NAMED = 5  # of the failed trials, and of those that timed out


def to_do(plan: Plan, worker_bytes: int | None = None) -> None:
    """Print how many trials are to do and how many are stored, and the memory for a worker if that is given."""
    line = f"{plan.name}: {count(len(plan.todo), 'trial')} to do, {len(plan.new.rows)} stored"
    origins = []
    if plan.renamed:
        origins.append(f"{plan.renamed} under new names")
    if plan.restored:
        origins.append(f"{plan.restored} back from the archive")
    if origins:
        line += f" ({' and '.join(origins)})"
    if worker_bytes:
        line += f", {memory.size(worker_bytes)} of memory a worker"
    print(line)


def leaving(plan: Plan, folder: Path, *, fresh: bool, dry_run: bool) -> None:
    """Print how many stored rows go to the archive, and why."""
    if not (plan.old and plan.dropped):
        return
    verb = "would" if dry_run else "will"
    fate = f"{count(len(plan.dropped), 'stored row')} {verb} be archived"
    if plan.replaces_other_config:
        warn(
            f"{folder} holds the results of another config that is also called {plan.name}, and {fate}. "
            "To keep the results of both, give each config its own --out, or rename a config"
        )
    elif fresh:
        print(f"{plan.name}: {fate}: --fresh was given")
    else:
        print(f"{plan.name}: {fate}: {why(plan.dropped, plan.old, plan.new)}")


def memory_needed(workers: int, total_bytes: int) -> None:
    print(f"{count(workers, 'worker')}, for about {memory.size(total_bytes)} of memory in all")


def durations(trials: int, *, workers: int, trials_s: float, reports_s: float) -> None:
    print(
        f"Ran {count(trials, 'trial')} on {count(workers, 'worker')} in {trials_s:.1f} s, "
        f"and wrote the reports in {reports_s:.1f} s."
    )


def duplicate_grids(grids: list[Grid], stored: dict[str, GridResults], folder: Path) -> None:
    """Point out a grid that the folder also holds under another name, as it does after a config was renamed."""
    others = [other.grid for name, other in stored.items() if name not in {grid.name for grid in grids}]
    for grid, other in itertools.product(grids, others):
        if dataclasses.replace(other, name=grid.name) == grid:
            notice(
                f"{folder} holds the same grid as {grid.name} under the name {other.name}, so `load` and index.html "
                f"show each trial twice. If you renamed the config, move {other.name}.csv and {other.name}{MANIFEST} "
                "out of the folder"
            )


def archived(plan: Plan, target: Path) -> None:
    """Print where the grid's earlier files went, and why if `leaving` has not said so."""
    cause = ""
    if not (plan.dropped or plan.renamed):
        unwanted = plan.old and plan.old.grid.curves and not plan.new.grid.curves
        cause = "curves are no longer asked for; " if unwanted else "a CSV was cut short or saved by another program; "
    print(f"{plan.name}: {cause}the files as they were are in {target}")


def doubtful_times(stored: GridResults) -> None:
    """Warn of times from mixed software, and of compiled methods that fell back to NumPy."""
    name = stored.grid.name
    if versions := software_differences(stored.setups):
        warn(f"{name} mixes times from {versions}. --fresh times all rows again")
    marked = {method.label for method in stored.grid.methods if method.engine == "numba"}
    causes: dict[str, str] = {}
    for row in stored.rows:
        has_cause = row.status not in FAILED and row.iterations and row.note not in ("", COMPILED)
        if has_cause and row.engine == "numpy" and row.identity.method in marked:
            causes.setdefault(row.identity.method, row.note)
    for cause in dict.fromkeys(causes.values()):  # the methods of a sweep share a cause
        warn(f"{name}: {', '.join(label for label in causes if causes[label] == cause)}: {cause}")


def disturbed_times(grids: list[GridResults]) -> None:
    """Print a single warning if any cell's mean time is disturbed, or any timeout is."""
    means = [rows[0] for stored in grids for rows in _rows_by_cell(stored) if stored.is_disturbed(*rows)]
    timeouts = [row for stored in grids for row in stored.rows if row.status == "timeout" and stored.is_disturbed(row)]
    affected = means + timeouts
    if not affected:
        return
    counts = [count(len(rows), noun) for rows, noun in [(means, "mean time"), (timeouts, "timeout")] if rows]
    methods = listed(sorted({row.identity.method for row in affected}), "method")
    verb = "is" if len(affected) == 1 else "are"
    warn(f"{' and '.join(counts)} of {methods} {verb} disturbed. {DISTURBED_CAUSES}")


def _rows_by_cell(stored: GridResults) -> list[list[Row]]:
    """The rows behind each method's mean time in each cell. The lines of a split file count as one cell."""
    split = {problem.label: problem for problem in stored.grid.problem if problem.split}
    cells = defaultdict(list)
    for row in stored.rows:
        if row.status not in ENDED:
            continue
        trial = row.key
        file = split[trial.problem].file_of(trial.instance) if trial.problem in split else trial.instance
        cells[trial.problem, trial.protocol, trial.method, file, trial.dim, trial.sets, trial.eps].append(row)
    return list(cells.values())


def without_result(rows: list[Row]) -> None:
    """Name the first few trials that timed out, and the first few that failed."""
    for statuses, text in (
        (["timeout"], "ran past the time limit, and can be tried again under a longer `timeout`"),
        (FAILED, "failed, and will be tried again by the next run"),
    ):
        affected = [row for row in rows if row.status in statuses]
        if affected:
            print(f"{count(len(affected), 'trial')} {text}:", file=sys.stderr)
        for row in affected[:_MOST_NAMED]:
            trial = f"  {row.identity.method} ({row.identity.where})"
            print(f"{trial}: {row.note}" if row.note else trial, file=sys.stderr)
