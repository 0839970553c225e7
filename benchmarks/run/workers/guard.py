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
from typing import IO, Any, NamedTuple, TypeVar

import psutil

from ...trial.clock import on_compiling
from ...trial.measure import Heartbeat
from . import environment
from .lifetime import kill_descendants, serve

T = TypeVar("T")

_DRIFT_SECONDS = 0.2  # how far the parent's count of the time used may be off, before the child corrects it


class HeartbeatTimeout(Exception):
    """The child sent no heartbeat within its limit. It had used `seconds`, and had the CPU for `cpu_seconds`."""

    def __init__(self, seconds: float, cpu_seconds: float) -> None:
        self.seconds = seconds
        self.cpu_seconds = cpu_seconds


class Died(Exception):
    """The child ended without an answer."""


class _Beat(NamedTuple):
    """A heartbeat, as the child sends it."""

    used: float  # the seconds of the limit that are spent
    cpu_origin: float  # the reading of the child's CPU clock from which the CPU time within them counts
    pid: int  # on Windows, the process that the parent started may be only a launcher

    def cpu_seconds(self) -> float:
        """The CPU time from the origin until now. The parent can read it, also while the child hangs."""
        try:
            times = psutil.Process(self.pid).cpu_times()
        except psutil.NoSuchProcess:
            raise Died from None
        return max(times.user + times.system - self.cpu_origin, 0.0)


def call(function: Callable[[Heartbeat], T], limit: float) -> T:
    """Return function(heartbeat), called in the child.

    After heartbeat(used, used_cpu), the function has `limit - used` seconds to call it again or to return. There is no
    limit before the first heartbeat, or while numba compiles.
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
        beat: _Beat | None = None  # the last one, while the limit applies
        origin = 0.0
        while True:
            try:
                kind, value = self._messages.get(timeout=1 if beat is None else 0.1)
            except queue.Empty:
                if self.process.poll() is not None:  # its own children may be holding the pipe open
                    raise Died from None
                seconds = time.monotonic() - origin
                if beat and seconds > limit:
                    raise HeartbeatTimeout(seconds, min(beat.cpu_seconds(), seconds)) from None
                continue
            if kind == "return":
                return value
            if kind == "raise":
                raise value
            beat = value  # None suspends the limit
            if beat:
                origin = time.monotonic() - beat.used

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
        self._used: tuple[float, float] | None = None  # the arguments of this call's last heartbeat, if it had one
        self._origin: float | None = None  # the time from which the parent counts the limit, if it is counting

    def heartbeat(self, used: float, used_cpu: float) -> None:
        """Report that `used` seconds of the limit are spent. Nothing is sent while the parent's count is near that."""
        self._used = (used, used_cpu)
        origin = time.monotonic() - used
        if self._origin is None or abs(origin - self._origin) >= _DRIFT_SECONDS:
            self._origin = origin
            self._send("heartbeat", _Beat(used, cpu_origin=time.process_time() - used_cpu, pid=self._pid))

    def compiling(self, starting: bool) -> None:
        """Suspend the limit while numba compiles."""
        is_fork = os.getpid() != self._pid  # a process of the user's own, which must not write to the pipe
        if is_fork or self._used is None:
            return
        if starting:
            self._origin = None
            self._send("heartbeat", None)
        else:
            self.heartbeat(*self._used)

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
