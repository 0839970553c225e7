"""The two sides of a comparison: their rows, and the conditions under which those were timed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ..core.errors import UserError
from ..core.records import PAPER_METHODS, Entry
from ..published.borwein_tam import MAX_ITER, published
from ..reports.analysis.frames import frame, is_unmade, setups_behind
from ..store.stored import GridResults, load_results

PAPER = "paper"


class Entries(NamedTuple):
    """What a grid ran, in the order of its config."""

    problems: Sequence[Entry]
    methods: Sequence[Entry]


@dataclass
class Timings:
    """The rows that one machine timed in one folder, or the published means."""

    label: str
    data: pd.DataFrame  # as from `frames.frame`, with `unmade`, `built_in_problem` and `built_in_method`
    entries: dict[str, Entries]  # by the name of the grid
    grids: list[GridResults]  # none for the paper

    @property
    def is_paper(self) -> bool:
        return not self.grids

    def conditions(self, rows: pd.DataFrame) -> dict[str, str]:
        """What the given rows of this side ran on."""
        if self.is_paper:
            hardware = "Intel Xeon E5440 at 2.83 GHz, RHEL 6.4"
            return {"CPU": hardware, "python": "2.6.6", "engine": "the authors' NumPy", "workers": "1"}
        name = rows.machine.iloc[0]
        grids = [stored for stored in self.grids if stored.grid.name in set(rows.grid)]
        setups = setups_behind(rows, *grids)
        packages = dict.fromkeys(package for setup in setups for package in setup.software)
        instructions = [setup.instructions for setup in setups if setup.instructions]
        return {
            "machine": name,
            "CPU": _listed(stored.machines[name].hardware for stored in grids if name in stored.machines),
            **({"vector instructions": _listed(instructions)} if instructions else {}),  # older formats lack them
            **{package: _listed(setup.software.get(package, "unknown") for setup in setups) for package in packages},
            "engine": _listed(rows.engine),
            "threads": _listed(map(str, rows.threads)),
            "workers": _listed(str(setup.workers) for setup in setups),
            "code": _listed(stored.code for stored in grids),
        }


def _listed(values: Iterable[str]) -> str:
    return " and ".join(sorted(set(values))) or "unknown"


def load_timings(names: Sequence[str]) -> list[list[Timings]]:
    """Load each folder, or the paper. Each machine of a folder is a side of its own, so no mean mixes machines."""
    labels = _labels(names)
    return [
        [_paper(label)] if name == PAPER else _folder(name, label) for name, label in zip(names, labels, strict=True)
    ]


def _labels(names: Sequence[str]) -> list[str]:
    """The shortest endings of the paths that tell them apart. This also keeps home folders out of reports."""
    paths = [(PAPER,) if name == PAPER else Path(name).resolve().parts for name in names]
    depth = 1
    while len({path[-depth:] for path in paths}) < len(set(paths)):
        depth += 1
    labels = ["/".join(path[-depth:]) for path in paths]
    return [f"{label} ({place})" if labels.count(label) > 1 else label for place, label in enumerate(labels, 1)]


def _paper(label: str) -> Timings:
    means = published().rename(columns={"iterations_mean": "iterations", "time_s_mean": "time_s"})
    data = means.assign(
        grid="table" + means.table.astype(str),
        protocol="reconstructed",
        max_iter=MAX_ITER,
        stop="step",
        instance="",
        engine="numpy",
        on_cpu_s=means.time_s,
        disturbed_timeout=False,
        unmade=False,
        solved=True,  # the paper does not say
        capped=means.iterations_max == MAX_ITER,
        built_in_problem=means.problem,
        built_in_method=means.method,
    )
    methods = [Entry(label=name, name=name) for name in PAPER_METHODS]
    entries = {
        grid: Entries([Entry(label=problem, name=problem)], methods)
        for grid, problem in zip(data.grid, data.problem, strict=True)
    }
    return Timings(label, data, entries, grids=[])


def _folder(name: str, label: str) -> list[Timings]:
    grids = load_results(Path(name))
    data = pd.concat([_rows(stored) for stored in grids], ignore_index=True)
    if data.empty:
        raise UserError(f"{name} holds no rows yet")
    entries = {stored.grid.name: Entries(stored.grid.problem, stored.grid.methods) for stored in grids}
    machines = data.groupby("machine")
    return [
        Timings(f"{label}: {machine}" if len(machines) > 1 else label, rows, entries, grids=grids)
        for machine, rows in machines
    ]


def _rows(stored: GridResults) -> pd.DataFrame:
    rows = frame(stored)
    rows["unmade"] = is_unmade(rows)
    problems = {problem.label: problem.built_in_name for problem in stored.grid.problem}
    methods = {method.label: method.built_in_name for method in stored.grid.methods}
    return rows.assign(built_in_problem=rows.problem.map(problems), built_in_method=rows.method.map(methods))
