"""The words, scales and ticks of an Axes, which all plots share."""

import math
from collections.abc import Iterable

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FixedLocator, LogLocator, MaxNLocator, NullLocator
from numpy.typing import ArrayLike

from ...core.math_labels import converted
from ...core.numbers import tolerance
from ..formats.tex import tex

_NAMES = {"time_s": "time (s)", "distance": "distance to the truth", "dim": "n", "sets": "N"}


def chosen(ax: Axes | None) -> Axes:
    """`ax`, or else the current Axes."""
    if ax is not None:
        return ax
    from matplotlib import pyplot  # only now, since it starts a back end

    return pyplot.gca()


def words(label: str) -> str:
    """`label` escaped for matplotlib, or for the LaTeX to which matplotlib hands its text under text.usetex."""
    if matplotlib.rcParams["text.usetex"]:
        return tex(label)
    return converted(label, lambda text: text.replace("$", r"\$"), "${}$".format)


def name(column: str) -> str:
    """The label of an axis that shows this column."""
    return _NAMES.get(column, words(column))


def floor_for(values: ArrayLike) -> float:
    """Where a logarithmic axis shows 0: a power of ten that is well below all positive values."""
    found = np.asarray(values, float)
    least = found[found > 0].min(initial=math.inf)
    return 10.0 ** max(math.floor(math.log10(least)) - 1, -307) if least < math.inf else 1e-16


def set_logarithmic(ax: Axes, values: ArrayLike) -> None:
    """Make the y axis logarithmic. If `values` are nearly equal, add the margin that matplotlib would not give."""
    ax.set_yscale("log")
    shown = np.asarray(values, float)
    shown = shown[np.isfinite(shown)]
    if len(shown):
        margin = 1.1 if shown.max() < 1.2 * shown.min() else 1
        ax.update_datalim([(1, shown.min() / margin), (1, shown.max() * margin)], updatex=False)


def floored_name(column: str, floor: float | None) -> str:
    """The label of a logarithmic axis. It states the `floor` at which a value of 0 is drawn."""
    return name(column) + (f"\n(0 is drawn at {power(floor)})" if floor else "")


def power(value: float) -> str:
    """A number such as 1e-9, without the digits that rounding has added."""
    return tolerance(float(f"{value:.6g}"))


def set_round_ticks(axis: Axis, most: int = 7) -> None:
    """Give a logarithmic axis a few round ticks, also where it spans less than a factor of ten."""
    low, high = sorted(axis.get_view_interval())
    decades = math.log10(high) - math.log10(low)
    if decades < 0.7:
        axis.set_major_locator(MaxNLocator(most - 1, steps=[1, 2, 5, 10]))
    elif decades > 30:
        powers = MaxNLocator(most - 1, steps=[1, 2, 5, 10]).tick_values(math.log10(low), math.log10(high))
        axis.set_major_locator(FixedLocator([10.0**k for k in powers if abs(k) < 308]))
    else:
        digits = (1, 2, 5) if 3 * decades <= most else (1, 3) if 2 * decades <= most else (1,)
        axis.set_major_locator(LogLocator(subs=digits, numticks=most if digits == (1,) else 99))
    axis.set_minor_locator(NullLocator())
    plain = low > 0.005 and high < 100_000
    axis.set_major_formatter(_plain_tick if plain else _power_tick)  # no lambda, or the figure could not be pickled


def _plain_tick(value: float, _position: float) -> str:
    return f"{value:.6g}"


def _power_tick(value: float, _position: float) -> str:
    return power(value)


def add_legend(ax: Axes, own: Iterable[object]) -> None:
    """Add a legend that has all of our `own` lines. matplotlib leaves out a label that starts with an underscore."""
    handles, _ = ax.get_legend_handles_labels()
    handles += [line for line in ax.lines if line in own and line not in handles]
    if handles:
        ax.legend(handles=handles)
