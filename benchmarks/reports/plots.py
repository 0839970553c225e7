"""The plots of the results page."""

import itertools
import textwrap
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from ..render import canvas
from ..render.canvas import COLOURS, MARKERS
from .ranking import costs, profile
from .sections import Section


def draw_section(section: Section, folder: Path) -> None:
    if section.data.time_s.isna().all():
        return
    with canvas.style():
        by_size = {} if section.problem.files else {"scaling": _scaling, "map": _map}
        for name, draw in (by_size | {"profile": _profiles}).items():
            if figure := draw(section):
                canvas.save(figure, folder, f"{section.slug}-{name}")


def _footer(section: Section, legend: str) -> str:
    failed = int(section.data.failed.sum())
    return " ".join([legend, section.origin, *[f"{failed} trials failed."] * bool(failed), *section.warnings])


def _look(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": ["-", "--", "-.", ":"][(index + index // 8) % 4]}


def _scaling(section: Section) -> Figure:
    """Iterations and time against N. Two methods share a pair of panels; more get a pair for each n."""
    cells = section.cells.dropna(subset="time_s_mean").reset_index()
    dims = sorted(set(cells.dim))
    shared = len(section.methods) <= 2
    shown = [dims[i] for i in sorted(set(np.linspace(0, len(dims) - 1, 8 if shared else 4).round().astype(int)))]
    groups = [shown] if shared else [[n] for n in shown]
    note = "Means over trials." + f" {len(shown)} of the {len(dims)} values of n are shown." * (shown != dims)
    figure, panels = canvas.panels(2 * len(groups), section.title, _footer(section, note), columns=2)
    entries: dict[str, dict[str, Any]] = {}
    measures = [("iterations_mean", "iterations"), ("time_s_mean", "time (s)")]
    for axes, (group, (measure, label)) in zip(panels, itertools.product(groups, measures), strict=True):
        for m, method in enumerate(section.methods):
            for k, n in enumerate(group):
                look = _look(m)
                look.update(marker=MARKERS[m % len(MARKERS)], markersize=3.5, linewidth=1.2)
                look.update(color=COLOURS[k] if shared else look["color"])
                line = cells[(cells.method == method) & (cells.dim == n)]
                axes.plot(line.sets, line[measure], **look)
                entries[f"{method}, n = {n}" if shared else method] = look
        axes.set(xlabel="N", ylabel=label, title="" if shared else f"n = {group[0]}")
        canvas.log_axis(axes, "x", cells.sets.min(), cells.sets.max())
        canvas.log_axis(axes, "y", cells[measure].min(), cells[measure].max())
    canvas.legend(figure, list(entries.items()))
    return figure


def _map(section: Section) -> Figure:
    grid, cells = section.stored.grid, section.cells.droplevel("instance")
    note = f"Mean iterations. x: not every trial was solved. Grey: no result. {section.solved}"
    figure, panels = canvas.panels(len(section.methods), section.title, _footer(section, note))
    norm, colours = LogNorm(1, max(grid.max_iter, 2)), colormaps["magma_r"].with_extremes(bad="#cccccc")
    for axes, method in zip(panels, section.methods, strict=True):
        own = cells.reindex(pd.MultiIndex.from_product([grid.n, grid.N, [method]]))
        means, unsolved = (
            np.reshape(v.to_numpy(), (len(grid.n), -1)) for v in (own.iterations_mean, own.solved < own.trials)
        )
        edges = (np.arange(len(values) + 1) - 0.5 for values in (grid.N, grid.n))
        mesh = axes.pcolormesh(*edges, np.ma.masked_invalid(means), norm=norm, cmap=colours, edgecolors="face")
        row, column = np.nonzero(unsolved)
        axes.plot(column, row, "X", markersize=6, color="white", markeredgecolor="black", markeredgewidth=0.4)
        for axis, values in ((axes.xaxis, grid.N), (axes.yaxis, grid.n)):
            ticks = range(0, len(values), 1 + len(values) // 13)
            axis.set_ticks(ticks, [str(values[tick]) for tick in ticks], size=8.5)
        axes.tick_params("x", labelrotation=45 * (len(grid.N) > 6), pad=1)
        axes.set(xlabel="N", ylabel="n", title=textwrap.fill(method, 32))
    width, box = figure.get_figwidth(), panels[0].get_position()
    bar = figure.colorbar(
        mesh, figure.add_axes((1 - 1.6 / width, box.y0, 0.15 / width, box.height)), label="mean iterations"
    )
    bar.solids.set_rasterized(False)  # type: ignore[union-attr]
    bar.solids.set_edgecolor("face")  # type: ignore[union-attr]
    canvas.log_ticks(bar.ax.yaxis, 1, max(grid.max_iter, 2))
    return figure


def _profiles(section: Section) -> Figure | None:
    tables = {
        name: costs(section.data, measure, section.methods)
        for measure, name in (("projections", "projections"), ("time_s", "time"))
    }
    instances = len(tables["time"])
    if not instances:
        return None
    note = f"Dolan-Moré performance profiles over {instances} instances. {section.solved} Unsolved trials never count."
    figure, panels = canvas.panels(2, section.title, _footer(section, note))
    for axes, (name, cost) in zip(panels, tables.items(), strict=True):
        ratios = {method: values[np.isfinite(values)] for method, values in profile(cost).items()}
        end = 1.5 * max((values.max(initial=2) for values in ratios.values()), default=2)
        for method, values in ratios.items():
            steps, look = np.unique([1, *values, end]), _look(section.methods.index(method))
            axes.step(steps, np.searchsorted(values, steps, "right") / len(cost), where="post", **look)
        axes.set(xlabel=f"factor of the best method's {name}", ylabel="share solved within it", ylim=(-0.02, 1.02))
        canvas.log_axis(axes, "x", 1, end / 1.2)
    canvas.legend(figure, [(method, _look(index)) for index, method in enumerate(section.methods)])
    return figure
