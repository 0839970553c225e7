"""What a reader should know about a pair of runs before trusting its ratios."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.numbers import count
from ..published.borwein_tam import CREDIT
from ..reports.analysis.frames import RECONSTRUCTED, disturbed_groups
from .matching import changes
from .ratios import GROUP, PLACE, Pair, by_side
from .timings import Timings

SCATTER = 1.25
MOST_NAMES = 20  # in one list
# The columns that can explain why a trial has no counterpart, from the broadest, with their names in a config.
_CAUSES = {
    "protocol": "protocol",
    "problem": "problem",
    "method": "method",
    "instance": "file",
    "stop": "stop",
    "eps": "eps",
    "max_iter": "max_iter",
    "seed": "seed",
    "dim": "n",
    "sets": "N",
    "trial": "trial",
}


class Caveats(NamedTuple):
    differences: list[str]  # in the conditions, as in "workers: 1 -> 2"
    no_difference: list[str]  # what to say if there are none
    warnings: list[str]
    overlap: list[str]  # what was compared
    details: list[str]  # for the files only

    @property
    def lines(self) -> list[str]:
        differences = [f"Differs in {difference}" for difference in self.differences]
        return [*differences, *self.no_difference, *self.warnings, *self.overlap, *self.details]


def caveats(pair: Pair) -> Caveats:
    base_rows, other_rows = pair.own_rows
    base = pair.base.conditions(base_rows)
    other = pair.other.conditions(other_rows)
    differences = [f"{key}: {base[key]} -> {other[key]}" for key in base if key in other and base[key] != other[key]]
    changed_code, changed_files = changes(pair)
    if differences:
        no_difference = []
    elif changed_code:
        no_difference = ["Differs in the code or the parameters of a method or a problem."]
    elif changed_files:
        no_difference = ["Differs in the data of a problem."]
    else:
        no_difference = ["Nothing recorded differs: CPU, versions, engine, workers and code are the same."]
    warnings = [
        f"this does not compare machines alone, as the {name} differs for {_names(changed)}."
        for name, changed in (("code", changed_code), ("content", changed_files))
        if changed
    ]
    if base["workers"] != other["workers"] and not pair.has_paper:
        wanted = (other if pair.own_side is pair.base else base)["workers"]
        remedy = f": run {pair.own_side.label} again with --fresh --jobs {wanted}" if wanted.isdigit() else ""
        warnings.append(f"the worker counts differ, and parallel workers inflate times{remedy}.")
    return Caveats(
        differences,
        no_difference,
        warnings=[f"Warning: {text}" for text in warnings + _warnings(pair)],
        overlap=_relabelled(pair) + _overlap(pair) + _unmatched(pair, own=True) + _agreement(pair),
        details=_unmatched(pair, own=False) + _scatter(pair) + _on_the_paper(pair),
    )


def _warnings(pair: Pair) -> list[str]:
    rows = pair.rows
    warnings = []
    if pair.has_paper:
        warnings.append("this does not compare machines, as the paper ran other code. It also rounds times to 1 ms.")
    else:
        for column, name in (("engine", "engine"), ("threads", "count of threads")):
            changed = rows.method[rows[column] != rows[f"{column}_b"]]
            if len(changed):
                warnings.append(f"this does not compare machines alone, as the {name} differs for {_names(changed)}.")
    for label, side_rows in zip(pair.labels, by_side(rows), strict=True):
        disturbed = disturbed_groups(side_rows, [*GROUP, *PLACE], "mean")
        if disturbed.any():
            warnings.append(
                f"{disturbed.sum()} of the {len(disturbed)} mean times in {label} are disturbed. If its machine was "
                "busy, cycdr run --retime there times those trials again."
            )
    return warnings


def _scatter(pair: Pair) -> list[str]:
    if pair.scatter > SCATTER:
        return [f"Single cells are too noisy to trust: their trials' ratios scatter by {pair.scatter - 1:.0%}."]
    return []


def _names(values: Iterable[Any]) -> str:
    names = [str(value) for value in sorted(set(values))]
    text = ", ".join(names[:MOST_NAMES])
    return f"{text} and {len(names) - MOST_NAMES} more" if len(names) > MOST_NAMES else text


def _relabelled(pair: Pair) -> list[str]:
    lines = []
    for column in ("problem", "method"):
        rows = pair.rows[pair.rows[column] != pair.rows[f"{column}_b"]]
        if len(rows):
            labels = _names(rows[f"{column}_b"] + " as " + rows[column])
            lines.append(f"Matched by what was run, and shown with the labels of {pair.base.label}: {labels}.")
    return lines


def _overlap(pair: Pair) -> list[str]:
    shares = []
    in_full = True
    for side, rows in zip((pair.base, pair.other), pair.own_rows, strict=True):
        compared = rows.index.nunique()
        in_full &= compared == len(side.data)
        shares.append(f"{compared} of the {len(side.data)} {'means' if side.is_paper else 'trials'} in {side.label}")
    lines = [f"Compared {'in full' if in_full else 'on the overlap only'}: {' and '.join(shares)}."]
    if len(pair.failed):
        lines.append(
            f"Left out for a failure or a timeout in one of the runs: {count(len(pair.failed), 'trial')} of "
            f"{_names(pair.failed.method)}."
        )
    return lines


def _unmatched(pair: Pair, own: bool) -> list[str]:
    """A line on the trials without a counterpart, in the user's `own` side or else in the other."""
    side, column = (pair.base, "row") if (pair.own_side is pair.base) == own else (pair.other, "row_b")
    matched = side.data.index.isin([*pair.rows[column], *pair.failed[column]])
    if side.is_paper or matched.all():
        return []
    return [f"Only in {side.label}: {'; '.join(_left_out(side, matched))}."]


