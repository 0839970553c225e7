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


class _Default:
    """Stands for a keyword of `solve` that was not given. `help` shows it as the value that then applies."""

    def __init__(self, value: object) -> None:
        self.value = value

    def __repr__(self) -> str:
        return repr(self.value)


_STEP: Any = _Default("step")
_ONE_THREAD: Any = _Default(1)


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """What `solve` returns.

    Attributes:
        solution: The answer, shaped like x0.
        x: The last iterate. It may differ from the solution, and may be a stack of points.
        iterations: The steps taken, including the step that met the stopping rule.
        projections: The projections onto single sets that those steps made.
        status: "converged" if the stopping rule was met, "max_iter", or "non_finite" after a NaN or an overflow. Under
            the default rule, "converged" means a short step, which does not prove that the solution is in the sets.
        engine: "numpy" or "numba", whichever ran.
        steps: The norm of each step if `history` was set, or else None.
        threads: The number of threads that were used.
    """

    solution: Array
    x: Array
    iterations: int
    projections: int
    status: Status
    engine: str
    steps: Array | None
    threads: int = 1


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
    stop: Stop = _STEP,
    threads: int = _ONE_THREAD,
    **parameters: Any,
) -> Result:
    """Look for a point in the intersection of `sets`, with a projection method.

    >>> from cycdr.solvers import Ball, HalfSpace, solve
    >>> solve([Ball([0, 0], 5), HalfSpace([-1, 0], 0)], x0=[6, 8], method="cycP").solution
    array([3., 4.])

    Args:
        sets: The closed sets, such as Ball, Box or Hyperplane. Any object with a method project(x) will do.
        x0: The starting point. It is not modified.
        method: A function (sets, x0, **parameters) that returns a Scheme, or one of these names, in any letter case.
            Douglas-Rachford methods: cycDR, avgDR, anchoredDR, CDRlambda, rsetsDR.
            Projection methods: cycP, avgP, andersonP, dykstra.
            In the product space: DR, CRM, malitskyTam.
            For exactly two sets: twoSetDR, twoSetCRM.
        eps: The run stops once the measure that `stop` names is below this.
        max_iter: The most steps to take.
        engine: "numpy" runs the method as it is written. "numba" runs it compiled, which takes some seconds the first
            time, and needs balls, spheres, hyperplanes, half-spaces, slabs or boxes. "auto" compiles where it can.
        callback: A function that is called with a copy of each new iterate.
        history: Whether to keep the norm of each step, in Result.steps.
        stop: "step" is the norm of the last step, as in Section 5 of the paper. "violation" is the largest distance
            from the solution to a set, and "gap" the Euclidean norm of those distances. A function of the solution
            stops the run by returning true.
        threads: The number of threads for DR, avgDR and avgP, when they run compiled.
        **parameters: Passed to the method. The built-in methods take these, shown with their defaults:
            cycDR: relaxation=0, in [0, 1).
            cycP: omega=1, in (0, 2).
            cycDR and cycP: order="cyclic", or "shuffled", "random", "weighted" or a list of indices; and seed=0.
            CDRlambda: lam=0.5, in [0, 1].
            rsetsDR: r=3, from 2.
            malitskyTam: gamma=0.9, in (0, 1).
            andersonP: memory=10, from 0.

    Returns:
        A Result. Check its `status` before you use its `solution`.

    Raises:
        ValueError, TypeError: If the input is invalid.
    """
    members, x0 = checked_problem(sets, x0)
    eps = number(eps, "eps")
    if eps < 0:
        raise ValueError(f"eps must not be negative, but is {eps}")
    max_iter = _count(max_iter, "max_iter")
    function = method if callable(method) else METHODS.get(canonical_name(str(method)) or "")
    if function is None:
        raise ValueError(f"unknown method {method!r}: choose from {', '.join(METHODS)}")
    options = _solve_options({"stop": stop, "threads": threads}, function, parameters)
    check_parameters(function, parameters, len(members))
    packed = Pack.of(members, x0.shape) or members
    rule = rule_of(options["stop"], packed)
    threads = _count(options["threads"], "threads")

    def attempt(engine: str) -> Result:
        with np.errstate(all="ignore"):  # the status reports a NaN or an overflow
            prepared = prepare(function, packed, x0, engine=engine, parameters=parameters, threads=threads)
            return run_to_end(prepared, rule, eps, max_iter=max_iter, callback=callback, history=history)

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
    """Start a run, and drive it until it stops. The arguments after `rule` are as in `solve`."""
    run = prepared.start()
    steps: list[float] = []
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
    """The value of each of `keywords` for `solve` itself.

    A keyword that was given, and that the method accepts, is added to `parameters`. `solve` then uses its default.
    """
    options = {"stop": _STEP.value, "threads": _ONE_THREAD.value}
    for name, value in keywords.items():
        if isinstance(value, _Default):
            continue
        try:
            inspect.signature(method).bind_partial("sets", "x0", **{name: value})
            parameters[name] = value
        except TypeError:
            options[name] = value
    return options
