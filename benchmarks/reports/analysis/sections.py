"""A grid's rows, cut into sections that never mix problems, tolerances or protocols."""

import functools
import itertools
import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from ...core.math_labels import as_source, marked
from ...core.numbers import count, power_of_ten, spread, tolerance
from ...core.records import PAPER_METHODS, Entry, Grid, ProblemSpec
from ...problems.declarations import family
from ...store import names
from ...store.stored import GridResults, Setup
from .frames import Goal, frame, is_unmade, setups_behind, summarise

CELL = ["file", "dim", "sets"]
MOST_CELLS = 12  # at most this many cells of a section get plots and tables of their own

Place = tuple[str, int, int]  # the values of CELL
Spec = TypeVar("Spec", bound=Entry)


class Cell(NamedTuple):
    place: Place
    slug: str  # for a file's name
    words: str  # for a title


@dataclass(eq=False)
class Section:
    """The rows of one table. A cell is one n and N, or one file, with all of its lines if it is split.

    In `grid`, `problem` and the rows, the labels that are mathematics are marked: see `core.math_labels`.
    """

    stored: GridResults
    grid: Grid
    protocol: str
    problem: ProblemSpec
    eps: float
    data: pd.DataFrame
    unmade: pd.DataFrame  # the rows of the instances that could not be made, which are not in `data`
    names_protocol: bool
    table_number: int | None  # of the paper's table, if the grid is that table's unedited config
    pooled_trials: int = 0  # how many trials a method should have, if the rows are gathered from several sections

    @functools.cached_property
    def cells(self) -> pd.DataFrame:
        return summarise(self.data, [*CELL, "method"])

    @functools.cached_property
    def trials(self) -> dict[Place, int]:
        """For each cell in order, as `cells` is indexed, the number of trials that a method should have."""
        grid = self.grid
        sizes = {file: (file, n, N) for file, n, N in self.data[CELL].drop_duplicates().itertuples(index=False) if file}
        if self.problem.split:
            lines = Counter(map(self.problem.file_of, self.problem.files))
            return {(file, 0, 0): number * grid.trials for file, number in lines.items()}
        return {sizes.get(cell[0], cell): grid.trials for cell in grid.cells(self.problem)}

    @property
    def places(self) -> list[Place]:
        return list(self.trials)

    @property
    def shown_cells(self) -> list[Cell]:
        """The cells that get plots and tables of their own."""
        places, files = self.places, self.stored.names.get(names.files_of(self.problem.name), {})
        sample = f" ({MOST_CELLS} of the {len(places)} cells are shown)" if len(places) > MOST_CELLS else ""
        return [
            Cell((file, n, N), files.get(file, f"n{n}-N{N}"), (file or f"n = {n}, N = {N}") + sample)
            for file, n, N in spread(places, MOST_CELLS)
        ]

    def at(self, place: Place, data: pd.DataFrame | None = None) -> pd.DataFrame:
        """The rows of one cell, among `data` or else among the section's own."""
        data, (file, n, N) = self.data if data is None else data, place
        return data[data.file == file] if file else data[(data.dim == n) & (data.sets == N)]

    @functools.cached_property
    def methods(self) -> list[str]:
        return [method.label for method in self.grid.methods]

    @functools.cached_property
    def of_method(self) -> dict[str, pd.DataFrame]:
        return by_method(self.data, self.methods)

    @functools.cached_property
    def shares(self) -> dict[str, float]:
        return self.goal.shares(self.of_method)

    @functools.cached_property
    def size(self) -> int:
        """The number of instances that have a row."""
        return int(self.instances.max(initial=-1)) + 1

    @functools.cached_property
    def instances(self) -> np.ndarray:
        """For each row, the number of its instance. All methods share the instances."""
        return self.data.groupby(["instance", "dim", "sets", "trial"]).ngroup().to_numpy()

    def by_instance(self, values: pd.Series) -> dict[str, np.ndarray]:
        """Turn a value for each row into an array for each method, with NaN where a row is not stored."""
        table = np.full((len(self.methods), self.size), np.nan)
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
        """The measures of quality to show. The distance also says something where it does not decide."""
        known = ["distance"] if self.data.distance.notna().any() else []
        return list(dict.fromkeys([self.quality, *known]))

    @property
    def goal(self) -> Goal:
        return Goal(self.problem.consistent, self.grid.stop, self.eps)

    @property
    def has_papers_methods(self) -> bool:
        return all(method.built_in_name in PAPER_METHODS for method in self.grid.methods)

    @property
    def has_papers_error(self) -> bool:
        """Whether the problem and the stopping rule are the paper's. Only then is the paper's error shown."""
        return family(self.problem).in_paper and self.goal.stop == "step" and not self.goal.fixed

    @property
    def is_papers_experiment(self) -> bool:
        """Whether these are the paper's methods, problem and stopping rule, in a grid that is compared with it."""
        return self.names_protocol and self.has_papers_methods and self.has_papers_error

    @property
    def slug(self) -> str:
        """How the names of the section's files start."""
        own = self.stored.names["problems"][as_source(self.problem.label)]
        return f"{self.protocol}-{own}-{self.stop_slug}"

    @property
    def stop_slug(self) -> str:
        return "test" if self.goal.stop == "test" else tolerance(self.eps)

    @property
    def conditions(self) -> str:
        """The stopping rule, and the protocol where it matters."""
        stop = self.goal.stop
        eps = f"ε = {power_of_ten(self.eps) if self.table_number else tolerance(self.eps)}"
        rule = {"step": eps, "test": "stopped when the solution passes its test"}.get(stop, f"{stop} below {eps}")
        if self.goal.fixed:
            rule = count(self.grid.max_iter, "iteration")
        return f"{rule}, {self.protocol} protocol" if self.names_protocol else rule

    @property
    def problem_name(self) -> str:
        """The problem's label, or the plural of a built-in problem that has no label of its own."""
        plural = family(self.problem).plural if self.problem.label == self.problem.name else ""
        return plural or self.problem.label

    @property
    def subject(self) -> str:
        return f"{self.problem_name}, {self.conditions}"

    @property
    def title(self) -> str:
        return f"{self.grid_title}: {self.subject}"

    @property
    def grid_title(self) -> str:
        """The grid's name for a reader. An edited table1.yaml must not pass for the paper's table."""
        if self.table_number:
            return f"Table {self.table_number}"
        if re.fullmatch("table[1-4]", self.grid.name, re.IGNORECASE):
            return f"{self.grid.name} (edited, not the paper's table)"
        return self.grid.name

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

    @functools.cached_property
    def slow_methods(self) -> list[str]:
        """The methods that ran on NumPy, if any runs were compiled."""
        compiled = any("numba" in engines for engines in self.engines.values())
        return [method for method, engines in self.engines.items() if compiled and "numpy" in engines]

    @functools.cached_property
    def timing_conditions(self) -> dict[str, np.ndarray]:
        """For each method and instance, a number that stands for the engine and the machine that timed it."""
        return self.by_instance(self._conditions_of_rows)

    @functools.cached_property
    def timed_like_the_baseline(self) -> np.ndarray:
        """Whether each row has the engine and the machine of the baseline's row on its instance."""
        return self._conditions_of_rows.to_numpy() == self.timing_conditions[self.methods[0]][self.instances]

    @functools.cached_property
    def _conditions_of_rows(self) -> pd.Series:
        return self.data.groupby(["engine", "machine"]).ngroup()


