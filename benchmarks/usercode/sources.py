"""Which files make up a user's method or problem.

The file itself and the modules beside it are listed by their names, like `helper`. Each method or problem gets its own
copy of these modules. Any other file is listed by its path from where Python would import it, like `utils/settings.py`.
"""

import ast
import contextlib
import os
import re
import sys
import traceback
from collections.abc import Iterable, Iterator, Sequence
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import decode_source
from pathlib import Path

from ..core.fingerprint import modules_in
from ..core.records import Sources
from ..core.text import decode
from .importer import IMPORTER, is_private, top_level

_CHANGES_PATH = re.compile(r"sys\.path\b|from sys import .*\bpath\b|import sys as|addsitedir")
_COMPUTED = "a module whose name it computes"


def read_sources(path: Path, added: Sequence[Path] = ()) -> Sources:
    """A user's file and the helpers that it imports, directly or not, from beside it or from the `added` folders."""
    sources: Sources = {}
    folders = [path.parent.resolve(), *added]
    waiting = [(path.stem, path)]
    while waiting:
        key, file = waiting.pop()
        if key in sources:
            continue
        private = is_private(key)
        text, tree = _read(file, strict=private)
        sources[key] = str(file.resolve()), text
        for name, by_statement in set(_imports(tree)):
            beside = path.parent / f"{name}.py"
            if private and by_statement and beside.is_file() and _has_exact_name(beside):
                waiting.append((name, beside))
            else:
                waiting += _helpers(name, folders)
    return dict(sorted(sources.items()))


def unfollowed(sources: Sources) -> list[str]:
    """List the imports that are not found now, if `sources` may change sys.path later. Edits to them go unnoticed."""
    trees = [_parse(text) for _, text in sources.values()]
    if not any(_CHANGES_PATH.search(ast.unparse(tree)) for tree in trees):
        return []
    known = {"cycdr"} | set(map(top_level, sources))
    names = {name for tree in trees for name, _ in _imports(tree)}
    return sorted(name for name in names - known if name == _COMPUTED or not _find(name))


def describe(error: BaseException, files: Iterable[tuple[str, str]]) -> str:
    """The error in one line, with the last place in the user's files that it passed through."""
    paths = {path for path, _ in files}
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in paths]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {str(error):.200}{place}{_extension_hint(error, paths)}"


def _extension_hint(error: BaseException, paths: set[str]) -> str:
    """What to do if `error` is about a compiled extension beside one of the user's files, or else ""."""
    if not isinstance(error, ModuleNotFoundError):
        return ""
    extensions = (Path(path).parent / f"{error.name}{suffix}" for path in paths for suffix in EXTENSION_SUFFIXES)
    if not any(map(os.path.isfile, extensions)):
        return ""
    return (
        ". cycdr imports only Python files from beside yours: install this compiled extension, or add its folder to "
        "PYTHONPATH. Use --fresh after you rebuild it"
    )


def _parse(text: str) -> ast.Module:
    try:
        return ast.parse(text)
    except (SyntaxError, ValueError):
        return ast.parse("")


def _read(file: Path, strict: bool) -> tuple[str, ast.Module]:
    """The text and its tree. Invalid Python is an error only if `strict`: a folder may hold a broken, unused file."""
    try:
        data = file.read_bytes()
        text = decode_source(data)
        return text, ast.parse(text, file.name)
    except OSError as error:
        raise ValueError(f"cannot read {file}: {error.strerror}. The path is relative to the config") from None
    except (SyntaxError, ValueError) as error:
        if strict:
            raise ValueError(f"{file.name} is not valid Python: {type(error).__name__}: {error}") from None
        return decode(data), ast.parse("")


def _imports(tree: ast.Module) -> Iterator[tuple[str, bool]]:
    """The first part of each name that is imported, and whether a statement imports it rather than a call."""
    for node in ast.walk(tree):
        match node:
            case ast.Import(names=aliases):
                yield from ((alias.name.partition(".")[0], True) for alias in aliases)
            case ast.ImportFrom(module=str(name), level=0):
                yield name.partition(".")[0], True
            case ast.Call(
                func=ast.Name(id="import_module") | ast.Attribute(attr="import_module"),
                args=[ast.Constant(value=str(name)) | ast.JoinedStr(values=[ast.Constant(value=str(name)), *_]), *_],
            ):
                yield name.partition(".")[0], False
            case ast.Call(func=ast.Name(id="import_module" | "__import__") | ast.Attribute(attr="import_module")):
                yield _COMPUTED, False


def _helpers(name: str, folders: list[Path]) -> list[tuple[str, Path]]:
    """The module `name`, or all modules of the folder `name`, which needs no __init__.py."""
    if not name.isidentifier() or name == "cycdr":
        return []
    for folder in folders:
        module = folder / f"{name}.py"
        package = folder / name
        files = modules_in(package) if _has_exact_name(package) else []
        if module.is_file() and _has_exact_name(module) and package / "__init__.py" not in files:
            files = [module]
        if files:
            if _installed(name, folders):
                return []
            return [(file.relative_to(folder).as_posix(), file) for file in files]
    return []


def _has_exact_name(path: Path) -> bool:
    """Whether `path` exists in this letter case. Python's imports heed case, even where the file system does not."""
    try:
        return path.name in os.listdir(path.parent)
    except OSError:
        return False


def _installed(name: str, folders: list[Path]) -> bool:
    """Whether Python finds `name` outside `folders`. A user's folder called numpy, for example, is no helper."""
    spec = _find(name)
    if not (spec and spec.origin):
        return False
    depth = 1 if spec.submodule_search_locations else 0
    return not spec.has_location or Path(spec.origin).absolute().parents[depth].resolve() not in folders


def _find(name: str) -> ModuleSpec | None:
    """What Python would import as `name`, if cycdr served no helpers. A namespace package is the last resort."""
    found = []
    for finder in sys.meta_path:
        with contextlib.suppress(AttributeError):  # a finder of the old kind
            if finder is not IMPORTER and (spec := finder.find_spec(name, None)):
                found.append(spec)
    return min(found, key=lambda spec: not spec.origin, default=None)
