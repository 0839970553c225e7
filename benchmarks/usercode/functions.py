"""Users' methods and problems. Their files are read once, and workers run that text, wherever they are."""

import importlib
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

from ..core.records import Sources
from .children import write_stubs
from .importer import IMPORTER, private_name
from .sources import describe, read_sources


def collect(path: Path) -> Sources:
    """Read a user's file and its helpers. The file is run once, to see which folders it puts on sys.path."""
    beside = read_sources(path)
    _module(path.name, beside)
    added = IMPORTER.added_folders
    # A file may rely on a folder that an earlier file has added.
    files = [*(file for file, _ in beside.values()), *added]
    return read_sources(path, [folder for file in files for folder in added.get(file, [])])


def load(name: str, sources: Sources, built_in: Mapping[str, Callable[..., Any]]) -> Callable[..., Any]:
    """The function called `name`: a built-in function, or file.py:function from `sources`."""
    if not sources:
        return built_in[name]
    file, _, function = name.rpartition(":")
    found = getattr(_module(file, sources), function, None)
    if not callable(found):
        raise ValueError(f"{file} has no function {function!r}")
    return found


def _module(file: str, sources: Sources) -> ModuleType:
    name = Path(file).stem
    if private_name(name, sources) not in sys.modules:
        write_stubs(sources)
        if any("numba" in text for _, text in sources.values()):
            importlib.import_module("numba")  # if a helper imported it in mid-run, its generators would not be seeded
    try:
        return IMPORTER.load(name, sources)
    except (Exception, SystemExit) as error:
        raise ValueError(f"running {file} failed: {describe(error, sources.values())}") from None