def by_method(data: pd.DataFrame, methods: list[str]) -> dict[str, pd.DataFrame]:
    groups = dict(iter(data.groupby("method")))
    return {method: groups[method] if method in groups else data[:0] for method in methods}


def sections(stored: GridResults, in_paper: bool = False, table_number: int | None = None) -> list[Section]:
    """A section for each protocol, problem and tolerance of a grid.

    `in_paper` says that the grid has one of the paper's cells, so that its sections must name their protocol.
    `table_number` says which of the paper's tables the grid is, if any.
    """
    grid = replace(stored.grid, problem=_marked(stored.grid.problem), methods=_marked(stored.grid.methods))
    problems = {problem.label: problem for problem in grid.problem}

    data = frame(stored)
    data["problem"] = data.problem.map({as_source(label): label for label in problems})
    data["method"] = data.method.map({as_source(method.label): method.label for method in grid.methods})
    data["file"] = [problems[label].file_of(name) for label, name in zip(data.problem, data.instance, strict=True)]
    unmade = is_unmade(data)
    data.loc[data.file != data.instance, ["dim", "sets"]] = 0  # the lines of a file may differ in size
    if grid.curves:
        data["curve"] = pd.Series([row.curve for row in stored.rows], dtype=object)

    made_rows = dict(iter(data[~unmade].groupby(["protocol", "problem", "eps"])))
    unmade_rows = dict(iter(data[unmade].groupby(["protocol", "problem", "eps"])))
    no_rows = data[:0]
    return [
        Section(
            stored=stored,
            grid=grid,
            protocol=protocol,
            problem=problems[label],
            eps=eps,
            data=made_rows.get((protocol, label, eps), no_rows),
            unmade=unmade_rows.get((protocol, label, eps), no_rows),
            names_protocol=in_paper or "reconstructed" in grid.protocol,
            table_number=table_number,
        )
        for protocol, label, eps in itertools.product(grid.protocol, problems, grid.eps)
    ]


def _marked(entries: list[Spec]) -> list[Spec]:
    return [
        replace(e, label=marked(e.label, e.math), swept={key: marked(label, e.math) for key, label in e.swept.items()})
        for e in entries
    ]
