"""Choosing the engine that runs a method."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from .arrays import Array
from .methods import METHODS, Method
from .numba_engine import KERNELS, compiler_is_off
from .numpy_engine import SchemeRun
from .pack import Pack
from .sets import Set

ENGINES = ("auto", "numpy", "numba")


class Run(Protocol):
    """A method under way, on either engine."""

    @property
    def projections(self) -> int: ...

    def advance(self, eps: float, limit: int) -> tuple[int, float]:
        """Take 1 to `limit` steps, none after one below eps or not finite. Return the count and the last norm."""

    def iterate(self) -> Array: ...

    def solution(self, x: Array) -> Array: ...


class Ready(NamedTuple):
    """A method on an instance, which can be run from its start any number of times."""

    start: Callable[[], Run]
    engine: str


def choose_engine(engine: str, method: Method, simple_sets: bool = True) -> str:
    """Resolve "auto", and refuse a kernel that does not exist."""
    if engine not in ENGINES:
        raise ValueError(f"unknown engine {engine!r}: choose from {', '.join(ENGINES)}")
    if engine != "numpy" and compiler_is_off():
        if engine == "numba":
            raise ValueError("engine numba cannot run while NUMBA_DISABLE_JIT is set: use engine auto")
        return "numpy"
    compiled = simple_sets and any(method is known for known in KERNELS)
    if engine == "numba" and not compiled:
        names = ", ".join(name for name, known in METHODS.items() if known in KERNELS)
        raise ValueError(f"engine numba has kernels only for {names}, on plain balls and spheres: use engine auto")
    return "numba" if compiled and engine != "numpy" else "numpy"


def prepare(method: Method, sets: Sequence[Set], x0: Array, engine: str, parameters: Mapping[str, Any]) -> Ready:
    """Only sets in a `Pack` can run compiled."""
    if choose_engine(engine, method, isinstance(sets, Pack) and sets.all_round) == "numpy":
        return Ready(functools.partial(SchemeRun, method, list(sets), x0, parameters), "numpy")
    return Ready(functools.partial(KERNELS[method], sets, x0, **parameters), "numba")
