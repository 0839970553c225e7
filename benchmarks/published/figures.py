"""Counterparts of the paper's Figures 1-7. The sets are our choice, and every trajectory is computed."""

import itertools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from cycdr.solvers import Ball, Hyperplane, Point, Sphere, douglas_rachford, solve
from cycdr.solvers.arrays import Array

from ..reports.plots import drawing
from ..reports.plots.styles import COLOURS

BLUE, RED, GREEN, PURPLE, YELLOW = COLOURS[:5]
SET_COLOURS = BLUE, RED, YELLOW
Shape = Ball | Sphere | Hyperplane | Point


def iterates(sets: Sequence[Shape], x0: Sequence[float], method: str = "cycDR") -> Array:
    """x0 and every iterate, until the method stops."""
    path = [np.array(x0, dtype=float)]
    solve(sets, x0, method, eps=1e-9, engine="numpy", callback=path.append)
    return np.array(path)


def two_set_steps(sets: Sequence[Shape], x0: Sequence[float]) -> Array:
    """The cycDR trajectory, with the point after each T_{i,i+1}."""
    operators = [douglas_rachford(A, B) for A, B in itertools.pairwise([*sets, sets[0]])]
    steps = operators * (len(iterates(sets, x0)) - 1)
    return np.array(list(itertools.accumulate(steps, lambda x, T: T(x), initial=np.array(x0, dtype=float))))


def _plane(sets: Sequence[Shape], window: tuple[float, float, float]) -> Any:
    """Axes with the sets drawn. `window` is the centre and half the width of the view."""
    figure = Figure((8, 5.3))
    axes: Any = figure.add_axes((0.02, 0.145, 0.96, 0.84))
    x, y, half = window
    axes.set(xlim=(x - half, x + half), ylim=(y - 0.58 * half, y + 0.58 * half), aspect="equal")
    axes.set_axis_off()
    for index, (C, colour) in enumerate(zip(sets, SET_COLOURS, strict=False), 1):
        label = f"$C_{index}$"
        if isinstance(C, Hyperplane):
            foot = C.project([0, 0])
            axes.axline(foot, foot + [-C.normal[1], C.normal[0]], color=colour, linewidth=2.5, label=label)
        elif isinstance(C, Point):
            axes.plot(*C.point, "o", color=colour, markersize=11, label=label)
        else:
            fill = (colour, 0.14) if isinstance(C, Ball) else "none"
            axes.add_patch(
                Circle(tuple(C.centre), C.radius, facecolor=fill, edgecolor=colour, linewidth=2.5, label=label)
            )
    return axes


def _trace(axes: Any, path: Array, colour: str, label: str, style: str = "-") -> None:
    axes.plot(*path.T, marker="o", linestyle=style, color=colour, markersize=5.5, linewidth=1.4, label=label, zorder=3)
    if style == "-":
        moves = np.diff(path, axis=0)
        long = np.linalg.norm(moves, axis=1) > np.ptp(axes.get_xlim()) / 35
        for start, move in zip(path[:-1][long], moves[long], strict=True):
            arrow = {"arrowstyle": "-|>", "color": colour, "mutation_scale": 17, "linewidth": 0}
            axes.annotate("", start + 0.65 * move, start, arrowprops=arrow)
        axes.annotate("$x_0$", path[0], (7, 7), textcoords="offset points", size=17)


def _finish(axes: Any, limit: Array) -> Figure:
    axes.plot(*limit[:, None], "*", color="black", markersize=13, label="limit", zorder=10)
    axes.figure.legend(loc="lower center", ncols=3, frameon=False, fontsize=14)
    return axes.figure


def _against_projections(sets: Sequence[Shape], x0: Sequence[float], window: Any) -> Figure:
    axes, path = _plane(sets, window), two_set_steps(sets, x0)
    sweeps = iterates(sets, x0, "cycP")
    halves = [point for x in sweeps for point in (x, sets[0].project(x))]
    _trace(axes, np.array(halves), PURPLE, "alternating projections", "--")
    _trace(axes, path, GREEN, "cyclic DR, by 2-set steps")
    return _finish(axes, path[-1])


def _best_pair(sets: Sequence[Shape], x0: Sequence[float], window: Any) -> Figure:
    axes, path = _plane(sets, window), iterates(sets, x0)
    _trace(axes, path, GREEN, "cyclic DR, by full cycles")
    pair = np.array([C.project(path[-1]) for C in sets])
    axes.plot(*pair.T, "s:", color="black", fillstyle="none", markersize=9, label="projections of the limit", zorder=4)
    return _finish(axes, path[-1])


