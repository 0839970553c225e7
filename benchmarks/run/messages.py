"""What `cycdr run` says about the rows, before it computes and afterwards."""

import dataclasses
import itertools
import sys
from pathlib import Path

from ..core.errors import notice, warn
from ..core.numbers import count
from ..core.records import COMPILED, FAILED, Grid, Row
from ..store.layout import MANIFEST
from ..store.stored import GridResults, software_differences
from .planning import memory
from .planning.plan import Plan
from .planning.reasons import why

_NAMED = 5  # how many failed trials are named, and how many that timed out


def planned(plan: Plan, folder: Path, fresh: bool, need: int | None) -> None:
    """Say what is to do, and why rows are archived. A dry run also gives the memory that a worker would `need`."""
    name = plan.new.grid.name
    found = {"under new names": plan.renamed, "back from the archive": plan.restored}
    details = " and ".join(f"{number} {how}" for how, number in found.items() if number)
    print(
        f"{name}: {count(len(plan.todo), 'trial')} to do, {len(plan.new.rows)} stored"
        + (f" ({details})" if details else "")
        + (f", {memory.size(need)} of memory a worker" if need else "")
    )
    if not (plan.old and plan.dropped):
        return
    leaving = f"{count(len(plan.dropped), 'stored row')} {'would' if need else 'will'} be archived"
    if plan.replaces_other_config:
        warn(
            f"{folder} holds the results of another config that is also called {name}, and {leaving}. "
            "To keep the results of both, give each config its own --out, or rename a config"
        )
    else:
        print(f"{name}: {leaving}: {'--fresh was given' if fresh else why(plan.dropped, plan.old, plan.new)}")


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
    cause = ""
    if not (plan.dropped or plan.renamed):
        unwanted = plan.old and plan.old.grid.curves and not plan.new.grid.curves
        cause = "curves are no longer asked for; " if unwanted else "a CSV was cut short or saved by another program; "
    print(f"{plan.new.grid.name}: {cause}the files as they were are in {target}")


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


def without_result(rows: list[Row]) -> None:
    """Name the first few trials that timed out, and the first few that failed."""
    for statuses, text in (
        (["timeout"], "ran past the time limit, and will be tried again only under a longer `timeout`"),
        (FAILED, "failed, and will be tried again by the next run"),
    ):
        if listed := [row for row in rows if row.status in statuses]:
            print(f"{count(len(listed), 'trial')} {text}:", file=sys.stderr)
        for row in listed[:_NAMED]:
            print(f"  {row.identity.method} ({row.identity.where}): {row.note or row.status}", file=sys.stderr)
