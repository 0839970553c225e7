"""The sections that differ only in a swept parameter of their problem."""

import functools
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ...core.math_labels import as_source
from ...store import names
from .sections import Cell, Section


@dataclass(frozen=True, eq=False)
class Sweep:
    """One cell, for each value of a problem's parameter. Its table and its plot share its name."""

    sections: list[Section]
    series: str  # the problem's label without the parameter
    parameter: str
    cell: Cell

    @property
    def name(self) -> str:
        last = self.sections[-1]
        word = last.stored.names["sweeps"][names.sweep(as_source(self.series), self.parameter)]
        return f"{last.protocol}-{word}-{last.stop_slug}-{self.cell.slug}-sweep"

    @property
    def title(self) -> str:
        last = self.sections[-1]
        return (
            f"{last.grid.name}: {self.series}, {last.conditions}. The effect of {self.parameter}, for {self.cell.words}"
        )

    @property
    def values(self) -> list[Any]:
        return [section.problem.parameters[self.parameter] for section in self.sections]

    @property
    def measures(self) -> list[str]:
        """The work, unless all runs spend the same, and the quality of the result wherever that can differ."""
        goals = [section.goal for section in self.sections]
        work = [] if all(goal.fixed for goal in goals) else ["iterations", "projections"]
        deciding = (section.quality for section in self.sections if section.goal.by_quality)
        return [*work, "time_s", *dict.fromkeys(deciding)]

    @functools.cached_property
    def pooled(self) -> Section:
        """The cell's rows for all values, as one section. The captions are made from it."""
        last, place = self.sections[-1], self.cell.place
        data = pd.concat([section.at(place) for section in self.sections])
        unmade = pd.concat([section.at(place, section.unmade) for section in self.sections])
        return replace(last, data=data, unmade=unmade, pooled_trials=last.trials[place] * len(self.sections))


def sweeps(sections: list[Section]) -> list[Sweep]:
    families: dict[tuple[str, float, str, str], list[Section]] = defaultdict(list)
    for section in sections:
        for parameter, series in section.problem.swept.items():
            families[section.protocol, section.eps, series, parameter].append(section)
    return [
        Sweep(family, series, parameter, cell)
        for (_, _, series, parameter), family in families.items()
        if any(section.data.time_s.notna().any() for section in family)
        for cell in family[-1].shown_cells
    ]
