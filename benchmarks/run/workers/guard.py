"""Calls in a child process, which is killed if it falls silent. Nothing gentler ends a call that hangs in C code.

A worker keeps a single child. Killing the worker itself would break its pool, and cost the other workers' trials.
"""

import contextlib
import functools
import math
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any, TypeVar

from joblib import ParallelBackendBase

from ...trial.clock import on_compiling
from .lifetime import kill_descendants, serve

T = TypeVar("T")

# The child gets the settings of a local worker, whatever a cluster's worker was started with.
_ENVIRONMENT = {"PYTHONHASHSEED": "0"} | dict.fromkeys(ParallelBackendBase.MAX_NUM_THREADS_VARS, "1")


class HeartbeatTimeout(Exception):
    """The child sent no pulse within its limit."""


class Died(Exception):
    """The child ended without an answer."""


def call(function: Callable[[Callable[[float], None]], T], limit: float) -> T:
    """Call function(pulse) in the child. After pulse(used), it has `limit - used` seconds to pulse again or return.

    There is no limit before its first pulse, or while numba compiles.
    """
    if _child().process.poll() is not None:
        _child.cache_clear()
    try:
        return _child().call(function, limit)
    except (HeartbeatTimeout, Died):
        _child().kill()
        _child.cache_clear()
        raise


class _Child:
    def __init__(self) -> None:
        code = f"import sys; sys.path[:] = {sys.path!a}; import {__name__} as guard; guard._serve({os.getpid()})"
        self.process = subprocess.Popen(
            [sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | _ENVIRONMENT
        )
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, args=(self.process.stdout,), daemon=True).start()

    def _listen(self, pipe: IO[bytes]) -> None:
        with pipe, contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._messages.put(pickle.load(pipe))
        self._messages.put(("raise", Died()))

    def call(self, function: Callable[..., T], limit: float) -> T:
        assert self.process.stdin is not None
        with contextlib.suppress(BrokenPipeError):
            pickle.dump(function, self.process.stdin)
            self.process.stdin.flush()
        deadline = math.inf
        while True:
            try:
                kind, value = self._messages.get(timeout=0.1 if deadline < math.inf else 1)
            except queue.Empty:
                if self.process.poll() is not None:  # its own children may be holding the pipe open
                    raise Died from None
                if time.monotonic() > deadline:
                    raise HeartbeatTimeout from None
                continue
            if kind == "return":
                return value
            if kind == "raise":
                raise value
            deadline = time.monotonic() + limit - value

    def kill(self) -> None:
        kill_descendants(self.process.pid)
        self.process.kill()
        self.process.wait()


_child = functools.cache(_Child)


def _serve(parent: int) -> None:
    """Answer calls, as the child. The two pipes are kept private, so what a method prints goes to standard error."""
    serve(parent)
    calls, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    origin = math.inf  # the time at which `used` was 0, as far as the parent knows
    used_last = -math.inf

    def send(kind: str, value: Any) -> None:
        answers.write(pickle.dumps((kind, value)))
        answers.flush()

    def heartbeat(used: float) -> None:
        nonlocal origin, used_last
        used_last, now = used, time.monotonic() - used
        if now != origin and not abs(now - origin) < 0.2:
            origin = now
            send("pulse", used)

    def compiling(starting: bool) -> None:
        nonlocal used_last
        if os.getpid() == own:  # not in a fork
            held = used_last
            heartbeat(-math.inf if starting else held)
            used_last = held

    own = os.getpid()
    on_compiling(compiling)
    with contextlib.suppress(EOFError):
        while True:
            function, origin, used_last = pickle.load(calls), math.inf, -math.inf
            try:
                answer = "return", function(heartbeat)
            except Exception as error:
                answer = "raise", error
            sys.stdout.flush()
            send(*answer)