def _steps(sets: Sequence[Shape], x0: Sequence[float], window: Any) -> Figure:
    axes, path = _plane(sets, window), two_set_steps(sets, x0)
    _trace(axes, path, GREEN, "cyclic DR, by 2-set steps")
    return _finish(axes, path[-1])


def _space(sets: Sequence[Sphere], x0: Sequence[float], view: Any) -> Figure:
    figure, path = Figure((8, 5.3)), two_set_steps(sets, x0)
    axes: Any = figure.add_axes((0, 0.1, 1, 0.9), projection="3d", computed_zorder=False)
    around, down = np.meshgrid(np.linspace(0, 2 * np.pi, 49), np.linspace(0, np.pi, 25))
    unit = np.array([np.cos(around) * np.sin(down), np.sin(around) * np.sin(down), np.cos(down)])
    for index, (C, colour) in enumerate(zip(sets, SET_COLOURS, strict=True), 1):
        surface = C.centre[:, None, None] + C.radius * unit
        axes.plot_surface(*surface, color=colour, alpha=0.09, linewidth=0)
        axes.plot_wireframe(*surface, color=(colour, 0.5), rstride=3, cstride=4, linewidth=0.6, label=f"$C_{index}$")
    axes.plot(*path.T, "o-", color=GREEN, markersize=5, linewidth=2, label="cyclic DR, by 2-set steps", zorder=5)
    moves = np.diff(path, axis=0)
    long = np.linalg.norm(moves, axis=1) > 0.3
    axes.quiver(*path[:-1][long].T, *(0.65 * moves[long]).T, color=GREEN, arrow_length_ratio=0.25, zorder=5)
    axes.text(*path[0], "  $x_0$", size=17)
    for artist in [*axes.collections, *axes.lines]:
        artist.set_clip_on(False)  # 3-D axes are square, and the spheres are wider
    axes.view_init(*view)
    axes.set_box_aspect([np.ptp(limits) for limits in (axes.get_xlim(), axes.get_ylim(), axes.get_zlim())], zoom=1.7)
    axes.set_axis_off()
    return _finish(axes, path[-1])


def _through_origin(*centres: Sequence[float]) -> list[Sphere]:
    """Spheres as in problem (P2)."""
    return [Sphere(centre, float(np.linalg.norm(centre))) for centre in centres]


# Each figure has a function that draws it, a title, the sets, x0, and the view: a window, or in 3-D the two angles.
FIGURES: list[tuple[Callable[..., Figure], str, Sequence[Shape], Sequence[float], Any]] = [
    (
        _against_projections,
        "Two lines: cyclic DR never lands on either",
        [Hyperplane([0, 1], 0), Hyperplane([-0.55, 1], 0)],
        [3.3, 2.6],
        (1.7, 1.55, 3.7),
    ),
    (
        _against_projections,
        "A ball and a line",
        [Ball([0, 0], 1), Hyperplane([0, 1], 0.85)],
        [2.3, 1.5],
        (0.8, 0.4, 2.6),
    ),
    (
        _best_pair,
        "A ball and a point outside it (Remark 3.5)",
        [Ball([0, 0], 1), Point([2.4, 0])],
        [1.2, 2.4],
        (0.7, 0.8, 3.3),
    ),
    (
        _best_pair,
        "A ball and a line that misses it (Conjecture 3.1)",
        [Ball([0, 0], 1), Hyperplane([0, 1], 1.6)],
        [3.4, 2.4],
        (1.2, 0.85, 3.4),
    ),
    (_steps, "Two circles", [Sphere([0, 0], 1.2), Sphere([1.7, 0], 1)], [3.2, 0.25], (1.1, 0.05, 2.6)),
    (_steps, "Three circles", _through_origin([-1.3, 0.2], [1.1, 0.6], [0.2, -0.8]), [3.2, -1.4], (0.4, 0.1, 3.3)),
    (
        _space,
        "Three spheres",
        _through_origin([-1.2, 0.1, -0.2], [1.1, 0.3, -0.1], [0.1, -0.8, -0.6]),
        [2.6, -1.6, 0.3],
        (38, -80),
    ),
]


def draw_all(folder: Path) -> None:
    """Save each figure in `folder`, as PNG and PDF."""
    with drawing.style(changes={"legend.labelspacing": 0.35}):
        for number, (draw, title, *arguments) in enumerate(FIGURES, 1):
            caption = f"After Figure {number} of Borwein and Tam, with sets of our choice and exact projections."
            drawing.save_figure(draw(*arguments), folder / f"figure{number}", title, caption, ("png", "pdf"))
