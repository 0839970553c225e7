"""The loop that runs tapes. `opcodes` says what their instructions do."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np

from ....arrays import Array
from ..memory import LINE
from ..opcodes import Check, Op
from .checks import Watch, may_pass
from .draws import Draws, reorder
from .jit import inline, kernel
from .passes import run_link, run_pass
from .radial import coefficients
from .scalars import arithmetic
from .simd import address, clip, load, store, total
from .sparse import inner, scatter
from .team import meet, size

_ONE = np.uintp(1)  # a signed index would be checked for wrapping round


class Deck(NamedTuple):
    """A tape, with the memory that it runs in."""

    instructions: np.ndarray
    terms: np.ndarray
    parts: np.ndarray  # the phases to play
    addresses: np.ndarray  # of each row, in even and in odd iterations
    scalars: Array
    table: np.ndarray  # this and the next are a pack's
    vectors: Array
    direction: int  # the address of the direction to take from a sphere's centre
    shares: Array  # receives each thread's part of the squared step
    watch: Watch
    draws: Draws


@kernel
def play(
    deck: Deck, skew: Any, sparse: Any, team: Any, me: int, before: int, eps: float, limit: int
) -> tuple[int, float, bool]:
    """Iterate until the deck's check may pass at eps or a step is not finite, `limit` times at most.

    This is thread `me`, and the run has done `before` iterations. Return (count, step, whether the check may pass).
    Where `skew`, `sparse` or `team` is None, the code for it is not compiled.
    """
    done, step, near, furthest = 0, math.inf, False, 0
    while done < limit:
        side, moved = (before + done) & 1, 0.0
        rows = deck.addresses[side]
        if len(deck.draws.order):
            reorder(deck.instructions, deck.draws)
            if sparse is not None:
                for t in range(len(sparse.overlaps)):
                    sparse.overlaps[t] = math.nan
        for phase in range(len(deck.parts)):
            k, end = np.uintp(deck.parts[phase, me]), np.uintp(deck.parts[phase, me + 1])
            while k < end:
                k, moved = _do(k, deck, rows, skew, sparse, before + done, moved)
            deck.shares[me, side] = moved
            meet(team, me)
        moved = 0.0
        for thread in range(size(team)):
            moved += deck.shares[thread, side]
        done, step = done + 1, math.sqrt(moved)
        if deck.watch.check == Check.STEP:
            near = step < eps
        else:
            near, furthest = may_pass(deck.watch, deck.table, deck.vectors, sparse, eps, furthest)
        if near or not step < math.inf:
            break
    return done, step, near


@inline
def _do(k: Any, deck: Deck, rows: Any, skew: Any, sparse: Any, iteration: int, moved: float) -> tuple[Any, float]:
    """Do instruction k and any chain that it starts. Return the next instruction, and the squared step so far."""
    each, terms, scalars, width = deck.instructions[k], deck.terms, deck.scalars, deck.vectors.shape[1]
    op, entry = each.op, deck.table[each.set]
    if sparse is not None and op == Op.SPARSE_FLAT:
        _note_flat(each, entry, inner(each, entry, deck, rows, sparse), each.set, rows, scalars)
    elif sparse is not None and op == Op.SCATTER:
        scatter(each, deck, rows, sparse)
    elif sparse is not None and op == Op.GATHER:
        scalars[each.a] = inner(each, deck.table[rows[each.against]], deck, rows, sparse)
    elif op == Op.ROUND or op == Op.MOVE or op == Op.STORE:
        c = address(deck.vectors, entry.row) if op == Op.ROUND else rows[each.against]
        sums = run_pass(each, terms, rows, scalars, (c, width, entry.scale), skew, None)
        if op == Op.ROUND:
            k = _rounds(k, sums, c, deck, rows, skew)
        elif op == Op.MOVE:
            moved += total(sums[0] + sums[1])
    elif op == Op.FLAT or op == Op.DOT:
        c = address(deck.vectors, entry.row) if op == Op.FLAT else rows[each.against]
        sums = run_pass(each, terms, rows, scalars, (c, width, 1.0), None, True)
        if op == Op.FLAT:
            k = _flats(k, sums, c, deck, rows)
        else:
            scalars[each.a] = total(sums[0] + sums[1])
    elif op == Op.BOX:
        y, into = rows[each.measured], rows[each.into]
        lower, upper = address(deck.vectors, entry.row), address(deck.vectors, entry.row + 1)
        for j in range(0, width, LINE):
            store(into, j, clip(load(y, j), load(lower, j), load(upper, j)))
    elif op == Op.CHOOSE:
        y, into = rows[each.measured if scalars[terms[each.first].scalar] else each.against], rows[each.into]
        for j in range(0, width, LINE):
            store(into, j, load(y, j))
    elif op == Op.INDEX:
        scalars[each.a] = iteration
    else:
        first, last = each.first, each.first + each.count - 1
        a, b, g = terms[first].scalar, terms[min(first + 1, last)].scalar, terms[last].scalar
        scalars[each.a] = arithmetic(op, scalars[a], scalars[b], scalars[g])
    return k + _ONE, moved


@inline
def _rounds(k: Any, sums: Any, c: int, deck: Deck, rows: Any, skew: Any) -> Any:
    """Finish projection k onto the round set with centre c, and do the chain after it. Return the last instruction."""
    each, scalars = deck.instructions[k], deck.scalars
    entry, y = deck.table[each.set], rows[each.measured]
    while True:
        a, g, h = coefficients(sums, entry, skew)
        if h != 0.0:  # y is at the centre, which is then scale * y
            scalars[each.a], scalars[each.b], rows[each.against] = entry.scale - 1.0, h, deck.direction
            return k
        if skew is not None or each.link == 0.0:
            scalars[each.a], scalars[each.b], rows[each.against] = -a, a - g, c
            return k
        k, weight, v = k + _ONE, each.link * a, c
        each = deck.instructions[k]
        entry = deck.table[each.set]
        c = address(deck.vectors, entry.row)
        sums = run_link(y, v, weight, (c, deck.vectors.shape[1], 1.0), None)


@inline
def _flats(k: Any, sums: Any, c: int, deck: Deck, rows: Any) -> Any:
    """Finish projection k onto the flat with normal c, and do the chain after it. Return the last instruction."""
    each = deck.instructions[k]
    entry, y = deck.table[each.set], rows[each.measured]
    while each.link != 0.0:
        k, weight, v = k + _ONE, each.link * _shift(entry, total(sums[0] + sums[1])), c
        each = deck.instructions[k]
        entry = deck.table[each.set]
        c = address(deck.vectors, entry.row)
        sums = run_link(y, v, weight, (c, deck.vectors.shape[1], 1.0), True)
    _note_flat(each, entry, total(sums[0] + sums[1]), c, rows, deck.scalars)
    return k


@inline
def _shift(entry: Any, along: float) -> float:
    return min(max(along, entry.lower), entry.upper) - along


@inline
def _note_flat(each: Any, entry: Any, along: float, v: int, rows: Any, scalars: Array) -> None:
    scalars[each.b], rows[each.against] = _shift(entry, along), v


_variants: dict[tuple[bool, ...], Callable[..., tuple[int, float, bool]]] = {}


def player(deck: Deck, skew: Any, sparse: Any, team: Any) -> Callable[..., tuple[int, float, bool]]:
    """`play`, compiled for the types of these arguments. Finding them at each call takes longer than a small solve.

    The types are the same for every deck, so only the arguments that may be None tell one variant from another.
    """
    variant = skew is None, sparse is None, team is None
    if variant not in _variants:
        types = map(numba.typeof, (deck, skew, sparse, team, 0, 0, 0.0, 0))
        _variants[variant] = play.compile(tuple(types))  # type: ignore[attr-defined]
    return _variants[variant]
