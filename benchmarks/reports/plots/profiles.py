"""Dolan and Moré's performance profiles."""

import numpy as np

from ...core.numbers import count
from ..analysis.ranking import WORK, costs
from ..analysis.sections import Section
from ..analysis.statistics import profile
from . import parts, scales
from .chart import Chart, Line, Panel
from .styles import Looks


def profiles(section: Section, looks: Looks) -> Chart | None:
    if section.goal.budget:
        return None
    found = {name: ratios for measure, name in WORK.items() if (ratios := profile(costs(section, measure)))}
    if len(found.get("time", ())) == 1 < len(section.methods):  # the baseline is alone on its engine
        del found["time"]
    if not found:
        return None
    caption = (
        f"After Dolan and Moré: the share of the instances on which a method {section.goal.success} "
        f"{'the problem ' * section.goal.solvable}with at most a given factor of the work of the best method. "
        f"{section.goal.meaning}"
    )
    for name, ratios in found.items():
        caption += f" The plot of {name} has {count(len(next(iter(ratios.values()))), 'instance')}"
        missing = [method for method in section.methods if method not in ratios]
        caption += f", and leaves out {', '.join(missing)}." if missing else "."
    panels = [_panel(section, name, ratios, looks) for name, ratios in found.items()]
    return Chart(panels, 2, caption, parts.legend(section, looks))


def _panel(section: Section, name: str, ratios: dict[str, np.ndarray], looks: Looks) -> Panel:
    worst = max(values[np.isfinite(values)].max(initial=2) for values in ratios.values())
    across = scales.logarithmic(f"factor of the best method's {name}", [1, worst])
    lines = []
    for method, values in ratios.items():
        # The even steps are for the markers to stand on.
        steps = np.unique([*values[np.isfinite(values)], *np.geomspace(1, across.limits[1], 60)])
        shares = np.searchsorted(values, steps, "right") / len(values)
        lines.append(Line(steps, shares, looks[method] | {"marker": "", "drawstyle": "steps-post"}))
        lines.append(Line(steps, shares, looks[method] | {"linestyle": ""} | parts.staggered(section, method, steps)))
    return Panel(across, scales.share(f"share {section.goal.success} within that factor"), lines)
