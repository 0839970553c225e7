"""Results against a swept parameter."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..analysis.frames import MARKS
from ..analysis.ranking import ROUNDING, WORK, reached
from ..analysis.sections import Place, Section
from ..analysis.statistics import quartiles
from . import parts, scales
from .chart import Chart, Line, Look, Panel, most_ticks
from .styles import DASHES, Looks


class _Point(NamedTuple):
    value: Any  # of the parameter
    rows: pd.DataFrame
    look: Look


class _Series(NamedTuple):
    label: str
    look: Look
    points: list[_Point]
    level: bool = False  # it does not depend on the parameter


def of_methods(section: Section, parameter: str, place: Place, looks: Looks) -> Chart:
    """The methods that are not part of the sweep are level lines."""
    rows = section.at(place)
    lines: dict[tuple[str, str], _Series] = {}
    for method in section.stored.grid.methods:
        own, look = rows[rows.method == method.label], looks[method.label]
        if series := method.swept.get(parameter):
            label = parts.name(section, method.label).replace(method.label, f"{series}, by {parameter}")
            dash = DASHES[sum(not line.level for line in lines.values()) % len(DASHES)]
            grey = {"color": parts.GREY, "linewidth": 1, "linestyle": dash}
            line = lines.setdefault((method.name, series), _Series(label, grey, []))
            line.points.append(_Point(method.parameters[parameter], own, look))
        elif not method.swept:
            lines["", method.label] = _Series(parts.name(section, method.label), look, [_Point(None, own, look)], True)
    return _draw([section], parameter, list(lines.values()))


def of_problems(sections: list[Section], parameter: str, place: Place, looks: Looks) -> Chart:
    lines = []
    for method in sections[0].methods:
        points = []
        for section in sections:
            rows = section.at(place)
            points.append(_Point(section.problem.parameters[parameter], rows[rows.method == method], looks[method]))
        lines.append(_Series(parts.name(sections[0], method), looks[method], points))
    return _draw(sections, parameter, lines)


def _measures(sections: list[Section], rows: pd.DataFrame) -> list[str]:
    goals = {section.goal for section in sections}
    measures = [] if all(goal.budget for goal in goals) else [*WORK]
    if rows.distance.notna().any():
        measures.append("distance")
    elif not all(goal.consistent for goal in goals):
        measures.append("gap")
    elif not measures:
        measures.append("violation")
    success = sections[0].goal.success
    return [*measures, success] if len(goals) == 1 and not rows[success].all() else measures


def _summary(rows: pd.DataFrame, measure: str) -> np.ndarray:
    """Low, middle and high. NaN if there is no middle."""
    if rows.empty:
        return np.full(3, np.nan)
    if measure in MARKS:
        return np.full(3, rows[measure].mean())
    values = rows[measure].to_numpy()
    values = np.where(reached(rows), values, np.inf) if measure in WORK else np.maximum(values, ROUNDING)
    found = quartiles(np.nan_to_num(values, nan=np.inf, posinf=np.inf))
    return found if np.isfinite(found[1]) else np.full(3, np.nan)


def _draw(sections: list[Section], parameter: str, series: list[_Series]) -> Chart:
    measures = _measures(sections, pd.concat([point.rows for own in series for point in own.points]))
    columns = 3 if len(measures) == 3 else 2
    values = [point.value for own in series if not own.level for point in own.points]
    across, position = _axis(parameter, values, most_ticks(columns))
    panels = [_panel(series, measure, across, position) for measure in measures]
    caption = "Each point is the median over the trials, with a bar between the quartiles."
    if any(own.level for own in series):
        caption += f" The level lines are the methods that do not sweep {parameter}."
    if "projections" in measures:
        caption += (
            " A trial that is unsolved or hits the cap counts as infinite work, so a point is missing where that is "
            "so for half of the trials."
        )
    caption = " ".join([caption, *dict.fromkeys(section.goal.meaning for section in sections)])
    return Chart(panels, columns, caption, [(own.label, own.look) for own in series])


def _panel(series: list[_Series], measure: str, across: scales.Scale, position: dict[str, float]) -> Panel:
    lines, shown = [], []
    for number, (_, look, points, level) in enumerate(series):
        points = points if level else sorted(points, key=lambda point: position[repr(point.value)])
        found = np.array([_summary(point.rows, measure) for point in points])
        if level:
            everywhere = (np.geomspace if across.log else np.linspace)(*across.limits, 41)
            lines.append(
                Line(everywhere, np.full(41, found[0, 1]), look | {"markevery": slice(2 + number % 10, 39, 13)})
            )
            shown.append(found[0, 1])
            continue
        xs = [position[repr(point.value)] for point in points]
        lines.append(Line(xs, found[:, 1], look | {"marker": ""}))
        for x, point, (low, median, high) in zip(xs, points, found, strict=True):
            bar = {"linestyle": "-", "linewidth": 0.8, "markevery": [1]}
            lines.append(Line([x] * 3, [low, median, min(high, 1e100)], point.look | bar))
        shown += [*found.flat]
    upwards = scales.share(f"share {measure}") if measure in MARKS else scales.logarithmic(parts.label(measure), shown)
    return Panel(across, upwards, lines)


def _axis(parameter: str, values: list[Any], most: int) -> tuple[scales.Scale, dict[str, float]]:
    """The x axis, and where each value lies on it, by its repr."""
    numbers = all(type(value) in (int, float) and np.isfinite(value) for value in values)
    if numbers and min(values) == 0 and 30 * min(filter(None, values), default=1) < max(values):
        numbers, values = False, sorted(values)  # neither a linear nor a log axis could show them all
    if not numbers:
        names = {repr(value): f"{value!s:.16}" for value in values}
        scale = scales.categories(parameter, list(names.values()), 2 * most, slant=20)
        return scale, {key: index for index, key in enumerate(names)}
    kind = scales.logarithmic if 0 < 30 * min(values) < max(values) else scales.linear
    return kind(parameter, values, most), {repr(value): value for value in values}
