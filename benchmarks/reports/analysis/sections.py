"""A grid's rows, cut into sections that never mix problems, tolerances or protocols."""

import functools
import itertools
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.numbers import count, tolerance
from ...core.records import ProblemSpec
from ...core.text import slugs
from ...problems.declarations import family
from ...store.stored import Setup, Stored
from .frames import Goal, frame, setups_behind, summarise

CELL = ["file", "dim", "sets"]

Place = tuple[str, int, int]  # the values of CELL


@dataclass(eq=False)
class Section:
    """The rows of one table. A cell is one n and N, or one file, with all of its lines if it is split."""

    stored: Stored
    protocol: str
    problem: ProblemSpec
    eps: float
    data: pd.DataFrame
    names_protocol: bool

    @functools.cached_property
    def cells(self) -> pd.DataFrame:
        return summarise(self.data, [*CELL, "method"])

    @functools.cached_property
    def trials(self) -> dict[Place, int]:
        """For each cell in order, as `cells` is indexed, the number of trials that a method should have."""
        grid = self.stored.grid
        sizes = {file: (file, n, N) for file, n, N in self.data[CELL].drop_duplicates().itertuples(index=False) if file}
        if self.problem.split:
            lines = Counter(map(_file_of, self.problem.files))
            return {(file, 0, 0): number * grid.trials for file, number in lines.items()}
        return {sizes.get(cell[0], cell): grid.trials for cell in grid.cells(self.problem)}

    @property
    def places(self) -> list[Place]:
        return list(self.trials)

    def at(self, place: Place) -> pd.DataFrame:
        """The rows of one cell."""
        data, (file, n, N) = self.data, place
        return data[data.file == file] if file else data[(data.dim == n) & (data.sets == N)]

    @property
    def methods(self) -> list[str]:
        return [method.label for method in self.stored.grid.methods]

    @functools.cached_property
    def of_method(self) -> dict[str, pd.DataFrame]:
        """The rows of each method."""
        groups = dict(iter(self.data.groupby("method")))
        return {method: groups.get(method, self.data[:0]) for method in self.methods}

    @functools.cached_property
    def instances(self) -> np.ndarray:
        """For each row, the number of its instance. All methods share the instances."""
        return self.data.groupby(["instance", "dim", "sets", "trial"]).ngroup().to_numpy()

    def by_instance(self, values: pd.Series) -> dict[str, np.ndarray]:
        """From a value for each row to an array for each method, with NaN where a row is not stored."""
        table = np.full((len(self.methods), self.instances.max(initial=-1) + 1), np.nan)
        table[pd.Index(self.methods).get_indexer(self.data.method), self.instances] = values
        return dict(zip(self.methods, table, strict=True))

    @property
    def quality(self) -> str:
        """The measure of how good a solution is."""
        if self.problem.consistent and self.goal.stop != "distance":
            return "violation"
        return "distance" if self.data.distance.notna().any() else "gap"

    @property
    def qualities(self) -> list[str]:
        """Those to show: the distance also says something where it does not decide."""
        known = ["distance"] if self.data.distance.notna().any() else []
        return list(dict.fromkeys([self.quality, *known]))

    @property
    def goal(self) -> Goal:
        return Goal(self.problem.consistent, self.stored.grid.stop, self.eps)

    @property
    def slug(self) -> str:
        """For names of files."""
        own = slugs([problem.label for problem in self.stored.grid.problem])[self.problem.label]
        return f"{self.protocol}-{own}-{self.stop_slug}"

    @property
    def stop_slug(self) -> str:
        return "test" if self.goal.stop == "test" else tolerance(self.eps)

    @property
    def conditions(self) -> str:
        """The stopping rule, and the protocol where it matters."""
        stop, eps = self.goal.stop, f"ε = {tolerance(self.eps)}"
        rule = {"step": eps, "test": "until its test passes"}.get(stop, f"{stop} below {eps}")
        if self.goal.fixed:
            rule = count(self.stored.grid.max_iter, "iteration")
        return f"{rule}, {self.protocol} protocol" if self.names_protocol else rule

    @property
    def subject(self) -> str:
        plural = family(self.problem).plural if self.problem.label == self.problem.name else ""
        return f"{plural or self.problem.label}, {self.conditions}"

    @property
    def title(self) -> str:
        return f"{self.stored.grid.name}: {self.subject}"

    @property
    def machines(self) -> list[str]:
        return sorted(set(self.data.machine))

    @functools.cached_property
    def setups(self) -> list[Setup]:
        return setups_behind(self.data, self.stored)

    @functools.cached_property
    def engines(self) -> dict[str, set[str]]:
        """The engines behind each method's times."""
        return {method: set(own.engine[own.time_s.notna()]) for method, own in self.of_method.items()}

    @property
    def slow_methods(self) -> list[str]:
        """Those that ran on NumPy, if any runs were compiled."""
        compiled = any("numba" in engines for engines in self.engines.values())
        return [method for method, engines in self.engines.items() if compiled and "numpy" in engines]


def _file_of(line: str) -> str:
    """puzzles.txt, for puzzles.txt:7."""
    return line.rpartition(":")[0]


def sections(stored: Stored, in_paper: bool = False) -> list[Section]:
    """`in_paper` says that the grid shares a cell with the published tables. Protocols mean nothing elsewhere."""
    grid, data = stored.grid, frame(stored)
    lines = data.problem.isin([problem.label for problem in grid.problem if problem.split])
    data["file"] = data.instance.mask(lines, data.instance[lines].map(_file_of))
    data.loc[lines, ["dim", "sets"]] = 0  # the lines of a file may differ in size
    if grid.curves:
        data["curve"] = pd.Series([row.curve for row in stored.rows], dtype=object)
    groups = dict(iter(data.groupby(["protocol", "problem", "eps"])))
    named = in_paper or "reconstructed" in grid.protocol
    return [
        Section(stored, protocol, problem, eps, groups.get((protocol, problem.label, eps), data[:0]), named)
        for protocol, problem, eps in itertools.product(grid.protocol, grid.problem, grid.eps)
    ]
