"""Numbers and lists, made short enough to show."""

import math
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import TypeVar

import numpy as np

T = TypeVar("T")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def significant(value: float) -> str:
    """The value with three significant digits."""
    if value >= 999_500 or value < 1e-3:
        return f"{value:.2e}"
    return f"{float(f'{value:.3g}'):.0f}" if value >= 99.95 else f"{value:#.3g}"


def milliseconds(seconds: float) -> str:
    """A time in milliseconds, to three significant digits and without an exponent: 0.00508, 19.8 or 3910."""
    return format(Decimal(f"{1000 * seconds:.2e}"), "f") if seconds else "0"


def notation(values: Iterable[float]) -> Callable[[float], str]:
    """One way to give all of `values` to three digits."""
    return scientific if any("e" in significant(value) for value in values) else significant


def scientific(value: float) -> str:
    """The value as the paper prints errors, where a bare 0 is exact."""
    return f"{value:.2e}" if value else "0"


def tolerance(eps: float) -> str:
    return np.format_float_scientific(eps, trim="-", exp_digits=1).replace("e+0", "").replace("+", "")


def power_of_ten(value: float) -> str:
    """A power of ten as the paper prints it: 10⁻³ for 0.001."""
    exponent = round(math.log10(value))
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def listed(names: Sequence[str], noun: str) -> str:
    """The names as in "a, b and c", or their number as in "9 methods" if they are many."""
    if len(names) > 4:
        return count(len(names), noun)
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def spread(items: Sequence[T], most: int) -> list[T]:
    """At most so many of the items, evenly spread, with the first and the last."""
    places = np.linspace(0, len(items) - 1, min(most, len(items)))
    return [items[place] for place in places.round().astype(int)]
