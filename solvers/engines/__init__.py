"""Choosing the engine that runs a method."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from ..arrays import Array
from ..methods import Method, declaration, is_compiled
from ..sets import Set
from .compiled import built_in_methods, user_methods
from .compiled.pack import Pack
from .compiled.refusal import NotCompiled
from .compiled.runs import compiler_is_off
from .compiled.state import State
from .driver import PreparedRun
from .numpy_engine import SchemeRun

T = TypeVar("T")

ENGINES = ("auto", "numpy", "numba")


def choose_engine(engine: str, method: Method, simple_sets: bool = True) -> str:
    """Resolve "auto", and refuse "numba" where it cannot run."""
    if engine not in ENGINES:
        raise ValueError(f"unknown engine {engine!r}: choose from {', '.join(ENGINES)}")
    if not is_compiled(method):
        obstacle = "runs only methods marked @compiled, as all built-in ones but andersonP are"
    elif not simple_sets:
        obstacle = "takes only plain balls, spheres, hyperplanes, half-spaces, slabs and boxes, of vectors"
    elif compiler_is_off():
        obstacle = "cannot run while NUMBA_DISABLE_JIT is set"
    else:
        return "numpy" if engine == "numpy" else "numba"
    if engine == "numba":
        raise ValueError(f"engine numba {obstacle}: use engine auto")
    return "numpy"


def threads_for(method: Method, engine: str, threads: int) -> int:
    """How many of `threads` a method can use."""
    declared = declaration(method)
    return threads if engine == "numba" and declared and declared.parallel else 1


def prepare(
    method: Method, sets: Sequence[Set], x0: Array, engine: str, parameters: Mapping[str, Any], threads: int = 1
) -> PreparedRun:
    """Make a method ready to run. Only sets in a `Pack` can run compiled.

    Preparing, and the audit of a run, may raise NotCompiled: see `with_numpy_fallback`.
    """
    if choose_engine(engine, method, isinstance(sets, Pack)) == "numba":
        import numba  # noqa: F401  (only the import shows whether a .numba_config.yaml switches numba off)
    if choose_engine(engine, method, isinstance(sets, Pack)) == "numpy":
        return PreparedRun(functools.partial(SchemeRun, method, list(sets), x0, parameters), "numpy")
    assert isinstance(sets, Pack)
    if declaration(method):
        most = 1 if sets.sparse else len(sets)  # threads could not scatter into one row
        return built_in_methods.prepare(method, sets, x0, parameters, threads_for(method, "numba", min(threads, most)))
    return user_methods.prepare(method, sets, x0, parameters, force=engine == "numba")


def with_numpy_fallback(
    attempt: Callable[[str], T], engine: str, method: Method, tell: Callable[[str], None], others: Sequence[Any] = ()
) -> T:
    """Return attempt(engine). If "auto" cannot compile the method after all, call tell(why) and start again on NumPy.

    Whatever the first attempt changed through the method, or through the caller's `others` functions, is put back.
    """
    if engine != "auto" or not is_compiled(method):
        return attempt(engine)
    before = None if declaration(method) else State(method, {"the method": (method, *others)})
    try:
        return attempt(engine)
    except NotCompiled as refusal:
        if before:
            before.restore()
        tell(f"it cannot be compiled, so it runs on NumPy: {refusal.cause}")
    return attempt("numpy")
