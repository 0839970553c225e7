"""The loops over the entries of rows that a tape's passes run."""

from typing import Any

import numpy as np

from ..memory import LINE
from .jit import inline
from .radial import measure, zeros
from .simd import PREFETCH, fma, load, prefetch, splat, store


@inline
def _term(term: Any, rows: Any, scalars: Any) -> Any:
    """The address of a term's row, and the term's weight in every lane."""
    return rows[term.row], fma(splat(term.factor), splat(scalars[term.scalar]), splat(term.plain))


@inline
def _plus(value: Any, term: Any, j: int) -> Any:
    return value if term is None else fma(term[1], load(term[0], j), value)


@inline
def _add_to(sums: Any, value: Any, j: int, against: Any, skew: Any, dot: Any) -> Any:
    """Measure some entries. `against` has the other row's address, its width, and its scale if it is a centre."""
    c, width, scale = against
    prefetch(c, j + width + PREFETCH)
    if dot is None:
        latest, waiting, aim = measure(sums, value - load(c, j), load(c, j), scale, skew)
    else:
        latest, waiting, aim = fma(value, load(c, j), sums[0]), sums[1], sums[2]
    return waiting, latest, aim


@inline
def _loop(p: Any, q: Any, r: Any, s: Any, y: int, measured: Any, against: Any, skew: Any, dot: Any) -> Any:
    """Combine the terms, if there are any, into row y. Measure that, or else the row given."""
    sums, value = zeros(), splat(0.0)
    for j in range(0, against[1], LINE):
        if p is not None:
            value = _plus(_plus(_plus(p[1] * load(p[0], j), q, j), r, j), s, j)
            store(y, j, value)
        if measured is not None:
            value = load(measured, j)
        sums = _add_to(sums, value, j, against, skew, dot)
    return sums


@inline
def run_link(y: int, v: int, weight: float, against: Any, dot: Any) -> Any:
    """A pass in a chain: y += weight v on flats, where `dot` is not None, or else y += weight (v - y)."""
    if weight == 0.0:
        return _loop(None, None, None, None, y, y, against, None, dot)
    sums = zeros()
    for j in range(0, against[1], LINE):
        value = fma(splat(weight), load(v, j) - load(y, j) if dot is None else load(v, j), load(y, j))
        store(y, j, value)
        sums = _add_to(sums, value, j, against, None, dot)
    return sums


@inline
def run_pass(each: Any, terms: Any, rows: Any, scalars: Any, against: Any, skew: Any, dot: Any) -> Any:
    """Run a pass, and return the sums of an inner product if `dot` is not None, or else of a squared distance.

    Each count of terms gets a loop of its own.
    """
    first, y = np.uintp(each.first), rows[each.into]
    if each.count == 0:
        return _loop(None, None, None, None, y, rows[each.measured], against, skew, dot)
    p, q = _term(terms[first], rows, scalars), _term(terms[first + np.uintp(1)], rows, scalars)
    if each.count == 2:
        return _loop(p, q, None, None, y, None, against, skew, dot)
    r = _term(terms[first + np.uintp(2)], rows, scalars)
    if each.count == 3:
        return _loop(p, q, r, None, y, None, against, skew, dot)
    # Reading back what was just stored costs little beside four terms, and saves a loop.
    return _loop(p, q, r, _term(terms[first + np.uintp(3)], rows, scalars), y, rows[each.measured], against, skew, dot)
