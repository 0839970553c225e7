"""The stopping rules that measure a solution. A check ends at the first set that shows the solution to be too far."""

import math
from typing import Any, NamedTuple

from ..memory import LINE
from ..opcodes import Check, Op
from .jit import inline, shared
from .simd import address, clip, fma, load, splat, total
from .sparse import gather


class Watch(NamedTuple):
    check: int
    solution: int  # this and the next are the addresses of rows
    truth: int


@shared
def may_pass(watch: Watch, table: Any, vectors: Any, sparse: Any, eps: float, first: int) -> tuple[bool, int]:
    """Whether the measure may be below eps, and the set at which the next check should start.

    This check starts at set `first`. The next should start at the set that was too far away, if there was one.
    """
    if watch.check == Check.DISTANCE:
        return not _apart(watch.solution, watch.truth, watch.truth, vectors.shape[1]) >= eps, first
    i, squares = first, 0.0
    for _ in range(len(table)):
        share = _distance(watch.solution, table[i], vectors, sparse) / eps
        squares = share * share + (squares if watch.check == Check.GAP else 0.0)
        if squares >= 1.0:
            return False, i
        i = i + 1 if i + 1 < len(table) else 0
    return True, first


@inline
def _distance(z: int, entry: Any, vectors: Any, sparse: Any) -> float:
    own, width = address(vectors, entry.row), vectors.shape[1]
    if entry.op == Op.BOX:
        return _apart(z, own, address(vectors, entry.row + 1), width)
    if entry.op == Op.ROUND:
        beyond = _apart(z, own, own, width) - entry.radius
        return abs(beyond) if entry.reach < 0.0 else max(beyond, 0.0)
    sums = splat(0.0)
    for j in range(0, width if entry.op == Op.FLAT else 0, LINE):
        sums = fma(load(z, j), load(own, j), sums)
    along = total(sums) if sparse is None else total(sums) + gather(z, entry, sparse)  # a row is dense or sparse
    return max(entry.lower - along, along - entry.upper, 0.0)


@inline
def _apart(z: int, lower: int, upper: int, width: int) -> float:
    """The distance from z to a box, or to a point if both bounds are that."""
    sums = splat(0.0)
    for j in range(0, width, LINE):
        offset = load(z, j) - clip(load(z, j), load(lower, j), load(upper, j))
        sums = fma(offset, offset, sums)
    return math.sqrt(total(sums))
