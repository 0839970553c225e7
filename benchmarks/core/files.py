"""Writing files safely, also while another program holds them open."""

import contextlib
import itertools
import os
import time
from collections.abc import Iterator
from pathlib import Path

from .errors import warn


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    """Add the file's name to any OSError in the block. The error of a failed write or close has none."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None


def held_open(error: OSError) -> str:
    """A message that another program holds the file, as Excel does on Windows, or "" if `error` has another cause."""
    path = Path(error.filename or "")
    allowed = path.is_file() and os.access(path, os.R_OK | os.W_OK) and os.access(path.parent, os.W_OK)
    held = allowed and isinstance(error, PermissionError)
    return f"{path} seems to be open in another program, such as Excel" if held else ""


def append(path: Path, text: str) -> None:
    """Add `text` to the file. While another program holds the file, wait: the text may have taken hours to compute."""
    for attempt in itertools.count():
        try:
            with writing(path), path.open("ab") as file:
                file.write(text.encode())
            return
        except OSError as error:
            if not (cause := held_open(error)):
                raise
            if not attempt:
                warn(f"{cause}. Close it there, and the run goes on")
            time.sleep(0.5)


def write_atomic(path: Path, content: str | bytes, durable: bool = False) -> None:
    """Write all of `content` or leave the old file. With `durable`, this holds across a power cut too."""
    draft = path.with_name(f".cycdr-{os.getpid()}.tmp")
    try:
        with writing(path):
            with draft.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                if durable:
                    file.flush()
                    os.fsync(file.fileno())
            draft.replace(path)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
