"""The `methods` key."""

import dataclasses
from pathlib import Path

from yaml import Node

from cycdr.solvers.engines import choose_engine, threads_for
from cycdr.solvers.methods import METHODS, Method
from cycdr.solvers.methods.orders import STALLS, draws_independently
from cycdr.solvers.methods.parameters import check_parameters

from ..core.errors import notice, warn
from ..core.fingerprint import digest, library_code
from ..core.records import PAPER_METHODS, Entry, Grid, MethodSpec
from ..problems.declarations import family
from .entries import fields_of, read_entries, with_unique_labels
from .nodes import ConfigError

# A user's function with one of these names is labelled file.py:function. Adding a name would change existing labels.
_FIRST_BUILT_INS = ("cycDR", "DR", "avgDR", "cycP", "avgP", "dykstra", "anchoredDR", "CRM")
_TWO_SET_FORMS = {"DR": "twoSetDR", "CRM": "twoSetCRM"}


def lists_two_sets(grid: Grid) -> bool:
    """Whether the config itself asks for two sets. A problem with `files` takes its N from them."""
    return 2 in grid.N and not all(problem.files for problem in grid.problem)


def notice_two_set_forms(grid: Grid) -> None:
    """Print a notice if the grid runs DR or CRM, which have another form for two sets."""
    names = [name for name in _TWO_SET_FORMS if any(method.name == name for method in grid.methods)]
    if not names:
        return
    verb = "runs" if len(names) == 1 else "run"
    forms = [_TWO_SET_FORMS[name] for name in names]
    notice(
        f"{grid.name}: {' and '.join(names)} {verb} in the product space, even on two sets. "
        f"To iterate on the two sets themselves, use {' and '.join(forms)}"
    )


def read_methods(nodes: list[Node], grid: Grid, folder: Path) -> list[MethodSpec]:
    """The methods of `grid`, each checked against its other keys."""
    listed = []
    for node in nodes:
        fields = fields_of(node, "a method as cycDR, file.py:function or {name: cycDR, relaxation: 0.25}")
        entries, method = read_entries(fields, "method", METHODS, folder)
        listed += [(_specify(entry, method, grid, node), node) for entry in entries]
    return with_unique_labels(listed, "method", _FIRST_BUILT_INS)


def _specify(entry: Entry, method: Method, grid: Grid, node: Node) -> MethodSpec:
    if "reconstructed" in grid.protocol and (entry.name not in PAPER_METHODS or entry.parameters):
        raise ConfigError(
            node,
            f"the reconstructed protocol is defined for plain cycDR and DR only, not for {entry.name}"
            f"{' with parameters' if entry.parameters else ''}: use `protocol: stated`",
        )
    # A file, or a user's function, may give any number of sets.
    counts = grid.N if any(not (problem.files or problem.sources) for problem in grid.problem) else []
    try:
        for count in [*counts, None]:
            check_parameters(method, entry.parameters, count)
        if not all(family(problem).compiles for problem in grid.problem):
            choose_engine(grid.engine, method, simple_sets=False)
        engine = choose_engine(grid.engine, method)
    except ValueError as error:
        raise ConfigError(node, f"{entry.name}: {error}{entry.hint}") from None
    may_miss_sets = not entry.sources and draws_independently(entry.parameters.get("order"))
    if may_miss_sets and grid.stop == "step" and any(grid.eps):
        warn(f"{entry.label}: {STALLS}: use `stop: violation`")
    threads = threads_for(method, engine, grid.threads)
    entry = dataclasses.replace(entry, code=digest(library_code(), entry.code, engine, threads))
    return MethodSpec(**vars(entry), engine=engine, threads=threads)