def _left_out(side: Timings, matched: np.ndarray) -> list[str]:
    """Name the trials that have no counterpart, by the values that no matched trial of their grid has."""
    matched_rows = side.data[matched]
    rest = side.data[~matched]
    in_unmatched_grid = ~rest.grid.isin(matched_rows.grid)
    parts = [f"grid {_names(rest.grid[in_unmatched_grid])}"] if in_unmatched_grid.any() else []
    rest = rest[~in_unmatched_grid]
    for column, name in _CAUSES.items():
        matched_values = pd.MultiIndex.from_frame(matched_rows[["grid", column]])
        explained = ~pd.MultiIndex.from_frame(rest[["grid", column]]).isin(matched_values)
        if explained.any():
            place = f" in {_names(rest.grid[explained])}" if len(side.grids) > 1 else ""
            parts.append(f"{name} {_names(rest[column][explained])}{place}")
        rest = rest[~explained]
    if len(rest):
        parts.append(f"{count(len(rest), 'trial')} of {_names(rest.method)}")
    return parts


def _on_the_paper(pair: Pair) -> list[str]:
    other_instances = (
        "The paper ran other instances, so the ratio of the times per iteration says more than that of the whole "
        "times. The iteration counts are judged by cycdr verify."
    )
    return [other_instances, RECONSTRUCTED, CREDIT] if pair.has_paper else []


def _agreement(pair: Pair) -> list[str]:
    if pair.has_paper:
        return ["Only rows of the reconstructed protocol are compared with the paper."]
    rows = pair.rows
    same = rows[rows.iterations == rows.iterations_b]
    line = f"{len(rows) - len(same)} of {len(rows)} iteration counts differ."
    if len(same) < len(rows):
        line += " So the ratio of the times per iteration is given beside that of the whole times."
        if (rows.code == rows.code_b).all():
            line += " Rounding on another CPU can change a non-convex run."
    errors = int((~np.isclose(same.error, same.error_b, rtol=0.01, atol=1e-20)).sum())
    if errors:
        line += f" Where the counts agree, the error differs by over 1% in {count(errors, 'trial')}."
    return [line]
