"""Digests of the code that decides a row, so that stale rows can be told from current rows."""

import ast
import contextlib
import functools
import hashlib
import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

import cycdr.solvers

from .files import write_atomic

CODE_PATTERN = r"c[0-9a-f]{12}"

# The parts of the harness whose code can change a row. A test compares them with a worker's imports.
_DECIDING = (
    *("usercode", "problems", "trial", "core/records", "core/text", "core/fingerprint"),
    *("run/planning/tasks", "run/workers/worker", "run/workers/guard"),
)


def digest(*parts: Any) -> str:
    """A short hash of `parts`. Its leading letter keeps a spreadsheet from reading it as a number."""
    return "c" + hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:12]


@functools.cache
def library_code() -> str:
    """A digest of cycdr's code that decides rows, without comments or layout, and of NumPy's random streams."""
    texts = {name: path.read_text(encoding="utf-8") for name, path in deciding_files().items()}
    # Parsing the files would nearly double the time of an idle rerun, and delay every worker. So the digest is saved.
    memo, key = Path(__file__).parent / "__pycache__/library-code", digest(texts, sys.version)
    code = ""
    with contextlib.suppress(OSError, ValueError):
        code = json.loads(memo.read_bytes()).get(key)
    if not code:
        code = digest({name: source_code(text) for name, text in texts.items()})
        with contextlib.suppress(OSError):
            memo.parent.mkdir(exist_ok=True)
            write_atomic(memo, json.dumps({key: code}))
    return digest(code, _random_streams())


def deciding_files() -> dict[str, Path]:
    """The files of the solvers and of _DECIDING, by their paths within cycdr."""
    solvers, here = Path(cycdr.solvers.__file__).parent, Path(__file__).parents[1]
    files = {f"solvers/{path.relative_to(solvers).as_posix()}": path for path in modules_in(solvers)}
    for name in _DECIDING:
        own = modules_in(here / name) or [here / f"{name}.py"]
        files |= {f"benchmarks/{path.relative_to(here).as_posix()}": path for path in own}
    return files


def source_code(text: str) -> str:
    """A digest of what a Python file does. Its comments, docstrings and layout do not count."""
    try:
        tree = ast.parse(text)
        # If the code reads a docstring, then docstrings can change its results, and the whole text counts.
        reads_them = any(getattr(node, key, None) == "__doc__" for node in ast.walk(tree) for key in ("id", "attr"))
        return digest(text if reads_them else _outline(tree))
    except (SyntaxError, ValueError, RecursionError):
        return digest(text)


def _random_streams() -> list[str]:
    """Samples of NumPy's generators, which may change between its versions. The last digits may vary by CPU."""
    draws = {
        "random": (),
        "uniform": (-1, 2),
        "standard_normal": (),
        "normal": (1, 2),
        "integers": (0, 1000),
        "choice": (1000,),
        "exponential": (2,),
        "gamma": (2,),
        "binomial": (50, 0.3),
        "poisson": (20,),
    }
    rng = np.random.default_rng(np.random.SeedSequence(1, spawn_key=(2, 3)))
    samples = [getattr(rng, name)(*arguments, size=500) for name, arguments in draws.items()]
    samples += [rng.permutation(500), rng.choice(500, 50, replace=False)]
    return [f"{(sample * np.arange(len(sample))).sum():.8e}" for sample in samples]


def modules_in(folder: Path) -> list[Path]:
    """The Python files under `folder` that can be imported, which leaves out editors' backups and lock files."""
    parts = {path: path.relative_to(folder).with_suffix("").parts for path in folder.rglob("*.py")}
    return [path for path, names in parts.items() if all(name.isidentifier() for name in names)]


def _outline(node: Any) -> Any:
    """The tree as nested lists, without docstrings or the empty fields that each Python release adds."""
    if isinstance(node, ast.Constant):
        return repr(node.value)
    if isinstance(node, ast.AST):
        fields = {name: _outline(value) for name, value in ast.iter_fields(node)}
        return [type(node).__name__, {name: value for name, value in fields.items() if value}]
    if isinstance(node, list):
        return [_outline(item) for item in node if not _is_docstring(item)]
    return node


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
