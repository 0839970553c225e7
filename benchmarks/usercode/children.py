"""Making a user's modules importable in the processes that the user's code starts, such as those of a pool.

A child process finds a function by its module's name. No file has a private name, so a stub of that name is written
to a folder on sys.path, which the child inherits. The stub hands the text to the importer.
"""

import contextlib
import functools
import multiprocessing
import sys
import tempfile
from pathlib import Path
from typing import Any

from ..core.records import Sources
from .importer import IMPORTER, is_private, private_name
from .sources import describe


def write_stubs(sources: Sources) -> None:
    with contextlib.suppress(OSError):  # a full disk must not stop the methods that start no process
        for name in filter(is_private, sources):
            stub = f"import {__name__}\n{__name__}.replace_stub(__name__, {name!a}, {sources!a})\n"
            Path(_folder().name, f"{private_name(name, sources)}.py").write_text(stub)


@functools.cache
def _folder() -> tempfile.TemporaryDirectory[str]:
    folder = tempfile.TemporaryDirectory(prefix="cycdr-")
    sys.path.append(folder.name)
    return folder


def replace_stub(private: str, name: str, sources: Sources) -> None:
    """Put the user's module in the place of its stub, which calls this in the child process.

    A pool waits for ever on a child that dies in an import. So if the module fails, its functions raise the error.
    """
    stub, process = sys.modules.pop(private), multiprocessing.current_process()
    daemon, process.daemon = process.daemon, True  # or a file that starts a pool as it loads would do so without end
    try:
        IMPORTER.load(name, sources)
    except (Exception, SystemExit) as error:
        cause = f"a child process cannot load {name}.py: {describe(error, sources.values())}"

        def fail(*args: Any, **kwargs: Any) -> None:
            raise ImportError(cause)

        def attribute(wanted: str) -> Any:
            if wanted.startswith("__"):
                raise AttributeError(wanted)
            return fail

        vars(stub)["__getattr__"] = attribute
        sys.modules[private] = stub
    finally:
        process.daemon = daemon
