"""Users' methods and problems. Their files are read once, and workers run that text, wherever they are."""

import ast
import builtins
import contextlib
import functools
import multiprocessing
import sys
import tempfile
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Any

from .fingerprint import digest
from .records import Sources
from .text import decode


def read_sources(path: Path) -> Sources:
    """A user's file, and the modules beside it that it imports, directly or not."""
    sources: Sources = {}
    waiting = [path]
    while waiting:
        file = waiting.pop()
        try:
            text = decode_source(file.read_bytes())
            tree = ast.parse(text, file.name)
        except OSError as error:
            raise ValueError(f"cannot read {file}: {error.strerror}. The path is relative to the config") from None
        except (SyntaxError, ValueError) as error:
            raise ValueError(f"{file.name} is not valid Python: {type(error).__name__}: {error}") from None
        sources[file.stem] = str(file.resolve()), text
        names = [alias.name for node in ast.walk(tree) if isinstance(node, ast.Import) for alias in node.names]
        names += [node.module or "" for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
        waiting += [p for name in names if name not in sources and (p := file.parent / f"{name}.py").is_file()]
        # A package is not shipped, but a method may put it on sys.path itself, and its edits must count.
        for name in {name.partition(".")[0] for name in names if name}:
            if (file.parent / name / "__init__.py").is_file():
                for part in (file.parent / name).rglob("*.py"):
                    sources[part.relative_to(file.parent).as_posix()] = str(part.resolve()), decode(part.read_bytes())
    return sources


def load(name: str, sources: Sources, built_in: Mapping[str, Callable[..., Any]]) -> Callable[..., Any]:
    """The function called `name`: a built-in one, or file.py:function from `sources`."""
    if not sources:
        return built_in[name]
    file, _, function = name.rpartition(":")
    try:
        module = _import(Path(file).stem, sources)
    except (Exception, SystemExit) as error:
        raise ValueError(f"running {file} failed: {describe(error, sources.values())}") from None
    found = getattr(module, function, None)
    if not callable(found):
        raise ValueError(f"{file} has no function {function!r}")
    return found


def describe(error: BaseException, files: Iterable[tuple[str, str]]) -> str:
    """The error in one line, with the last place in the user's files that it passed through."""
    paths = {path for path, _ in files}
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in paths]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {str(error):.200}{place}"


def _import(name: str, sources: Sources) -> ModuleType:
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
    try:
        with _own_numba_cache(module) if "numba" in text else contextlib.nullcontext():
            exec(compile(text, path, "exec"), vars(module))
    except BaseException:
        del sys.modules[unique]
        raise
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


@contextlib.contextmanager
def _own_numba_cache(module: ModuleType) -> Iterator[None]:
    """A lasting cache would miss edits to the other files, and would name this module, which no other process has."""
    import numba

    folder = vars(module)["__cycdr_cache__"] = tempfile.TemporaryDirectory(prefix="cycdr-")
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder.name
    try:
        yield
    finally:
        numba.config.CACHE_DIR = usual
