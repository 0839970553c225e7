"""The words around a table of `make_table`: its title, where its numbers came from, and what to beware of."""

import pandas as pd

from ...core.disturbance import DISTURBED_CAUSES
from ...core.numbers import count, listed
from ...core.records import ENDED, Trial
from ..analysis.frames import (
    MEASURES,
    RECONSTRUCTED,
    TASK,
    is_disturbed,
    lacks_value,
    uncounted,
)
from . import medians
from .statistic import Statistic

NAMES = {"dim": "n", "sets": "N", "eps": "ε", "instance": "file"}


def is_count(rows: pd.DataFrame, column: str) -> bool:
    """Whether the column is true or false, and so is shown as a count such as 7/10."""
    return pd.api.types.is_bool_dtype(rows[column])


def _named(columns: list[str]) -> str:
    return listed([NAMES.get(column, column) for column in columns], "column")


def title_of(y: list[str], counts: list[str], statistic: Statistic) -> str:
    names = [medians.heading(measure) for measure in y if measure not in counts]
    parts = [f"trials {column}" for column in counts]
    if names:
        parts.append(f"{statistic.words} of {listed(names, 'measure')}")
    title = ", and ".join(parts)
    return title[0].upper() + title[1:]


def origin(rows: pd.DataFrame, x: list[str]) -> str:
    """Where the numbers came from."""

    def values(column: str) -> str:
        return " and ".join(map(str, rows[column].unique()))

    text = f"From {count(len(rows), 'row')} of {values('grid')}, seed {values('seed')}, {values('protocol')} protocol."
    sizes = ["instance"] if (rows.instance != "").all() else ["dim", "sets"]
    groups = rows.groupby([rows[column].astype(str) for column in x]) if x else [("", rows)]
    pooled = [
        column
        for column in ("problem", *sizes, "stop", "eps", "max_iter")
        if any(line_rows[column].nunique() > 1 for _, line_rows in groups)
    ]
    if pooled:
        text += f" Pooled over {_named(pooled)}."
    return f"{text} Timed on {values('machine')}. Engine: {values('engine')}."


def cautions(rows: pd.DataFrame, by_line: list[medians.Rows], y: list[str], statistic: Statistic) -> list[str]:
    """What a reader must know to compare the methods."""
    notes = [RECONSTRUCTED] if (rows.protocol == "reconstructed").any() else []
    if any(map(_has_different_instances, by_line)):
        notes.append("The methods' values rest on different instances.")
    repeats = int(rows.duplicated(list(Trial._fields)).sum())
    if repeats:
        notes.append(f"Counted more than once: {count(repeats, 'trial')} that several grids or folders hold.")
    is_infeasible = (rows.stop == "step") & (rows.eps > 0) & (rows.violation > rows.eps**0.5)
    if "solved" in y and (rows.solved & is_infeasible).any():
        notes.append("On an inconsistent problem, a run counts as solved if it converged.")

    without_result = int((~rows.status.isin(ENDED)).sum())
    if without_result and not all(is_count(rows, column) for column in y):
        treatment = "count as the worst" if statistic.counts_failures else "are left out"
        notes.append(f"Runs that failed or timed out {treatment}: there are {without_result}.")
    for measure in y:
        empty = lacks_value(rows, measure).sum()
        if empty and measure == "projections":
            notes.append(f"The projections of {listed(uncounted(rows), 'method')} cannot be counted.")
        elif empty:
            notes.append(f"Left out: {count(empty, 'finished run')} with no value of {measure}.")

    may_be_from_times = any(column not in [*MEASURES, "solved"] for column in y)  # a column of the user's own
    timed = rows[rows.time_s.notna()]
    if ("time_s" in y or may_be_from_times) and (timed.engine.nunique() > 1 or timed.machine.nunique() > 1):
        notes.append("Times come from different engines or machines, and cannot all be compared.")
    if may_be_from_times and any(is_disturbed(own, statistic.of) for line in by_line for own in line.values()):
        notes.append(f"Some times are disturbed. {DISTURBED_CAUSES}")
    return notes


def _has_different_instances(line: medians.Rows) -> bool:
    """Whether two methods that both have rows in this line ran on different instances, or to different goals."""
    instances = {frozenset(rows[TASK].itertuples(index=False)) for rows in line.values() if len(rows)}
    return len(instances) > 1
