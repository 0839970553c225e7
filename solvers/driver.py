"""The one loop that stops, counts and records, for every method and engine."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, Protocol, cast

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, checked
from .methods import METHODS, Method, canonical_name, check_parameters
from .numba_engine import KERNELS, compiler_is_off
from .numpy_engine import SchemeRun
from .pack import Pack
from .sets import Ball, Projectable, Set, Sphere, as_sets

Status = Literal["converged", "max_iter", "non_finite"]
ENGINES = ("auto", "numpy", "numba")


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """How a solve ended. "converged" says that a step was below eps, not that `solution` is feasible."""

    solution: Array
    x: Array  # the last iterate
    iterations: int
    projections: int  # onto single sets, in the iterations
    status: Status
    engine: str
    steps: Array | None  # the norm of each step, if asked for


class Run(Protocol):
    """A method under way, on either engine."""

    projections: int

    def advance(self, eps: float, limit: int) -> tuple[int, float]:
        """Take 1 to `limit` steps, none after one that stops the run. Return the count and the last norm."""

    def iterate(self) -> Array: ...

    def solution(self, x: Array) -> Array: ...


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
    **parameters: Any,
) -> Result:
    """Look for a point in all of `sets`, from x0, until a step is shorter than eps (Section 5).

    `method` is a built-in name in any letter case, or a function (sets, x0) -> Scheme. It receives
    `parameters`. `callback` gets a copy of each new iterate, and `history` fills `Result.steps`.
    """
    members, x0 = as_sets(sets), checked(x0, "x0")
    if x0.ndim == 0:
        raise ValueError(f"x0 must be a vector, not a single number: write [{x0}]")
    for index, member in enumerate(members):
        try:
            member._check(x0.shape)
        except ValueError as error:
            raise ValueError(f"x0 does not fit set {index}: {error}") from None
    if (eps := float(checked(eps, "eps", 0))) < 0:
        raise ValueError(f"eps must not be negative, but is {eps}")
    if (cap := float(checked(max_iter, "max_iter", 0))) < 1 or cap % 1:
        raise ValueError(f"max_iter must be a whole number of at least 1, not {max_iter!r}")
    function = method if callable(method) else METHODS.get(canonical_name(str(method)) or "")
    if function is None:
        raise ValueError(f"unknown method {method!r}: choose from {', '.join(METHODS)}")
    check_parameters(function, parameters, len(members))
    # A kernel would bypass a `project` of a set's own: a subclass's, or one that counts its calls.
    plain = all(type(member) in (Ball, Sphere) and "project" not in vars(member) for member in members)
    engine = choose_engine(engine, function, plain)
    run = start(function, members, x0, engine, parameters)
    steps: list[float] = []

    def observe(step: float) -> None:
        steps.append(step)
        if callback is not None:
            callback(run.iterate())

    iterations, status = drive(run, eps, int(cap), observe if history or callback is not None else None)
    x, solution = finish(run)
    return Result(
        solution=solution,
        x=x,
        iterations=iterations,
        projections=run.projections,
        status=status if np.isfinite(solution).all() else "non_finite",
        engine=engine,
        steps=np.array(steps) if history else None,
    )


def choose_engine(engine: str, method: Method, balls_and_spheres: bool = True) -> str:
    """Resolve "auto", and refuse a kernel that does not exist."""
    if engine not in ENGINES:
        raise ValueError(f"unknown engine {engine!r}: choose from {', '.join(ENGINES)}")
    if engine != "numpy" and compiler_is_off():
        if engine == "numba":
            raise ValueError("engine numba cannot run while NUMBA_DISABLE_JIT is set: use engine auto")
        return "numpy"
    compiled = balls_and_spheres and any(method is known for known in KERNELS)
    if engine == "numba" and not compiled:
        names = ", ".join(name for name, known in METHODS.items() if known in KERNELS)
        raise ValueError(f"engine numba has kernels only for {names}, on plain balls and spheres: use engine auto")
    return "numba" if compiled and engine != "numpy" else "numpy"


def start(method: Method, sets: Pack | list[Set], x0: Array, engine: str, parameters: Mapping[str, Any]) -> Run:
    if engine == "numpy":
        return SchemeRun(method, sets, x0, parameters)
    pack = sets if isinstance(sets, Pack) else Pack.of(cast(list[Ball | Sphere], sets))
    return KERNELS[method](pack, x0, **parameters)


@np.errstate(all="ignore")  # the status reports it
def drive(run: Run, eps: float, max_iter: int, observe: Callable[[float], None] | None = None) -> tuple[int, Status]:
    """Iterate to the stop. The count includes the step that passed the test."""
    iterations = 0
    while iterations < max_iter:
        done, step = run.advance(eps, max_iter - iterations if observe is None else 1)
        iterations += done
        if observe is not None:
            observe(step)
        if not math.isfinite(step):
            return iterations, "non_finite"
        if step < eps:
            return iterations, "converged"
    return iterations, "max_iter"


@np.errstate(all="ignore")
def finish(run: Run) -> tuple[Array, Array]:
    """The last iterate and the solution."""
    x = run.iterate()
    return x, run.solution(x)
