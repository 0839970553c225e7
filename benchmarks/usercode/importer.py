"""Importing a user's files from the text that the command read.

So a worker needs no copy of the files, and never runs a version that is older or newer than the rows' `code` says.
One loader runs every file. Only the names differ: a helper package is imported under its own name, whereas the user's
file and the modules beside it get private names, so that two studies can each have a `helper.py`.
"""

import builtins
import contextlib
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from ..core.fingerprint import digest
from ..core.records import Sources
from . import generators


def is_private(key: str) -> bool:
    """Whether this key of `Sources` is the user's file or a module beside it: `helper`, but not `utils/settings.py`."""
    return not key.endswith(".py")


def top_level(key: str) -> str:
    """The first part of the name under which a key of `Sources` is imported: `utils` for `utils/settings.py`."""
    return key.partition("/")[0].removesuffix(".py")


def private_name(name: str, sources: Sources) -> str:
    """The module's name in sys.modules. It depends on the text, as a cluster's worker outlives edits."""
    return f"cycdr_method_{digest(name, sources)}"


class _Importer:
    def __init__(self) -> None:
        self._packages: dict[str, Sources] = {}  # by their top-level names
        self.added_folders: dict[str, list[Path]] = {}  # what each file put on sys.path as it ran, by the file's path

    def load(self, name: str, sources: Sources) -> ModuleType:
        """The private module `name` of `sources`. Its imports of other files in `sources` come from there too."""
        self._serve_packages(sources)
        private = private_name(name, sources)
        if private in sys.modules:
            return sys.modules[private]

        def import_neighbour(wanted: str, *args: Any, **kwargs: Any) -> ModuleType:
            if wanted in sources and wanted != name:
                return self.load(wanted, sources)
            return builtins.__import__(wanted, *args, **kwargs)

        # import_module would hold the module's lock, and a process pool that the file uses as it loads would hang.
        loader, searched = _Loader(private, *sources[name]), Counter(sys.path)
        module = sys.modules[private] = module_from_spec(loader.spec())
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": import_neighbour}
        try:
            loader.exec_module(module)
        except BaseException:
            del sys.modules[private]
            raise
        if folders := Counter(sys.path) - searched:
            self.added_folders[loader.path] = [Path(folder).resolve() for folder in folders]
        return module

    def _serve_packages(self, sources: Sources) -> None:
        """From now on, import the packages among `sources` from there. Other versions of the packages are forgotten."""
        wanted: dict[str, Sources] = {}
        for key, source in sources.items():
            if not is_private(key):
                wanted.setdefault(top_level(key), {})[key] = source
        outdated = {name for name, files in wanted.items() if self._packages.get(name) != files}
        if not outdated:
            return
        if outdated & set(self._packages):
            outdated |= set(self._packages)  # any package may have imported the package that changed
            self._packages = {}
        for name in [name for name in sys.modules if name.partition(".")[0] in outdated]:
            del sys.modules[name]
        self._packages |= wanted
        if self not in sys.meta_path:
            sys.meta_path.insert(0, self)

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        """Python calls this for each import. Only the modules of the packages being served are found."""
        stem, files = name.replace(".", "/"), self._packages.get(name.partition(".")[0], {})
        for key in (f"{stem}/__init__.py", f"{stem}.py"):
            if key in files:
                return _Loader(name, *files[key]).spec()
        for key, (file, _) in files.items():
            if key.startswith(f"{stem}/"):  # a folder without __init__.py
                spec = ModuleSpec(name, None)
                spec.submodule_search_locations = [str(Path(file).parents[key.count("/") - name.count(".") - 1])]
                return spec
        return None


IMPORTER = _Importer()


class _Loader(SourceFileLoader):
    def __init__(self, name: str, path: str, text: str) -> None:
        super().__init__(name, path)
        self._text = text

    def spec(self) -> ModuleSpec:
        spec = spec_from_file_location(self.name, self.path, loader=self)
        assert spec is not None
        return spec

    def exec_module(self, module: ModuleType) -> None:
        """Run the text. The random numbers that it draws as it loads are the same in every process."""
        cache = _own_numba_cache(module) if "numba" in self._text else contextlib.nullcontext()
        with cache, generators.loading(module, Path(self.path).name):
            exec(compile(self._text, self.path, "exec"), vars(module))


@contextlib.contextmanager
def _own_numba_cache(module: ModuleType) -> Iterator[None]:
    """Let numba cache the module's functions in a folder that lasts only as long as the module.

    A lasting cache would miss edits to the other files, and may name a module that no other process has.
    """
    import numba

    folder = vars(module)["__cycdr_cache__"] = tempfile.TemporaryDirectory(prefix="cycdr-")
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder.name
    try:
        yield
    finally:
        numba.config.CACHE_DIR = usual
