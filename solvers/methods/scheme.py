"""What a method is: a function of (sets, x0) that returns a `Scheme`."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import numpy as np

from ..arrays import Array
from ..operators import Operator, identity
from ..sets import Projectable

Sets = Sequence[Projectable]


@dataclass(frozen=True)
class Scheme:
    """The iteration x <- step(x). A method is a function (sets, x0, **parameters) that returns one of these.

    Args:
        start: The first iterate. It may have another shape than x0, such as a stack of points.
        step: A function from an iterate to the next, of the same shape.
        solution: A function from an iterate to the answer, which is shaped like x0. The default is the iterate itself.
        indexed: Whether the step is called as step(x, k), with k = 0, 1, ...
    """

    start: Array
    step: Callable[..., Array]
    solution: Operator = identity
    indexed: bool = False

    def advance(self, x: Array, k: Any) -> Array:
        """Take step number k from x."""
        return self.step(x, k) if self.indexed else self.step(x)


Method = Callable[..., Scheme]
M = TypeVar("M", bound=Method)


def compiled(method: M) -> M:
    """Mark a method to run as compiled code. Use it as the decorator @compiled.

    That changes the method's time and nothing else, up to rounding. If its step cannot be compiled, `solve` warns why
    and runs it on NumPy.

    Args:
        method: A function (sets, x0, **parameters) that returns a Scheme. Its step may add, scale, stack and project
            vectors, and compute with their inner products and norms. It may not branch on those, or keep state.
    """

    @functools.wraps(method)
    def marked(*args: Any, **kwargs: Any) -> Scheme:
        return method(*args, **kwargs)

    vars(marked)["_cycdr_compiled"] = True
    return cast(M, marked)


def is_compiled(method: Method) -> bool:
    while isinstance(method, functools.partial):
        method = method.func
    return getattr(method, "_cycdr_compiled", False) is True


def blocks(x0: Array, count: int) -> Array:
    """The stack (x0, ..., x0) of `count` blocks."""
    return np.stack([x0] * count)


def mean_block(X: Array) -> Array:
    return X.mean(axis=0)
