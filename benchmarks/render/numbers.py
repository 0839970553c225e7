"""Numbers as text."""

import numpy as np


def significant(value: float) -> str:
    """Three significant digits."""
    if value >= 99.95:
        return f"{float(f'{value:.3g}'):.0f}"
    return f"{value:#.3g}" if value >= 1e-3 else f"{value:.2e}"


def scientific(value: float) -> str:
    """As the paper prints errors: a bare 0 is exact."""
    return f"{value:.2e}" if value else "0"


def tolerance(eps: float) -> str:
    return np.format_float_scientific(eps, trim="-", exp_digits=1).replace("e+0", "").replace("+", "")


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
