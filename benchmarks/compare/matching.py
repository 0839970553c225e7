"""Finding the trials that two sides have in common. docs/comparing.md gives the rules."""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.fingerprint import digest
from ..core.records import Entry, MethodSpec, ProblemSpec
from .ratios import Pair
from .timings import Timings

_NAMES = ["grid", "problem", "method"]
_OTHER_NAMES = [f"{column}_b" for column in _NAMES]
_SETTINGS = ["protocol", "instance", "stop", "eps", "dim", "sets", "max_iter"]


def match(base: Timings, other: Timings) -> Pair:
    """Join each trial of `base` to the same trial of `other`. A published mean is joined to every trial of its cell."""
    has_paper = base.is_paper or other.is_paper
    settings = _SETTINGS if has_paper else [*_SETTINGS, "seed", "trial"]
    base_rows = base.data.assign(row=base.data.index).merge(_links(base, other), on=_NAMES)
    other_rows = other.data.assign(row=other.data.index).rename(columns=dict(zip(_NAMES, _OTHER_NAMES, strict=True)))
    rows = base_rows.merge(other_rows, on=[*_OTHER_NAMES, *settings], suffixes=("", "_b"))
    rows = _without_repeats(rows, settings)
    rows["base_grid"] = rows.grid
    failed = rows.time_s.isna() | rows.time_s_b.isna()
    timed = rows[~failed]
    log_whole = np.log(timed.time_s_b / timed.time_s)
    log_per_iteration = log_whole - np.log(timed.iterations_b / timed.iterations)
    return Pair(base, other, rows=timed.assign(log_ratio=log_per_iteration, log_whole=log_whole), failed=rows[failed])


def changes(pair: Pair) -> tuple[set[str], set[str]]:
    """What differs between matched trials: the labels of methods and problems with other code, and the data files."""
    labels: set[str] = set()
    files: set[str] = set()
    if pair.has_paper:
        return labels, files
    for row in pair.rows.drop_duplicates([*_NAMES, *_OTHER_NAMES, "instance"]).itertuples():
        problem, method = _specs(pair.base, grid_name=row.grid, problem=row.problem, method=row.method)
        problem_b, method_b = _specs(pair.other, grid_name=row.grid_b, problem=row.problem_b, method=row.method_b)
        if method.code != method_b.code:
            labels.add(method.label)
        if _what_ran(problem) != _what_ran(problem_b):
            labels.add(problem.label)
        if problem.files.get(row.instance) != problem_b.files.get(row.instance):
            files.add(problem.file_of(row.instance))
    return labels, files


def _specs(side: Timings, grid_name: str, problem: str, method: str) -> tuple[ProblemSpec, MethodSpec]:
    """The problem and the method that have these labels in one of the side's grids."""
    [grid] = [stored.grid for stored in side.grids if stored.grid.name == grid_name]
    [problem_spec] = [spec for spec in grid.problem if spec.label == problem]
    [method_spec] = [spec for spec in grid.methods if spec.label == method]
    return problem_spec, method_spec


def _without_repeats(rows: pd.DataFrame, settings: list[str]) -> pd.DataFrame:
    """Keep one match for a trial that is in several grids. Grids with the same name go together."""
    key = ["problem", "method", "built_in_problem", "built_in_method", *settings]
    same_grid = rows.grid == rows.grid_b
    has_same_grid = same_grid.groupby([rows[column] for column in key]).transform("any")
    rows = rows[same_grid | ~has_same_grid].sort_values("by_label", kind="stable")
    samples = [column for column in ("seed", "trial") if column in rows]  # the paper has neither
    return rows.drop_duplicates(["grid", *key, *samples]).sort_index()


def _links(base: Timings, other: Timings) -> pd.DataFrame:
    """A line for each grid, problem and method of `base`, and each of its counterparts in `other`."""
    links = []
    for grid, other_grid in itertools.product(base.entries, other.entries):
        problems = _counterparts(base.entries[grid].problems, other.entries[other_grid].problems)
        methods = _counterparts(base.entries[grid].methods, other.entries[other_grid].methods)
        for problem, method in itertools.product(problems, methods):
            names = [grid, problem.label, method.label]
            other_names = [other_grid, problem.other_label, method.other_label]
            links.append([*names, *other_names, problem.by_label or method.by_label])
    return pd.DataFrame(links, columns=[*_NAMES, *_OTHER_NAMES, "by_label"])


class _Counterpart(NamedTuple):
    label: str
    other_label: str
    by_label: bool  # whether the two have only their label in common


def _what_ran(entry: Entry) -> str:
    """The function, its parameters and the user's code. `Entry.code` would also tell engines and versions apart."""
    return digest(entry.name, entry.parameters, entry.modules)


def _what_ran_and_label(entry: Entry) -> tuple[str, str]:
    return _what_ran(entry), entry.label


def _label(entry: Entry) -> tuple[str, bool]:
    """The label, and whether it names the built-in that the entry runs. No other entry may be taken for that one."""
    is_built_in = ":" not in entry.name
    return entry.label, is_built_in and entry.label.partition("(")[0] == entry.name


_RULES: list[Callable[[Entry], object]] = [_what_ran_and_label, _what_ran, _label]


def _counterparts(entries: Sequence[Entry], others: Sequence[Entry]) -> list[_Counterpart]:
    """Pair the methods, or the problems, of two grids one to one. Each rule takes what the earlier rules left."""
    unpaired = {entry.label: entry for entry in entries}
    unpaired_others = {other.label: other for other in others}
    counterparts = []
    for rule in _RULES:
        candidates: dict[object, list[str]] = {}
        for other in unpaired_others.values():
            candidates.setdefault(rule(other), []).append(other.label)
        for entry in list(unpaired.values()):
            labels = candidates.get(rule(entry))
            if labels:
                other_label = labels.pop(0)
                counterparts.append(_Counterpart(entry.label, other_label, by_label=rule is _label))
                del unpaired[entry.label]
                del unpaired_others[other_label]
    return counterparts
