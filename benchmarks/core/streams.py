"""Standard output and error that outlast their reader, as in `cycdr run study.yaml | head`."""

import contextlib
import errno
import os
import sys
from collections.abc import Iterator
from typing import Any, TextIO

# Windows reports a pipe without a reader as an invalid argument.
_NO_READER = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)


class _Tolerant:
    """A text stream that discards its output once the reader of its pipe has gone."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            return self._stream.write(text)
        except OSError as error:
            self._discard_after(error)
            return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as error:
            self._discard_after(error)

    def _discard_after(self, error: OSError) -> None:
        """Point the descriptor at the null device, so that what is still buffered cannot fail when Python exits."""
        if error.errno not in _NO_READER:
            raise error
        with open(os.devnull, "wb") as null:
            os.dup2(null.fileno(), self._stream.fileno())


def tolerate_closed_pipes() -> None:
    """From now on, printing to a pipe without a reader does nothing, where it would raise BrokenPipeError."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is not None:
            setattr(sys, name, _Tolerant(stream))


@contextlib.contextmanager
def tolerating_closed_pipes() -> Iterator[None]:
    """Like `tolerate_closed_pipes`, but only within the block."""
    with contextlib.redirect_stdout(sys.stdout), contextlib.redirect_stderr(sys.stderr):  # which put them back
        tolerate_closed_pipes()
        try:
            yield
        finally:
            for stream in filter(None, [sys.stdout, sys.stderr]):
                with contextlib.suppress(OSError):  # such as a full disk, which the failed print has reported
                    stream.flush()
