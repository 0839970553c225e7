"""The built-in methods by name. Each declares itself, with `built_in`, above its formula."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

from .scheme import M, Method

# Called with a parameter's name, its value, and the number of sets if that is known. It raises ValueError.
Check = Callable[[str, Any, int | None], object]


@dataclass(frozen=True, kw_only=True)
class BuiltIn:
    checks: Mapping[str, Check] = field(default_factory=dict)  # one for each parameter
    parallel: bool = False  # its projections do not wait for each other, so threads can share them
    arrays: int = 0  # how many N x n arrays a compiled run holds at its peak, beside the sets
    set_count: int | None = None  # the number of sets that it needs, if it does not take any number


METHODS: dict[str, Method] = {}
DECLARED: dict[str, BuiltIn] = {}


def built_in(name: str, **facts: Any) -> Callable[[M], M]:
    """A decorator that registers a method under `name`. `facts` are the fields of `BuiltIn`."""

    def declare(method: M) -> M:
        METHODS[name], DECLARED[name] = method, BuiltIn(**facts)
        return method

    return declare


def declaration(method: Method) -> BuiltIn | None:
    """What a built-in method has declared, or None for a user's method."""
    return next((DECLARED[name] for name, known in METHODS.items() if known is method), None)


def canonical_name(name: str) -> str | None:
    """The name of a built-in method as METHODS spells it, from any letter case."""
    return next((known for known in METHODS if known.lower() == name.lower()), None)


def check_set_count(needed: int | None, count: int | None) -> None:
    """Raise ValueError if a method needs another number of sets than `count`. None stands for any number."""
    if needed is not None and count is not None and count != needed:
        raise ValueError(f"the method takes exactly {needed} sets, not {count}. cycDR, DR and CRM take any number")


def between(low: float, high: float, *, ends: bool = False) -> Check:
    if ends:
        return _number(Real, f"a number in [{low}, {high}]", lambda value: low <= value <= high)
    return _number(Real, f"a number in ({low}, {high})", lambda value: low < value < high)


def integer_from(least: int) -> Check:
    return _number(Integral, f"a whole number from {least}", lambda value: value >= least)


def _number(kind: type, words: str, holds: Callable[[Any], bool]) -> Check:
    def check(name: str, value: Any, count: int | None) -> None:
        if isinstance(value, bool) or not isinstance(value, kind) or not holds(value):
            raise ValueError(f"{name} must be {words}, not {value!r:.60}")

    return check
