"""Stored rows as data frames, cut into sections that never mix problems, tolerances or protocols."""

import dataclasses
import functools
import itertools
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..fingerprint import library_code
from ..records import COMPILED, FAILED, Row
from ..render.numbers import count, tolerance
from ..store.stored import Stored

MEASURES = ["iterations", "projections", "time_s", "error", "violation"]
SOLVED = "A trial is solved if it converged with a true violation of at most the square root of ε."
RECONSTRUCTED = (
    "Reconstructed protocol: the map used is not the nearest-point projection. It is inferred from the "
    "printed numbers of arXiv:1303.1859; the authors' code and the journal's tables were not seen. "
    "It touches none of the theorems."
)


def frame(rows: Iterable[Row]) -> pd.DataFrame:
    """A failed trial has no measures here, so that no mean can take it in."""
    data = pd.DataFrame(list(rows), columns=Row._fields).astype(dict.fromkeys([*MEASURES, "eps"], float))
    data["failed"] = data.status.isin(FAILED)
    data.loc[data.failed, MEASURES] = np.nan
    data["capped"] = data.status == "max_iter"
    data["solved"] = (data.status == "converged") & (data.violation <= np.sqrt(data.eps))
    data["stalled"] = (data.status == "converged") & ~data.solved
    data.loc[data.projections == 0, "projections"] = np.nan  # the method does its own, which cannot be counted
    return data


def summarise(data: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    statistics = {f"{name}_{how}": (name, how) for name in MEASURES for how in ("mean", "max")}
    return data.groupby(by).agg(
        trials=("status", "size"),
        machines=("machine", "nunique"),
        iterations_std=("iterations", "std"),
        **{name: (name, "sum") for name in ("failed", "capped", "solved", "stalled")},
        **statistics,
    )


def uncounted(data: pd.DataFrame) -> list[str]:
    """The methods that have a result with no count of projections."""
    return sorted(set(data.method[data.projections.isna() & ~data.failed]))


def outdated(stored: Stored) -> list[str]:
    """A warning, if these rows did not come from the code that is installed."""
    if stored.code == library_code():
        return []
    return [
        f"Stale: {stored.grid.name} was computed by other solver code or random streams ({stored.code}) than this "
        f"installation's ({library_code()}). Running the grid again recomputes it."
    ]


@dataclass
class Section:
    """The rows of one table."""

    stored: Stored  # without its rows, as a section travels to the worker that plots it
    protocol: str
    problem: str
    eps: float
    data: pd.DataFrame

    @functools.cached_property
    def cells(self) -> pd.DataFrame:
        return summarise(self.data, ["dim", "sets", "method"])

    @property
    def methods(self) -> list[str]:
        return [method.label for method in self.stored.grid.methods]

    @property
    def slug(self) -> str:
        return f"{self.protocol}-{self.problem}-{tolerance(self.eps)}"

    @property
    def title(self) -> str:
        return f"{self.stored.grid.name}: {self.problem}s, ε = {tolerance(self.eps)}, {self.protocol} protocol"

    @property
    def machines(self) -> list[str]:
        return sorted(set(self.data.machine))

    @property
    def expected(self) -> int:
        grid = self.stored.grid
        return len(grid.n) * len(grid.N) * len(grid.methods) * grid.trials

    @property
    def partial(self) -> str:
        stored = len(self.data)
        return f" Partial: {stored} of {self.expected} trials are stored." if stored < self.expected else ""

    @property
    def origin(self) -> str:
        """Where the numbers came from."""
        stored, grid = self.stored, self.stored.grid
        text = f"{count(grid.trials, 'trial')} a cell, seed {grid.seed}, at most {grid.max_iter} iterations."
        if self.machines:
            workers = sorted({setup.workers for setup in stored.setups if setup.machine in self.machines})
            text += f" Timed on {' and '.join(map(stored.describe, self.machines))}"
            text += f" with {' or '.join(map(str, workers))} worker{'s' * (workers != [1])}" * bool(workers)
            text += f"; engine {' and '.join(sorted(set(self.data.engine)))}, code {stored.code}."
        return text + self.partial

    @property
    def warnings(self) -> list[str]:
        """What a reader of any table or plot of these rows has to know."""
        notes = [RECONSTRUCTED] * (self.protocol == "reconstructed") + outdated(self.stored)
        methods = self.stored.grid.methods
        if len({method.engine for method in methods}) > 1:
            fast, slow = (", ".join(m.label for m in methods if m.engine == name) for name in ("numba", "numpy"))
            notes.append(
                f"Times come from different engines: compiled numba kernels for {fast}; the far slower numpy "
                f"engine for {slow}. Between the two, compare projections."
            )
        if names := ", ".join(uncounted(self.data)):
            notes.append(f"Not ranked by projections, for want of calls to project() to count: {names}.")
        if names := ", ".join(sorted(set(self.data.method[self.data.note == COMPILED]))):
            notes.append(f"The times of {names} are too long, as {COMPILED}. Define helpers outside the method.")
        if len(self.machines) > 1:
            notes.append(f"Times come from {len(self.machines)} unlike machines, and are not comparable between them.")
        return notes


def sections(stored: Stored) -> list[Section]:
    grid, data = stored.grid, frame(stored.rows)
    groups = dict(iter(data.groupby(["protocol", "problem", "eps"])))
    keys = itertools.product(grid.protocol, grid.problem, grid.eps)
    bare = dataclasses.replace(stored, rows=[], raw=b"")
    return [Section(bare, *key, groups.get(key, data[:0])) for key in keys]
