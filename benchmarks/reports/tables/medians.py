"""One statistic for each method, with its marks and the best in bold. The summary, sweeps and make_table share it."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence

import pandas as pd

from ...core.numbers import notation
from ..analysis.frames import COUNTED, Goal, is_disturbed, lacks_value
from .marks import CAPPED, DISTURBED, MIXED, NUMPY, disturbed_mark, marks
from .statistic import MEDIAN, ROOT_MEAN_SQUARE, Statistic
from .table import Bold

SHORT = {"iterations": "iter.", "projections": "proj.", "At cap": "Cap", "Converged": "Conv.", "distance": "dist."}

Rows = Mapping[str, pd.DataFrame]  # of each method
Cells = dict[str, str]  # of each method


def heading(measure: str) -> str:
    return "time (s)" if measure == "time_s" else measure


def column(lines: Sequence[tuple[Rows, Goal]], measure: str, statistic: Statistic | None = None) -> list[Cells]:
    """For each line, each method's value with its marks, all in one notation.

    The best value is bold, unless it rests on the cap or leaves out a run that failed.
    By default the `statistic` is the root mean square of a distance, and the median of any other measure.
    """
    statistic = statistic or (ROOT_MEAN_SQUARE if measure == "distance" else MEDIAN)
    counted = [{method: own[~lacks_value(own, measure)] for method, own in rows.items()} for rows, _ in lines]
    values = [_values(rows, measure, statistic) for rows in counted]
    text = _number_format(measure, statistic, [value for by_method in values for value in by_method.values()])
    has_compiled = any(engine == "numba" for rows in counted for own in rows.values() for engine, _ in _timed_on(own))
    cells = []
    for (all_rows, goal), rows, by_method in zip(lines, counted, values, strict=True):
        shown = {method: "–" + timeout_mark(own) for method, own in rows.items()}
        capped = {method: statistic.rests_on_the_cap(rows[method], measure) for method in by_method}
        for method, value in by_method.items():
            applies = {CAPPED: capped[method], DISTURBED: False}
            if measure == "time_s":
                applies |= _time_marks(rows[method], statistic, has_compiled)
            applies[DISTURBED] |= rows[method].disturbed_timeout.any()
            shown[method] = text(value) + marks(applies)

        rivals = contenders(all_rows, goal, measure)
        if measure != "time_s" or _can_compare_times(rows, rivals, statistic):
            as_printed = {method: float(text(value)) for method, value in by_method.items()}
            whole = [method for method in by_method if statistic.counts_failures or rows[method][measure].notna().all()]
            winners = [method for method in best(as_printed, rivals) if method in whole and not capped[method]]
            shown = with_bold(shown, winners)
        cells.append(shown)
    return cells


def _values(rows: Rows, measure: str, statistic: Statistic) -> dict[str, float]:
    """The statistic of each method that has one."""
    by_method = {method: statistic.of(own[measure].astype(float)) for method, own in rows.items()}
    return {method: value for method, value in by_method.items() if math.isfinite(value)}


def _number_format(measure: str, statistic: Statistic, values: Iterable[float]) -> Callable[[float], str]:
    return statistic.count_text if measure in ("iterations", "projections") else notation(values)


def timeout_mark(rows: pd.DataFrame) -> str:
    """The mark for anything that is made of rows among which is a disturbed timeout."""
    return disturbed_mark(rows.disturbed_timeout.any())


def share(rows: pd.DataFrame, outcome: str) -> str:
    """How many of the rows have this outcome, as in 7/10."""
    return f"{rows[outcome].sum()}/{len(rows)}{timeout_mark(rows)}" if len(rows) else "–"


def successes(rows: Rows, goal: Goal) -> Cells:
    """Each method's count of successes, such as 7/10."""
    shown = {method: share(own, goal.success) for method, own in rows.items()}
    failures = {method: 1 - solved for method, solved in goal.shares(rows).items() if len(rows[method])}
    return shown if goal.is_undecided(rows) else with_bold(shown, best(failures, rows))


def contenders(rows: Rows, goal: Goal, measure: str) -> list[str]:
    """The methods that may be bold: those that solve the most. Work that solved nothing wins nothing."""
    shares = goal.shares(rows)
    most = max(shares.values())
    if goal.is_undecided(rows) or (most == 0 and measure in COUNTED and not goal.budget):
        return []
    return [method for method, solved in shares.items() if solved == most]


def best(values: Mapping[str, float], rivals: Iterable[str]) -> list[str]:
    """The rivals with the least value. There are none if all methods share it."""
    candidates = {method: values[method] for method in rivals if method in values}
    least = min(candidates.values(), default=None)
    winners = [method for method, value in candidates.items() if value == least]
    return winners if len(winners) < len(values) else []


def with_bold(shown: Cells, winners: Iterable[str]) -> Cells:
    """The cells, with those of the winners in bold."""
    return shown | {method: Bold(shown[method]) for method in winners}


def _timed_on(rows: pd.DataFrame) -> set[tuple[str, str]]:
    """The engines and machines behind the times of these rows, as (engine, machine)."""
    timed = rows.time_s.notna().to_numpy()
    return set(zip(rows.engine.to_numpy()[timed], rows.machine.to_numpy()[timed], strict=True))


def _time_marks(rows: pd.DataFrame, statistic: Statistic, beside_compiled: bool) -> dict[str, bool]:
    engines, machines = map(set, zip(*_timed_on(rows), strict=True))
    on_numpy = beside_compiled and "numpy" in engines
    return {MIXED: len(machines) > 1, NUMPY: on_numpy, DISTURBED: is_disturbed(rows, statistic.of)}


def _can_compare_times(rows: Rows, rivals: list[str], statistic: Statistic) -> bool:
    """Whether all times are from one engine on one machine, and none that could be the best is disturbed."""
    conditions = {condition for own in rows.values() for condition in _timed_on(own)}
    return len(conditions) <= 1 and not any(is_disturbed(rows[method], statistic.of) for method in rivals)
