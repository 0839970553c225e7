"""The cells that the summary and the table of a sweep share: a figure for each method, with the best in bold."""

import math
from collections.abc import Callable, Iterable, Mapping

import pandas as pd

from ...core.numbers import notation
from ..analysis.frames import COUNTED, Goal
from ..analysis.statistics import is_lower_bound, median, root_mean_square
from .table import CAPPED, NUMPY, Bold

SHORT = {"iterations": "iter.", "projections": "proj.", "At cap": "Cap", "Converged": "Conv.", "distance": "dist."}

Rows = Mapping[str, pd.DataFrame]  # of each method
Cells = dict[str, str]  # of each method


def heading(measure: str) -> str:
    return "time (s)" if measure == "time_s" else measure


def values(rows: Rows, measure: str) -> dict[str, float]:
    """The root mean square of a distance, and the median of any other measure, for the methods that have one."""
    statistic = root_mean_square if measure == "distance" else median
    found = {method: statistic(own[measure]) for method, own in rows.items()}
    return {method: value for method, value in found.items() if math.isfinite(value)}


def number_format(measure: str, values: Iterable[float]) -> Callable[[float], str]:
    if measure in ("iterations", "projections"):
        return lambda value: f"{value:.1f}".removesuffix(".0")
    return notation(values)


def cells(
    rows: Rows, measure: str, goal: Goal, slow: Iterable[str], text: Callable[[float], str] | None = None
) -> Cells:
    """Each method's figure with its marks. The `slow` methods ran on NumPy, and `text` formats a figure."""
    found = values(rows, measure)
    text, marked = text or number_format(measure, found.values()), set(slow if measure == "time_s" else ())
    shown = {
        method: text(value) + CAPPED * _rests_on_the_cap(rows[method], measure) + NUMPY * (method in marked)
        for method, value in found.items()
    }
    as_printed = {method: float(text(value)) for method, value in found.items()}
    rivals = contenders(rows, goal, measure)
    return dict.fromkeys(rows, "–") | with_bold(shown, as_printed, rivals)


def successes(rows: Rows, goal: Goal) -> Cells:
    shown = {method: f"{own[goal.success].sum()}/{len(own)}" for method, own in rows.items()}
    return with_bold(shown, {method: -share for method, share in goal.shares(rows).items()}, rows)


def contenders(rows: Rows, goal: Goal, measure: str) -> list[str]:
    """The methods that may be bold: those that solve the most. Work that solved nothing wins nothing."""
    shares = goal.shares(rows)
    most = max(shares.values())
    wasted = most == 0 and measure in COUNTED and not goal.budget
    return [method for method, share in shares.items() if share == most and not wasted]


def with_bold(shown: Cells, figures: Mapping[str, float], rivals: Iterable[str]) -> Cells:
    """The least of the rivals' figures is bold, unless all figures are equal or it rests on runs at the cap."""
    own = {method: figures[method] for method in rivals if method in figures}
    least = min(own.values(), default=None)
    best = [method for method, figure in own.items() if figure == least]
    if len(best) == len(shown):
        return shown
    return shown | {method: Bold(shown[method]) for method in best if CAPPED not in shown[method]}


def _rests_on_the_cap(rows: pd.DataFrame, measure: str) -> bool:
    if measure in COUNTED:
        return is_lower_bound(rows[measure], rows.capped)
    return bool(2 * rows.capped.sum() >= len(rows))


def legend(rows: list[list[str]], max_iter: int) -> list[str]:
    """A note for each mark that the figures of a table have."""
    marks = "".join(cell for row in rows for cell in row[1:])
    meanings = {CAPPED: f"Includes runs stopped at max_iter = {max_iter}.", NUMPY: "Timed on NumPy."}
    return [f"{mark} {meaning}" for mark, meaning in meanings.items() if mark in marks]
