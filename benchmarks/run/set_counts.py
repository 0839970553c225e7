"""Notices about the numbers of sets that instances turn out to have. A config does not show them, nor does a row."""

from collections.abc import Iterable

from ..config.methods import lists_two_sets, notice_two_set_forms
from ..core.errors import notice
from ..core.numbers import count
from ..core.records import Grid, Trial


def notice_set_counts(grid: Grid, counts: Iterable[tuple[Trial, int]]) -> None:
    """Print the notices for `grid`. `counts` has each trial that was run, with the number of sets of its instance."""
    mismatches: dict[str, tuple[Trial, int]] = {}  # the first for each function, which a sweep lists many times
    functions = {problem.label: problem.name for problem in grid.problem}
    has_two_sets = False
    for trial, sets in sorted(counts):
        has_two_sets |= sets == 2
        if not trial.instance and sets != trial.sets:  # a file's row takes its N from the instance
            mismatches.setdefault(functions[trial.problem], (trial, sets))
    for trial, sets in mismatches.values():
        notice(
            f"{grid.name}: {trial.problem} returned {count(sets, 'set')} for n = {trial.dim} and N = {trial.sets}. "
            "The rows and the reports give the config's N, and not the number of sets"
        )
    if has_two_sets and not lists_two_sets(grid):  # otherwise, reading the config gave this notice
        notice_two_set_forms(grid)
