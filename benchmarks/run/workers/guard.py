"""Calls in a child process, which is killed if its heartbeats stop. Nothing gentler ends a call that hangs in C code.

A worker keeps a single child. Killing the worker itself would break its pool, and cost the other workers' trials.
"""

import contextlib
import functools
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any, TypeVar

from ...trial.clock import on_compiling
from . import environment
from .lifetime import kill_descendants, serve

T = TypeVar("T")

_DRIFT_SECONDS = 0.2  # how far the parent's count of the time used may be off, before the child corrects it


class HeartbeatTimeout(Exception):
    """The child sent no heartbeat within its limit."""


class Died(Exception):
    """The child ended without an answer."""


def call(function: Callable[[Callable[[float], None]], T], limit: float) -> T:
    """Return function(heartbeat), called in the child.

    After heartbeat(used), the function has `limit - used` seconds to call it again or to return. There is no limit
    before the first heartbeat, or while numba compiles.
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
            [sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment.for_child()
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
        deadline: float | None = None
        while True:
            try:
                kind, value = self._messages.get(timeout=1 if deadline is None else 0.1)
            except queue.Empty:
                if self.process.poll() is not None:  # its own children may be holding the pipe open
                    raise Died from None
                if deadline is not None and time.monotonic() > deadline:
                    raise HeartbeatTimeout from None
                continue
            if kind == "return":
                return value
            if kind == "raise":
                raise value
            deadline = None if kind == "suspend" else time.monotonic() + limit - value

    def kill(self) -> None:
        kill_descendants(self.process.pid)
        self.process.kill()
        self.process.wait()


_child = functools.cache(_Child)


class _Replies:
    """What the child sends to its parent: heartbeats, and the answer to each call."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe = pipe
        self._pid = os.getpid()
        self._used: float | None = None  # at the last heartbeat of this call, if there was one
        self._origin: float | None = None  # the time from which the parent counts the limit, if it is counting

    def heartbeat(self, used: float) -> None:
        """Report that `used` seconds of the limit are spent. Nothing is sent while the parent's count is near that."""
        self._used = used
        origin = time.monotonic() - used
        if self._origin is None or abs(origin - self._origin) >= _DRIFT_SECONDS:
            self._origin = origin
            self._send("heartbeat", used)

    def compiling(self, starting: bool) -> None:
        """Suspend the limit while numba compiles."""
        is_fork = os.getpid() != self._pid  # a process of the user's own, which must not write to the pipe
        if is_fork or self._used is None:
            return
        if starting:
            self._origin = None
            self._send("suspend", None)
        else:
            self.heartbeat(self._used)

    def answer(self, kind: str, value: Any) -> None:
        """End the call. `kind` is "return" or "raise"."""
        self._used = None
        self._origin = None
        sys.stdout.flush()
        self._send(kind, value)

    def _send(self, kind: str, value: Any) -> None:
        self._pipe.write(pickle.dumps((kind, value)))
        self._pipe.flush()


def _serve(parent: int) -> None:
    """Answer calls, as the child, until the parent closes the pipe."""
    serve(parent)
    # The two pipes move to private descriptors. A method then reads nothing, and what it prints goes to stderr.
    calls = os.fdopen(os.dup(0), "rb")
    replies = _Replies(os.fdopen(os.dup(1), "wb"))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    on_compiling(replies.compiling)
    while True:
        try:
            function = pickle.load(calls)
        except EOFError:
            return
        try:
            result = function(replies.heartbeat)
        except Exception as error:
            replies.answer("raise", error)
        else:
            replies.answer("return", result)
