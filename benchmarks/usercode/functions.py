"""Users' methods and problems. Their files are read once, and workers run that text, wherever they are."""

import builtins
import contextlib
import functools
import multiprocessing
import sys
import tempfile
import traceback
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

from ..core.fingerprint import digest
from ..core.records import Sources
from . import importer
from .sources import read_sources

# The folders that each user's file put on sys.path as it ran, by the file's path.
_added: dict[str, list[Path]] = {}


def collect(path: Path) -> Sources:
    """A user's file and its helpers. It is run once, to see in which other folders it looks for them."""
    beside = read_sources(path)
    _module(path.name, beside)
    # A file may leave out a folder that an earlier file has added.
    adders = [*(file for file, _ in beside.values()), *_added]
    return read_sources(path, [folder for file in adders for folder in _added.get(file, [])])


def load(name: str, sources: Sources, built_in: Mapping[str, Callable[..., Any]]) -> Callable[..., Any]:
    """The function called `name`: a built-in one, or file.py:function from `sources`."""
    if not sources:
        return built_in[name]
    file, _, function = name.rpartition(":")
    found = getattr(_module(file, sources), function, None)
    if not callable(found):
        raise ValueError(f"{file} has no function {function!r}")
    return found


def describe(error: BaseException, files: Iterable[tuple[str, str]]) -> str:
    """The error in one line, with the last place in the user's files that it passed through."""
    paths = {path for path, _ in files}
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in paths]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {str(error):.200}{place}"


def _module(file: str, sources: Sources) -> ModuleType:
    try:
        return _import(Path(file).stem, sources)
    except (Exception, SystemExit) as error:
        raise ValueError(f"running {file} failed: {describe(error, sources.values())}") from None


def _import(name: str, sources: Sources) -> ModuleType:
    importer.FINDER.serve(sources)
    # A cluster's worker outlives edits and serves many configs, so the text is part of the name.
    unique = f"cycdr_method_{digest(name, sources)}"
    if unique in sys.modules:
        return sys.modules[unique]

    def import_neighbour(wanted: str, *args: Any, **kwargs: Any) -> ModuleType:
        if wanted in sources and wanted != name:
            return _import(wanted, sources)
        return builtins.__import__(wanted, *args, **kwargs)

    path, text = sources[name]
    _offer_to_children(unique, name, sources)
    module = sys.modules[unique] = ModuleType(unique)
    vars(module).update(__file__=path, __builtins__=vars(builtins) | {"__import__": import_neighbour})
    searched = Counter(sys.path)
    try:
        importer.run(module, path, text)
    except BaseException:
        del sys.modules[unique]
        raise
    if folders := Counter(sys.path) - searched:
        _added[path] = [Path(folder).resolve() for folder in folders]
    return module


def _offer_to_children(unique: str, name: str, sources: Sources) -> None:
    """A process that the user's code starts finds functions by their module's name, so that must be importable."""
    with contextlib.suppress(OSError):  # a full disk must not stop the methods that start none
        stub = f"import {__name__}\n{__name__}.adopt(__name__, {name!a}, {sources!a})\n"
        Path(_stubs().name, f"{unique}.py").write_text(stub)


@functools.cache
def _stubs() -> tempfile.TemporaryDirectory[str]:
    folder = tempfile.TemporaryDirectory(prefix="cycdr-")
    sys.path.append(folder.name)
    return folder


def adopt(unique: str, name: str, sources: Sources) -> None:
    """In such a child: put the user's module in the place of its stub.

    A pool waits for ever on a child that dies in an import. So a failure is raised by each function instead.
    """
    stub, process = sys.modules.pop(unique), multiprocessing.current_process()
    daemon, process.daemon = process.daemon, True  # or a file that starts a pool as it loads would do so without end
    try:
        _import(name, sources)
    except (Exception, SystemExit) as error:
        cause = f"a child process cannot load {name}.py: {describe(error, sources.values())}"

        def fail(*args: Any, **kwargs: Any) -> None:
            raise ImportError(cause)

        def attribute(wanted: str) -> Any:
            if wanted.startswith("__"):
                raise AttributeError(wanted)
            return fail

        vars(stub)["__getattr__"] = attribute
        sys.modules[unique] = stub
    finally:
        process.daemon = daemon
