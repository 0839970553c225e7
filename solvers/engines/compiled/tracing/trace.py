"""The programs of a scheme's step and of its solution."""

import contextlib
import contextvars
import functools
import os
import random
import sys
import threading
import traceback
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from types import FrameType
from typing import Any

import numpy as np

from ....arrays import Array
from ....methods import Scheme
from ....sets import Set
from ..program import Block, Index, TracedProgram
from ..refusal import FOR_DRAWS, NotCompiled
from . import arithmetic_rules, axis_rules  # noqa: F401  (they fill the table of rules)
from .lanes import USE_STACK
from .numbers import Numbers
from .operands import vectors_of
from .traced import ALLOWED
from .tracer import Provoked, StepTracer, describe, is_users
from .vectors import Vectors

_RETRIES = 8  # each finds one more array of weights. Without a limit, a step could take a trace for each set


class Tracing:
    """Traces a scheme on `sets`, whose iterate has this shape. A `trusted` scheme skips the slower checks."""

    def __init__(self, scheme: Scheme, sets: Sequence[Set], shape: tuple[int, ...], trusted: bool) -> None:
        self._scheme, self._shape, self._trusted = scheme, shape, trusted
        self._indices = {id(item): index for index, item in enumerate(sets)}
        self._constants: dict[bytes, int] = {}

    @property
    def constants(self) -> list[Array]:
        """The vectors that the programs so far refer to."""
        return [np.frombuffer(entries) for entries in self._constants]

    def step(self) -> TracedProgram:
        def step(x: Any) -> Any:
            index = Numbers(x.tracer, x.tracer.add(Index()), of_index=True) if self._scheme.indexed else 0
            return self._scheme.advance(x, index)

        return self._program(step, self._shape)

    def solution(self) -> TracedProgram:
        return self._program(self._scheme.solution, self._shape[-1:])

    def _program(
        self,
        function: Callable[[Any], Any],
        result: tuple[int, ...],
        weights: frozenset[bytes] = frozenset(),
        retries: int = _RETRIES,
    ) -> TracedProgram:
        """Trace a function. `weights` are the constants that earlier traces took for vectors, and then refused."""
        new_tracer = functools.partial(StepTracer, self._shape[-1], self._indices, self._constants, weights)
        try:
            program = self._trace(function, result, tracer := new_tracer(lanes=2))
        except NotCompiled:
            if not retries or tracer.suspects <= weights:
                raise
            return self._program(function, result, weights | tracer.suspects, retries - 1)
        if tracer.used_lanes and program != self._trace(function, result, new_tracer(lanes=3)):
            raise NotCompiled(f"it reads the shape of an array that np.array made of vectors. {USE_STACK}")
        for site in () if self._trusted else tracer.fallible:
            provoking = new_tracer(lanes=2)
            provoking.provoke_at = site
            with contextlib.suppress(Provoked):  # if the step catches it first, the trace ends in a refusal
                self._trace(function, result, provoking)
        self._constants = tracer.constants
        return program

    def _trace(self, function: Callable[[Any], Any], result: tuple[int, ...], tracer: StepTracer) -> TracedProgram:
        blocks = np.arange(np.prod(self._shape[:-1], dtype=int)).reshape(*self._shape[:-1], 1)
        try:
            call = functools.partial(function, Vectors(tracer, tracer.each(Block, blocks)))
            value = call() if self._trusted else _refusing_fresh_draws(call, tracer)
            cells = vectors_of(tracer, value)
        except Provoked:
            raise
        except Exception as error:
            raise NotCompiled(tracer.refusal or _failure(error, tracer)) from None
        if tracer.refusal:  # which the step caught
            raise NotCompiled(tracer.refusal)
        if cells.shape[:-1] != result[:-1]:
            raise NotCompiled(f"its result does not have shape {result} when it is recorded. {USE_STACK}")
        return TracedProgram(tuple(tracer.nodes), tuple(cells.flat))


def _refusing_fresh_draws(call: Callable[[], Any], tracer: StepTracer) -> Any:
    """Return call(), and note a refusal if it makes a random generator of its own.

    Such a generator leaves no state behind, and the tape would repeat its draws. NumPy's generators take their entropy
    from os.urandom, and Python's take it in a method of their own. A profiling hook sees both calls.
    """

    def watch(frame: FrameType, event: str, called: Any) -> None:
        if event == "c_call" and (called is os.urandom or isinstance(getattr(called, "__self__", None), random.Random)):
            tracer.note_refusal("draws random numbers", FOR_DRAWS)

    def watched_call() -> Any:
        sys.setprofile(watch)
        try:
            return call()
        finally:
            sys.setprofile(None)

    if sys.getprofile() is None and threading.getprofile() is None:
        return watched_call()
    # A profiler is running, and its hook could not be put back. Each thread has a hook of its own.
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(contextvars.copy_context().run, watched_call).result()


def _failure(error: BaseException, tracer: StepTracer) -> str:
    """The cause of a refusal, from an error that the stand-ins led to but did not see."""
    frames = list(traceback.walk_tb(error.__traceback__))
    last = max((place for place, (frame, _) in enumerate(frames) if is_users(frame)), default=0)
    if frames[last + 1 :]:
        what, remedy = f"calls {frames[last + 1][0].f_code.co_name}, which needs real arrays", ALLOWED
    elif tracer.used_lanes:
        what = "mixes vectors with a real array, as X[i] = x does with X from np.empty, or np.array([x, y]) - x0"
        remedy = "Make arrays of vectors with np.stack, or with np.empty_like from the iterate"
    else:
        what, remedy = f"does something that needs real arrays, and raised {type(error).__name__}", ALLOWED
    return describe(what, remedy, reversed(frames))
