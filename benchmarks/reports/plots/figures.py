"""The reports' figures of curves, profiles and sweeps. A plot_ function draws each of their panels."""

import functools
import itertools
from collections import defaultdict
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from ...core.math_labels import as_source
from ...core.numbers import count, listed, spread
from ..analysis.frames import WORK, with_points
from ..analysis.sections import Place, Section
from ..analysis.sweeps import Sweep
from . import axes
from .curves import plot_curves
from .drawing import FigureSpec
from .profiles import plot_profile, ratios
from .styles import Style, Styles
from .sweeps import plot_sweep

GREY = "#555555"
MOST_METHODS = 24  # in one figure
MEDIANS = (
    "Each point is the median over the trials, with a bar between the quartiles. A run that failed counts as the worst."
)


def shown_methods(section: Section) -> tuple[list[str], str]:
    """The methods that fit into a figure, and a sentence if those are not all. Long sweeps are thinned first."""
    if len(section.methods) <= MOST_METHODS:
        return section.methods, ""
    single = [method.label for method in section.grid.methods if not method.swept][: MOST_METHODS // 2]
    others = [method for method in section.methods if method not in single]
    kept = {*single, *spread(others, MOST_METHODS - len(single))}
    return [m for m in section.methods if m in kept], f" {len(kept)} of the {len(section.methods)} methods are shown."


def legend(section: Section, methods: list[str], styles: Styles) -> list[tuple[str, Style]]:
    return [(_named(section, method, [method]), styles[as_source(method)]) for method in methods]


def _named(section: Section, label: str, methods: list[str]) -> str:
    """The legend's text for a line of these methods. It says so if they ran on NumPy beside compiled methods."""
    return label if set(methods).isdisjoint(section.slow_methods) else f"{label} [NumPy]"


def rows_of(data: pd.DataFrame, methods: list[str]) -> pd.DataFrame:
    """The rows of these methods in that order, without the curves, which would be slow to send to a worker."""
    turns = pd.Index(methods).get_indexer(data.method)
    return data[turns >= 0].iloc[turns[turns >= 0].argsort(kind="stable")].drop(columns="curve", errors="ignore")


def _staggered(methods: list[str], styles: Styles) -> Styles:
    """Styles with a few markers along each line, offset so that lines which coincide both show."""
    turns = {as_source(method): 0.4 * (turn + 0.5) / len(methods) for turn, method in enumerate(methods)}
    return {method: styles[method] | {"markevery": (turn, 0.4)} for method, turn in turns.items()}


def convergence(section: Section, place: Place, styles: Styles) -> FigureSpec | None:
    """The violation and the distance against the work, for one cell."""
    methods, sample = shown_methods(section)
    rows = section.at(place)
    rows = rows[rows.method.isin(methods)]
    has_curve = rows.curve.map(bool).astype(bool)
    if not has_curve.any():
        return None
    failed = rows_of(rows[~has_curve & rows.iterations.isna()], methods)
    points = pd.concat([with_points(rows.drop(columns="curve"), rows.curve), failed])
    measures = ["violation", "distance"] if points.distance.notna().any() else ["violation"]
    caption = (
        "Each line is the median over the trials, in a band between the quartiles, and ends where the median run ends. "
        f"A run that ended earlier counts with its last value, and a run that failed counts as the worst.{sample}"
    )
    if section.goal.stop in measures and section.eps:
        caption += " The grey line is ε."
    if lost := (~has_curve & rows.iterations.notna()).sum():
        caption += f" The curves of {count(lost, 'run')} are missing: run the grid again."
    across = list(WORK) if points.projections.any() else ["iteration", "time_s"]
    draw = functools.partial(_curves, points, _staggered(methods, styles))
    panels = [functools.partial(draw, x, y) for y, x in itertools.product(measures, across)]
    return FigureSpec(panels, 2, caption, legend(section, methods, styles))


def _curves(points: pd.DataFrame, styles: Styles, x: str, y: str, ax: Axes) -> None:
    eps = points.eps.iloc[0] if points.stop.iloc[0] == y else 0
    floor = eps / 1000  # a last step may land far below eps, and would squeeze all else
    plot_curves(points.assign(**{y: points[y].clip(lower=floor)}), x, y, ax, legend=False, styles=styles)
    if (points[y] < floor).any():
        ax.set_ylabel(f"{axes.name(y)}\n(drawn no lower than {axes.power(floor)})")
    if eps:
        ax.axhline(eps, color=GREY, linewidth=0.6, zorder=1)
    if x == "time_s":
        ax.set_xscale("log")
    else:
        ax.locator_params("x", nbins=4)


def profiles(section: Section, styles: Styles) -> FigureSpec | None:
    """The profiles of projections and of time. None if the runs are not expected to stop before max_iter."""
    goal = section.goal
    if goal.budget:
        return None
    methods, sample = shown_methods(section)
    comparable = {"projections": section.data, "time_s": section.data[section.timed_like_the_baseline]}
    caption = (
        f"After Dolan and Moré: the share of the instances on which a method {goal.success} "
        f"{'the problem ' * goal.solvable}with at most a given factor of the work of the best method. "
        f"{goal.meaning}{sample}"
    )
    panels = []
    for by, data in comparable.items():
        rows = rows_of(data, methods)
        found = ratios(rows, by)
        if not found or (by == "time_s" and len(found) == 1 < len(methods)):  # the baseline is alone on its engine
            continue
        panels.append(functools.partial(_profile, rows, by, goal.success, _staggered(methods, styles)))
        caption += f" The plot of {WORK[by]} has {count(len(next(iter(found.values()))), 'instance')}"
        missing = [method for method in methods if method not in found]
        caption += f", and leaves out {listed(missing, 'method')}." if missing else "."
    return FigureSpec(panels, 2, caption, legend(section, methods, styles)) if panels else None


def _profile(rows: pd.DataFrame, by: str, success: str, styles: Styles, ax: Axes) -> None:
    plot_profile(rows, by, ax, legend=False, styles=styles).set_ylabel(f"share {success} within that factor")


def sweep_of_methods(section: Section, parameter: str, place: Place, styles: Styles) -> FigureSpec | None:
    """The results against a parameter of the methods. A method that is part of no sweep is a horizontal line."""
    swept = {method.label: method for method in section.grid.methods if parameter in method.swept}
    unswept = [method.label for method in section.grid.methods if not method.swept][: MOST_METHODS // 2]
    all_series: dict[str, list[str]] = defaultdict(list)  # the methods that share each line, under its label
    for label, method in swept.items():
        all_series[f"{method.swept[parameter]}, by {parameter}"].append(label)
    series = dict(spread(list(all_series.items()), MOST_METHODS - len(unswept)))
    lines = {label: [label] for label in unswept} | series
    line_of = {method: line for line, methods in lines.items() for method in methods}
    rows = rows_of(section.at(place), list(line_of))
    values = [_plottable(swept[label].parameters[parameter]) if label in swept else None for label in rows.method]
    rows = rows.assign(method=rows.method.map(line_of), swept=pd.Series(values, rows.index, object))
    line_styles = {as_source(line): styles[as_source(methods[0])] for line, methods in lines.items()}
    entries = [(_named(section, line, methods), line_styles[as_source(line)]) for line, methods in lines.items()]
    words = f" The horizontal lines are the methods that do not sweep {parameter}." if unswept else ""
    if len(series) < len(all_series):
        words += f" {len(series)} of the {len(all_series)} sweeps are shown."
    return _sweep([section], rows, parameter=parameter, styles=line_styles, entries=entries, remarks=words)


def sweep_of_problems(sweep: Sweep, styles: Styles) -> FigureSpec | None:
    """The results against a parameter of the problem."""
    methods, sample = shown_methods(sweep.pooled)
    rows = rows_of(sweep.pooled.data, methods)
    values = {s.problem.label: _plottable(value) for s, value in zip(sweep.sections, sweep.values, strict=True)}
    rows = rows.assign(swept=pd.Series([values[label] for label in rows.problem], rows.index, object))
    entries = legend(sweep.pooled, methods, styles)
    line_styles = {as_source(method): styles[as_source(method)] for method in methods}
    return _sweep(sweep.sections, rows, parameter=sweep.parameter, styles=line_styles, entries=entries, remarks=sample)


def _plottable(value: Any) -> Any:
    """The value, with None as text, since a missing value means that the row lacks the parameter."""
    return "None" if value is None else value


def _sweep(
    sections: list[Section],
    rows: pd.DataFrame,
    *,
    parameter: str,
    styles: Styles,
    entries: list[tuple[str, Style]],
    remarks: str,
) -> FigureSpec | None:
    """A panel for each measure against the column `swept` of `rows`. `remarks` go into the caption."""
    if rows.swept.isna().all():
        return None
    measures = _measures_of_sweep(sections, rows)
    panels = [functools.partial(_against, rows, parameter, measure, styles) for measure in measures]
    meanings = dict.fromkeys(section.goal.meaning for section in sections)
    caption = " ".join([MEDIANS + remarks, *meanings])
    return FigureSpec(panels, _columns_of_sweep(rows.swept, len(panels)), caption=caption, legend=entries)


def _measures_of_sweep(sections: list[Section], rows: pd.DataFrame) -> list[str]:
    """The work, the quality and the share of successes, each only where it can tell the values apart."""
    goals = {section.goal for section in sections}
    measures = []
    if not all(goal.budget for goal in goals):
        measures += [measure for measure in WORK if rows[measure].notna().any()]
    measures += [section.quality for section in sections if section.goal.by_quality]
    if rows.distance.notna().any():
        measures.append("distance")
    success = sections[0].goal.success
    share_varies = len(goals) == 1 and sections[0].goal.has_success and not rows[success].all()
    if share_varies or not measures:
        measures.append(success)
    return list(dict.fromkeys(measures))


def _columns_of_sweep(values: pd.Series, panels: int) -> int:
    """How many panels stand side by side. Values that are text need wider panels than numbers do."""
    texts = {str(value) for value in values.dropna() if type(value) not in (int, float)}
    if sum(len(text) + 2 for text in texts) > 60:
        return 1
    if panels == 3 and not texts:
        return 3
    return 2


def _against(rows: pd.DataFrame, parameter: str, measure: str, styles: Styles, ax: Axes) -> None:
    plot_sweep(rows, "swept", measure, ax, legend=False, styles=styles).set_xlabel(axes.words(parameter))
