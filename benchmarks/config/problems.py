"""The `problem` key."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from yaml import Node

from cycdr.solvers.methods.parameters import check_call

from ..core.errors import notice
from ..core.records import Entry, Grid, ProblemSpec
from ..problems.declarations import PROBLEMS, family, generate
from . import values
from .entries import fields_of, read_entries, with_unique_labels
from .inputs import Inputs, matching_files, read_files, read_lines
from .nodes import ConfigError

_FIELD_FOR_STOP = {"distance": "truth", "test": "test"}  # for a stop, the field of `Instance` that it needs
_SMALL = 10**6  # n x N, or bytes of a file: up to this, an instance is cheap enough to make only to check it


def read_problems(nodes: list[Node], folder: Path) -> list[ProblemSpec]:
    listed = with_unique_labels([(spec, node) for node in nodes for spec in _read(node, folder)], "problem", PROBLEMS)
    return sorted(listed, key=lambda problem: problem.name)


def _read(node: Node, folder: Path) -> list[ProblemSpec]:
    fields = fields_of(node, "a problem as ball, file.py:function or {name: localisation, noise: 1}")
    patterns = values.items(fields.pop("files"), "files") if "files" in fields else []
    consistent = values.flag(fields.pop("consistent"), "consistent") if "consistent" in fields else None
    split = _take_split(fields, bool(patterns), folder)
    entries, function = read_entries(fields, "problem", PROBLEMS, folder)
    try:
        paths = [path for item in patterns for path in matching_files(values.text(item, "files"), folder)]
        inputs = read_lines(paths) if split else read_files(paths, family(entries[0]).survey)
        return [specify(entry, function, inputs, consistent) for entry in entries]
    except ValueError as error:
        raise ConfigError(node, f"{entries[0].name}: {error}{entries[0].hint}") from None


def _take_split(fields: dict[str, Node], has_files: bool, folder: Path) -> bool:
    """Remove `split: lines` from `fields` and return True, unless the problem's function takes a parameter `split`."""
    if "split" not in fields:
        return False
    node = fields["split"]
    [entry], function = read_entries({"name": fields["name"]}, "problem", PROBLEMS, folder)
    try:
        inspect.signature(function).bind_partial(*(("path", "rng") if has_files else ("n", "N", "rng")), split=None)
    except TypeError:
        values.word(fields.pop("split"), "split", ["lines"])
        if not has_files:
            raise ConfigError(node, "`split: lines` needs `files`, whose lines become the cells") from None
        return True
    if has_files and node.value == "lines":
        notice(f"{entry.name} can take a parameter `split`, so it receives `split: lines`, and its files stay whole")
    return False


def specify(entry: Entry, function: Callable[..., Any], inputs: Inputs, consistent: bool | None) -> ProblemSpec:
    """Join an entry and its files into a problem, and check all that can be checked without a trial."""
    declared = family(entry)
    if inputs.files and not (declared.survey or entry.sources):
        raise ValueError("it takes no `files`")
    if declared.survey and not inputs.files:
        raise ValueError(f"it needs `files`, as in {{name: {entry.name}, files: data/*}}")
    if inputs.split and not entry.sources:
        raise ValueError("it reads whole files: `split: lines` is for a problem of your own")
    leading = ["line" if inputs.split else "path", "rng"] if inputs.files else ["n", "N", "rng"]
    check_call(function, leading, entry.parameters)
    if entry.parameters and not (entry.sources or inputs.files):  # a built-in problem checks its own parameters
        function(1, 1, np.random.default_rng(0), **entry.parameters)
    if consistent is None:
        consistent = declared.consistent(entry.parameters)
    return ProblemSpec(**vars(entry), **vars(inputs), consistent=consistent)


def check_stop(problem: ProblemSpec, grid: Grid, node: Node) -> None:
    """Refuse a stop that the problem is known not to offer, before a run fails and archives the stored rows."""
    if (needed := _FIELD_FOR_STOP.get(grid.stop)) is None:
        return
    if problem.sources and _lacks(problem, grid, needed):
        remedy = f"have its function return Instance(sets, x0, {needed}=...), or choose another stop"
    elif not problem.sources and not (needed == "truth" and family(problem).has_truth):
        remedy = "use `stop: violation`"
    else:
        return
    raise ConfigError(node, f"`stop: {grid.stop}` needs a {needed}, and the problem {problem.label} has none: {remedy}")


def _lacks(problem: ProblemSpec, grid: Grid, needed: str) -> bool:
    """Whether a user's problem lacks this field in its smallest instance. False if that is costly to find out."""

    def size(cell: tuple[str, int, int]) -> int:
        file, n, N = cell
        return len(problem.contents[file][1]) if file else n * N

    smallest = min(grid.cells(problem), key=size)
    try:
        return size(smallest) <= _SMALL and getattr(generate(problem, *smallest, 0, grid.seed), needed) is None
    except (Exception, SystemExit):  # a problem that fails costs only its own trials, whose rows name the cause
        return False
