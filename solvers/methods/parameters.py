"""Checking a method's parameters before it runs."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from .registry import check_set_count, declaration
from .scheme import Method


def check_parameters(method: Method, parameters: Mapping[str, Any], count: int | None) -> None:
    """Raise ValueError unless `method` can be called with these parameters, on `count` sets if that is known."""
    try:
        check_call(method, ["sets", "x0"], parameters)
    except ValueError as error:
        raise ValueError(f"{error}. A method is stopped by eps and max_iter") from None
    declared = declaration(method)
    if declared:
        check_set_count(declared.set_count, count)
        for name, value in parameters.items():
            declared.checks[name](name, value, count)


def check_call(function: Callable[..., Any], leading: list[str], parameters: Mapping[str, Any]) -> None:
    """Raise ValueError unless `function` takes as many arguments as `leading` names, and then these parameters."""
    signature = inspect.signature(function)
    try:
        signature.bind(*leading, **parameters)
    except TypeError as error:
        known = ", ".join(list(signature.parameters)[len(leading) :]) or "none"
        raise ValueError(f"cannot call it on ({', '.join(leading)}): {error} (its parameters: {known})") from None
