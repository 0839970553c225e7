"""The order in which a cyclic method visits the sets."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..operators import Operator
from .registry import whole_from
from .scheme import Sets

RANDOM_ORDERS = ("shuffled", "random")
STALLS = (
    "with order random, a sweep can miss the sets that are violated, so a short step may stop it far from a solution"
)

Order = Sequence[int] | str | None


def in_order(sweep: Callable[[Sets], Operator], sets: Sets, order: Order, seed: int) -> Operator:
    """The step that is `sweep` on the sets in this order. A random order is drawn anew for each step."""
    if not isinstance(order, str):
        return sweep([sets[i] for i in listed(order, len(sets))])
    rng = np.random.default_rng(seed)
    return lambda x: sweep([sets[i] for i in drawn(order, len(sets), rng)])(x)


def listed(order: Order, count: int) -> list[int]:
    """The indices in a fixed order. None is 0, 1, ..., and a random order is a rearrangement of that."""
    return list(range(count)) if order is None or isinstance(order, str) else [int(index) for index in order]


def drawn(order: str, count: int, rng: np.random.Generator) -> list[int]:
    """N independent uniform indices for "random", or a uniform permutation by Fisher and Yates's shuffle."""
    uniforms, indices = rng.random(count).tolist(), list(range(count))
    if order == "random":
        return [int(u * count) for u in uniforms]
    for i, u in enumerate(uniforms):
        j = int(u * (i + 1))
        indices[i], indices[j] = indices[j], indices[i]
    return indices


def is_random(order: object) -> bool:
    return isinstance(order, str) and order in RANDOM_ORDERS


def _check_order(name: str, order: Any, count: int | None) -> None:
    if isinstance(order, str) and not is_random(order):
        raise ValueError(f"order must be {', '.join(RANDOM_ORDERS)} or a list of indices, not {order!r:.80}")
    if order is not None and not isinstance(order, str) and count is not None:
        indices = np.asarray(order)
        if indices.ndim != 1 or indices.dtype.kind not in "iu" or set(indices.tolist()) != set(range(count)):
            raise ValueError(f"order must list every set from 0 to {count - 1}, and no other, not {order!r:.80}")


ORDER_CHECKS = {"order": _check_order, "seed": whole_from(0)}
