"""`solve`: from sets, a start and a method to a `Result`."""

import inspect
import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, checked, number
from .engines import prepare, with_numpy_fallback
from .engines.compiled.pack import Pack
from .engines.driver import Driver, PreparedRun, Status
from .engines.stopping import Rule, Stop, rule_of
from .methods import METHODS, Method, canonical_name, declaration
from .methods.orders import STALLS, draws_independently
from .methods.parameters import check_parameters
from .sets import Projectable, Set, as_sets

_UNSET: Any = object()


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """How a solve ended. "converged" says that the stopping rule was met. A short step does not prove feasibility."""

    solution: Array
    x: Array  # the last iterate
    iterations: int
    projections: int  # onto single sets, in the iterations
    status: Status
    engine: str
    steps: Array | None  # the norm of each step, if asked for
    threads: int = 1  # those that were used


def solve(
    sets: Iterable[Projectable],
    x0: ArrayLike,
    method: str | Method = "cycDR",
    eps: float = 1e-6,
    max_iter: int = 1000,
    engine: str = "auto",
    *,
    callback: Callable[[Array], object] | None = None,
    history: bool = False,
    stop: Stop = _UNSET,
    threads: int = _UNSET,
    **parameters: Any,
) -> Result:
    """Look for a point in all of `sets`, from x0, until the measure named by `stop` is below eps.

    `method` is a built-in name in any letter case, or a function (sets, x0) -> Scheme. It receives
    `parameters`. `stop` is "step" (the default, of Section 5), "violation", "gap", or a function of the solution
    that returns a bool. `callback` gets a copy of each new iterate, and `history` fills `Result.steps`.
    DR, avgDR and avgP use `threads` when they run compiled.
    """
    members, x0 = checked_problem(sets, x0)
    if (eps := number(eps, "eps")) < 0:
        raise ValueError(f"eps must not be negative, but is {eps}")
    cap = _count(max_iter, "max_iter")
    function = method if callable(method) else METHODS.get(canonical_name(str(method)) or "")
    if function is None:
        raise ValueError(f"unknown method {method!r}: choose from {', '.join(METHODS)}")
    options = _solve_options({"stop": stop, "threads": threads}, function, parameters)
    check_parameters(function, parameters, len(members))
    packed = Pack.of(members, x0.shape) or members
    rule, team = rule_of(options.get("stop", "step"), packed), _count(options.get("threads", 1), "threads")

    def attempt(engine: str) -> Result:
        with np.errstate(all="ignore"):  # the status reports it
            return run_to_end(
                prepare(function, packed, x0, engine, parameters, team), rule, eps, cap, callback, history
            )

    def warn(why: str) -> None:
        name = method if isinstance(method, str) else getattr(method, "__name__", "the method")
        warnings.warn(f"{name}: {why}", stacklevel=4)

    if declaration(function) and rule is None and eps and draws_independently(parameters.get("order")):
        warnings.warn(f'{STALLS}: use stop="violation"', stacklevel=2)
    return with_numpy_fallback(attempt, engine, function, warn, (callback, stop))


def run_to_end(
    prepared: PreparedRun,
    rule: Rule | None,
    eps: float,
    max_iter: int,
    callback: Callable[[Array], object] | None = None,
    history: bool = False,
) -> Result:
    run, steps = prepared.start(), list[float]()
    audits = [prepared.audit(run)] if prepared.audit else []
    driver = Driver(run, max_iter, rule, audits)
    while (status := driver.status(eps)) is None:
        driver.advance(eps, 1 if history or callback is not None else math.inf)
        if history:
            steps.append(driver.step)
        if callback is not None:
            callback(run.iterate())
        if callback is not None or rule and rule.name == "test":
            for audit in audits:
                audit.after_caller()
    for audit in audits:
        audit.conclude(driver.iterations)
    solution = run.solution()
    return Result(
        solution=solution,
        x=run.iterate(),
        iterations=driver.iterations,
        projections=run.projections,
        status=status if np.isfinite(solution).all() else "non_finite",
        engine=prepared.engine,
        threads=prepared.threads,
        steps=np.array(steps) if history else None,
    )


def _count(value: Any, name: str) -> int:
    if (count := number(value, name)) < 1 or count % 1:
        raise ValueError(f"{name} must be a whole number of at least 1, not {value!r}")
    return int(count)


def checked_problem(sets: Iterable[Projectable], x0: ArrayLike) -> tuple[list[Set], Array]:
    members, x0 = as_sets(sets), checked(x0, "x0")
    if x0.ndim == 0:
        raise ValueError(f"x0 must be a vector, not a single number: write [{x0}]")
    for index, member in enumerate(members):
        try:
            member._check(x0.shape)
        except ValueError as error:
            raise ValueError(f"x0 does not fit set {index}: {error}") from None
    return members, x0


def _solve_options(keywords: dict[str, Any], method: Method, parameters: dict[str, Any]) -> dict[str, Any]:
    """The given keywords that are for the driver. A keyword that the method accepts joins `parameters` instead."""
    ours = {}
    for name, value in keywords.items():
        if value is not _UNSET:
            try:
                inspect.signature(method).bind_partial("sets", "x0", **{name: value})
                parameters[name] = value
            except TypeError:
                ours[name] = value
    return ours
