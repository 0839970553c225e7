"""The order in which a cyclic method visits the sets."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..arrays import Array, checked, norm
from ..operators import Operator
from ..sets import Flat, Projectable
from .registry import integer_from
from .scheme import Sets

_INDEPENDENT = ("random", "weighted")
_RANDOM = ("shuffled", *_INDEPENDENT)
_NAMES = ("cyclic", *_RANDOM)
STALLS = (
    "a sweep of independent draws can miss the sets that are violated, so a short step may stop far from a solution"
)

Order = Sequence[int] | str | None


def is_random(order: object) -> bool:
    """Whether each sweep draws its own order."""
    return isinstance(order, str) and order in _RANDOM


def draws_independently(order: object) -> bool:
    """Whether a sweep is N independent draws, and so may leave sets out. Then `STALLS` applies to the step rule."""
    return isinstance(order, str) and order in _INDEPENDENT


def in_order(sweep: Callable[[Sets], Operator], sets: Sets, order: Order, seed: int) -> Operator:
    """Return the step sweep(sets in this order). A random order is drawn anew for each step."""
    if not is_random(order):
        return sweep([sets[i] for i in listed(order, len(sets))])
    rng, cumulative = np.random.default_rng(seed), cumulative_weights(sets) if order == "weighted" else None
    return lambda x: sweep([sets[i] for i in _drawn(str(order), rng.random(len(sets)), cumulative)])(x)


def listed(order: Order, count: int) -> list[int]:
    """The indices of an order that is given as a list. For any other order, they are 0, 1, ..., count - 1."""
    _check_order("order", order, count)  # a config is read before the count of a file's sets is known
    return list(range(count)) if order is None or isinstance(order, str) else [int(index) for index in order]


def cumulative_weights(sets: Sets) -> Array:
    """The running sums of |a_i|^2 / |A|_F^2, which are Strohmer and Vershynin's probabilities. The last sum is 1."""
    lengths = np.array([_length_of_normal(C, index) for index, C in enumerate(sets)])
    if not 0 < lengths.max() < np.inf:
        raise ValueError(f"order weighted cannot weigh the sets, as their longest normal has length {lengths.max()}")
    sums = np.cumsum((lengths / lengths.max()) ** 2)
    return sums / sums[-1]


def _length_of_normal(C: Projectable, index: int) -> float:
    if isinstance(C, Flat):
        return C._length
    if not hasattr(C, "normal"):
        raise ValueError(
            f"order weighted draws each set by the length of its normal, but set {index} has no normal: "
            "use only hyperplanes, half-spaces and slabs, or use order random"
        )
    return norm(checked(C.normal, f"the normal of set {index}").ravel())


def _drawn(order: str, uniforms: Array, cumulative: Array | None) -> list[int]:
    """The indices of a sweep, from a number in [0, 1) for each. The shuffle is Fisher and Yates's."""
    if cumulative is not None:
        return np.searchsorted(cumulative, uniforms, side="right").tolist()
    if order == "random":
        return (uniforms * len(uniforms)).astype(int).tolist()
    indices = list(range(len(uniforms)))
    for i, u in enumerate(uniforms.tolist()):
        j = int(u * (i + 1))
        indices[i], indices[j] = indices[j], indices[i]
    return indices


def _check_order(name: str, order: Any, count: int | None) -> None:
    if isinstance(order, str) and order not in _NAMES:
        raise ValueError(f"order must be {', '.join(_NAMES)} or a list of indices, not {order!r:.80}")
    if order is not None and not isinstance(order, str) and count is not None:
        indices = np.asarray(order)
        if indices.ndim != 1 or indices.dtype.kind not in "iu" or set(indices.tolist()) != set(range(count)):
            raise ValueError(f"order must list every set from 0 to {count - 1}, and no other, not {order!r:.80}")


ORDER_CHECKS = {"order": _check_order, "seed": integer_from(0)}
