"""Users' methods in compiled code. Each is recorded on its instance's own sets, and its runs are audited."""

import functools
import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...arrays import Array
from ...methods import Method
from ...sets import Set
from ..driver import PreparedRun
from ..numpy_engine import Built
from .audit import Audit, Lockstep
from .pack import Pack
from .program import TracedProgram
from .refusal import NotCompiled
from .runs import Recording, TapeRun
from .scheduling.schedule import schedule
from .state import State
from .tape import Tape
from .tape_cache import TapeCache
from .tracing.trace import Tracing

_tapes = TapeCache[Tape]()  # a key is all that `schedule` is given, so nothing carries over between instances


def prepare(method: Method, pack: Pack, x0: Array, parameters: Mapping[str, Any], force: bool) -> PreparedRun:
    """Record a user's method. Raise NotCompiled unless the tape is sure to do what the method does.

    With `force`, a step that changes some state is compiled all the same, and each of its steps is checked. So state
    that does no harm, such as a count of calls, does not stop it.
    """
    sets = list(pack)
    outside = State(method, {"the method": method})
    built = Built(method, sets, x0, parameters)
    cpu_begun = time.thread_time()
    begun = time.perf_counter()
    built.build()
    seconds = time.perf_counter() - begun
    cpu_seconds = time.thread_time() - cpu_begun
    state = State(method, {"its step": built.scheme.step, "its solution": built.scheme.solution}, deep=True)
    recording = _record(built, sets, pack, state, force)
    if not _prepares_vectors(recording, x0):
        seconds = cpu_seconds = 0.0  # putting a step together is a part of recording, as it is for a built-in method
    if force and (cause := state.impurity()):
        outside.restore()
        built = Built(method, sets, x0, parameters).build()  # anew, as recording has changed its state
        recording = recording._replace(solution=built.solution)
        audit: Any = functools.partial(Lockstep, built, pack, cause)
    else:
        audit = functools.partial(Audit, built, pack, state, force)
    start = functools.partial(TapeRun, recording, pack)
    return PreparedRun(start, "numba", seconds=seconds, audit=audit, cpu_seconds=cpu_seconds)


def _record(built: Built, sets: list[Set], pack: Pack, state: State, force: bool) -> Recording:
    def check_state() -> None:
        if (cause := state.impurity()) and (not force or state.drew()):
            raise NotCompiled(cause)

    if built.start.shape[-1:] != (pack.dim,):
        raise NotCompiled(f"its iterate has shape {built.start.shape}. Make it a vector like x0, or a stack of those")
    check_state()  # before anything moves an iterator, which could not be put back
    before = built.projections
    built.step(built.start.copy(), 0)  # an ordinary bug raises its own error here, and is not taken for a refusal
    projections = built.projections - before
    if built.escaped:
        raise NotCompiled("it sends its sets to other processes. Project in the step itself")
    check_state()

    tracing = Tracing(built.scheme, sets, built.start.shape, trusted=False)
    try:
        step = tracing.step()
        if force and state.impurity() and step != tracing.step():
            raise NotCompiled("it records differently each time")
    except NotCompiled as refusal:
        raise NotCompiled(state.impurity() or refusal.cause) from None
    solution = _traced_solution(tracing)
    check_state()
    if force and state.impurity():
        solution = None  # it may read that state
    tape = _tapes.get(
        (step, solution, pack.kinds), len(step.nodes) // 2, lambda: schedule(step, solution, pack.kinds, 1)
    )
    return Recording(tape, built.start, projections, before, tracing.constants, built.solution)


def _traced_solution(tracing: Tracing) -> TracedProgram | None:
    """The solution's program, or None. A solution need not be on the tape, but is quicker to check there."""
    try:
        return tracing.solution()
    except NotCompiled:
        return None


def _prepares_vectors(recording: Recording, x0: Array) -> bool:
    """Whether the method projects before its first step, or its start or its tape has a vector of its own making."""
    vectors = *recording.constants, *recording.start.reshape(-1, len(x0))
    own_vectors = not all(np.array_equal(vector, x0) or (vector == vector[0]).all() for vector in vectors)
    return bool(recording.projections_before or own_vectors)
