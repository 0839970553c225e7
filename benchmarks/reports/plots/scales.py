"""The axes of a plot: their limits, and ticks that reach from one end to the other."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.numbers import tolerance

_MARGIN = 0.04  # of an axis, left free at either end
_OVERHANG = 0.08  # the share of the data's range that may lie beyond the first or the last tick


class Scale(NamedTuple):
    label: str
    limits: tuple[float, float]
    ticks: dict[float, str]
    log: bool = False
    slant: int = 0  # of the ticks' labels, in degrees

    def shares(self, values: ArrayLike) -> np.ndarray:
        """How far along the axis the values lie, from 0 to 1. Those that are far outside it are brought nearer."""
        found, limits = np.asarray(values, float), np.asarray(self.limits)
        if self.log:
            found, limits = np.log(np.maximum(found, 1e-300)), np.log(limits)
        return np.clip((found - limits[0]) / (limits[1] - limits[0]), -9, 10)


def share(label: str) -> Scale:
    return linear(label, [0.0, 1.0], 6)


def linear(label: str, values: Sequence[float], most: int = 5) -> Scale:
    """With at most `most` ticks. Whole numbers get whole ticks."""
    low, high = min(values), max(values)
    if low == high:
        return Scale(label, (low - 1, high + 1), {low: _number(low)})
    least = (high - low) / most
    ladders = _even_ladders(low, high, max(least, 1) if all(isinstance(value, int) for value in values) else least)
    ticks = next(ticks for ladder in ladders if len(ticks := _covering(ladder, low, high)) <= most)
    return Scale(label, _limits([low, high, *ticks]), {tick: f"{tick:.10g}" for tick in ticks})


def logarithmic(label: str, values: ArrayLike, most: int = 7) -> Scale:
    """To hold those of `values` that it can, with at most `most` ticks."""
    shown = np.asarray(values, float)
    shown = shown[np.isfinite(shown) & (shown > 0)]
    low, high = (float(shown.min()), float(shown.max())) if shown.size else (1, 10)
    if high < 1.2 * low:
        low, high = low / 1.1, high * 1.1
    ends = math.log10(low), math.log10(high)
    found = (_covering(ladder, *ends) for ladder in _logarithmic_ladders(*ends))
    powers = next(powers for powers in found if len(powers) <= most)
    bottom, top = _limits([*ends, *powers])
    return Scale(label, (10**bottom, 10**top), {10**power: _number(10**power) for power in powers}, log=True)


def at_values(label: str, values: Sequence[int]) -> Scale:
    """A logarithmic scale for two or more values. Its ticks are the first, the last and those that have room."""
    first, *others, last = sorted(set(values))
    ticks = [first]
    apart = (last / first) ** 0.24
    for value in others:
        if ticks[-1] * apart <= value <= last / apart:
            ticks.append(value)
    bottom, top = _limits([math.log10(first), math.log10(last)])
    return Scale(label, (10**bottom, 10**top), {tick: str(tick) for tick in [*ticks, last]}, log=True)


def categories(label: str, names: Sequence[str], most: int, slant: int = 0) -> Scale:
    """The k-th name stands at k. If there are over `most`, some are named, the first and the last among them."""
    stride = math.ceil((len(names) - 1) / (most - 1)) or 1
    named = [*range(0, len(names) - 1 - stride // 2, stride), len(names) - 1]
    return Scale(label, (-0.5, len(names) - 0.5), {index: names[index] for index in named}, slant=slant)


def _number(value: float) -> str:
    value = float(f"{value:.3g}")
    return f"{value:g}" if value <= 0 or 0.01 <= value < 1e4 else tolerance(value)


def _limits(values: Sequence[float]) -> tuple[float, float]:
    margin = _MARGIN * (max(values) - min(values))
    return min(values) - margin, max(values) + margin


def _covering(ladder: Sequence[float], low: float, high: float) -> list[float]:
    """The rungs from about `low` to about `high`. The ladder reaches beyond both."""
    slack = _OVERHANG * (high - low)
    first = max(rung for rung in ladder if rung <= low + slack)
    last = min(rung for rung in ladder if rung >= high - slack)
    return [rung for rung in ladder if min(first, low) <= rung <= max(last, high)]


def _even_ladders(low: float, high: float, least: float) -> Iterator[list[float]]:
    """Multiples of 1, 2 or 5 times a power of ten, ever further apart."""
    for power in itertools.count(math.floor(math.log10(least))):
        for step in (digit * 10.0**power for digit in (1, 2, 5)):
            if step >= least:
                yield [k * step for k in range(math.floor(low / step) - 1, math.ceil(high / step) + 2)]


def _logarithmic_ladders(low: float, high: float) -> Iterator[list[float]]:
    """The logarithms of round numbers, ever further apart. `low` and `high` are logarithms too."""
    if high - low < math.log10(4):
        for ladder in itertools.islice(_even_ladders(10**low, 10**high, (10**high - 10**low) / 5), 3):
            if ladder[1] > 0:
                yield [math.log10(rung) for rung in ladder if rung > 0]
    bottom, top = math.floor(low), math.ceil(high)
    for digits in ((1, 2, 5), (1, 3)):
        yield [power + math.log10(digit) for power in range(bottom, top + 1) for digit in digits]
    for stride in itertools.count(1):
        ladders = [list(map(float, range(bottom - shift, top + stride, stride))) for shift in range(stride)]
        yield min(ladders, key=lambda ladder: _waste(_covering(ladder, low, high), low, high))


def _waste(ticks: list[float], low: float, high: float) -> tuple[int, float]:
    return len(ticks), abs(ticks[0] - low) + abs(ticks[-1] - high)
