"""Importing a user's helper packages under their own names, but from the text that the command read.

So a worker needs no copy of them, and never runs one that is older or newer than the rows' `code` says.
"""

import contextlib
import sys
import tempfile
from collections.abc import Iterator
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from ..core.records import Sources
from . import generators


def run(module: ModuleType, path: str, text: str) -> None:
    """Fill `module` from one of a user's files. What it draws as it loads is the same in every process."""
    cache = _own_numba_cache(module) if "numba" in text else contextlib.nullcontext()
    with cache, generators.loading(module, Path(path).name):
        exec(compile(text, path, "exec"), vars(module))


@contextlib.contextmanager
def _own_numba_cache(module: ModuleType) -> Iterator[None]:
    """A lasting cache would miss edits to the other files, and may name a module that no other process has."""
    import numba

    folder = vars(module)["__cycdr_cache__"] = tempfile.TemporaryDirectory(prefix="cycdr-")
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder.name
    try:
        yield
    finally:
        numba.config.CACHE_DIR = usual


class _Loader(SourceFileLoader):
    def __init__(self, name: str, path: str, text: str) -> None:
        super().__init__(name, path)
        self._text = text

    def exec_module(self, module: ModuleType) -> None:
        run(module, str(self.path), self._text)


class _Finder:
    def __init__(self) -> None:
        self._packages: dict[str, Sources] = {}  # by their names

    def serve(self, sources: Sources) -> None:
        """From now on, import the packages among `sources` from there. Other versions of them are forgotten."""
        wanted: dict[str, Sources] = {}
        for key, source in sources.items():
            if key.endswith(".py"):
                wanted.setdefault(key.partition("/")[0].removesuffix(".py"), {})[key] = source
        outdated = {name for name, files in wanted.items() if self._packages.get(name) != files}
        if not outdated:
            return
        if outdated & set(self._packages):
            outdated |= set(self._packages)  # any of them may have imported the one that changed
            self._packages = {}
        for name in [name for name in sys.modules if name.partition(".")[0] in outdated]:
            del sys.modules[name]
        self._packages |= wanted
        if self not in sys.meta_path:
            sys.meta_path.insert(0, self)

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        stem, files = name.replace(".", "/"), self._packages.get(name.partition(".")[0], {})
        for key in (f"{stem}/__init__.py", f"{stem}.py"):
            if key in files:
                file, text = files[key]
                return spec_from_file_location(name, file, loader=_Loader(name, file, text))
        for key, (file, _) in files.items():
            if key.startswith(f"{stem}/"):  # a folder without __init__.py
                spec = ModuleSpec(name, None)
                spec.submodule_search_locations = [str(Path(file).parents[key.count("/") - name.count(".") - 1])]
                return spec
        return None


FINDER = _Finder()
