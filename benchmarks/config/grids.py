"""Finding config files, and reading each as a `Grid`."""

import dataclasses
from collections.abc import Callable, Sequence
from importlib import resources
from pathlib import Path
from typing import Any

from yaml import Node, ScalarNode

from cycdr.solvers.engines import ENGINES

from ..core.errors import UserError, notice, warn
from ..core.records import MAX_ROWS, PAPER_METHODS, PROTOCOLS, STOPS, Grid
from ..problems.declarations import family
from ..store.layout import RESERVED_NAMES
from ..usercode.sources import unfollowed
from . import nodes, values
from .methods import lists_two_sets, notice_two_set_forms, read_methods
from .nodes import ConfigError
from .problems import check_stop, read_problems

_REQUIRED = ("problem", "n", "N", "eps", "trials")
_DEFAULTS = {"protocol": "stated", "seed": "0", "max_iter": "1000", "engine": "auto"}
_OPTIONAL = (*_DEFAULTS, "methods")
# These keys were added after the first release. An older config may use one of them only to hold an anchor.
_NEWER_DEFAULTS = {"stop": "step", "timeout": "none", "threads": "1", "curves": "false"}
_ALIASES = {"dim": "n", "sets": "N", "epsilon": "eps", "ε": "eps", "ϵ": "eps"}


def load_grids(names: Sequence[str]) -> list[Grid]:
    """Read and check every config. Each name is a path, or the name of a shipped config."""
    paths: dict[str, Path] = {}
    for path in map(_find, names):
        other = paths.setdefault(path.stem.casefold(), path)  # some file systems fold case
        if not other.samefile(path):
            raise UserError(f"{other} and {path} give one grid name, so their results would collide: rename one")
    grids = [load_grid(path) for path in paths.values()]
    if (rows := sum(grid.size for grid in grids)) > MAX_ROWS:
        raise UserError(f"these configs have {rows:,} trials, past the limit of {MAX_ROWS:,}: run fewer at once")
    return grids


def load_grid(path: Path) -> Grid:
    stem = path.stem
    if stem.casefold() in RESERVED_NAMES or stem.startswith(".") or not stem.isprintable():
        raise UserError(f"{path}: a grid cannot be called {stem!r}: rename the file")
    try:
        return _read(path)
    except ConfigError as error:
        raise UserError(f"{path}:{error.line}: {error}") from None


def _find(name: str) -> Path:
    shipped = {path.stem: path for path in sorted(Path(str(resources.files("cycdr.configs"))).glob("*.yaml"))}
    if Path(name).is_file():
        return Path(name)
    if name in shipped:
        return shipped[name]
    raise UserError(
        f"{name}: no such config file{values.suggestion(name, shipped)}. Shipped configs: {', '.join(shipped)}"
    )


def _canonical(key: str) -> str:
    return key if key in ("n", "N") else _ALIASES.get(key.lower(), key.lower().replace("-", "_"))


def _settings(root: Node, aliased: set[Node], path: Path) -> dict[str, Node]:
    known = (*_REQUIRED, *_OPTIONAL, *_NEWER_DEFAULTS)
    settings = {}
    for name, (key, value) in nodes.mapping(root, _canonical).items():
        if name in _NEWER_DEFAULTS and value in aliased:
            notice(f"{path}: `{key.value}` holds an anchor that is used elsewhere, so it is not a setting")
        elif name in known:
            settings[name] = value
        # Any key may hold an anchor for use elsewhere, unless it looks like a misspelt setting.
        elif value not in aliased or values.suggestion(name, _OPTIONAL):
            hint = values.suggestion(name, (*known, *_ALIASES))
            raise ConfigError(key, f"unknown key {key.value!r}{hint}. The keys are {', '.join(known)}")
    return settings


def _read(path: Path) -> Grid:
    root, aliased = nodes.read(path)

    def default(text: str) -> Node:
        return ScalarNode("str", text, root.start_mark, root.end_mark)

    settings = {key: default(text) for key, text in (_DEFAULTS | _NEWER_DEFAULTS).items()} | _settings(
        root, aliased, path
    )

    def read_set(key: str, read: Callable[..., Any], *how: Any) -> set[Any]:
        return {read(item, key, *how) for item in values.items(settings[key], key)} if key in settings else set()

    problems = read_problems(values.items(settings["problem"], "problem"), path.parent) if "problem" in settings else []
    optional_sizes = ("n", "N") if problems and all(problem.files for problem in problems) else ()
    stop = values.word(settings["stop"], "stop", STOPS)
    if stop == "test":
        if "eps" in settings:
            notice(f"{path}: `eps` is not used with `stop: test`")
        settings["eps"] = default("0")
    if missing := [name for name in _REQUIRED if name not in (*settings, *optional_sizes)]:
        raise ConfigError(root, f"missing key: {', '.join(missing)}")
    grid = Grid(
        name=path.stem,
        problem=problems,
        protocol=sorted(read_set("protocol", values.word, PROTOCOLS), key=PROTOCOLS.index),
        n=sorted(read_set("n", values.integer)),
        N=sorted(read_set("N", values.integer)),
        eps=sorted(read_set("eps", values.tolerance), reverse=True),
        trials=values.integer(settings["trials"], "trials"),
        seed=values.integer(settings["seed"], "seed", least=0),
        max_iter=values.integer(settings["max_iter"], "max_iter"),
        engine=values.word(settings["engine"], "engine", ENGINES),
        methods=[],
        stop=stop,
        timeout=values.limit(settings["timeout"], "timeout"),
        threads=values.integer(settings["threads"], "threads"),
        curves=values.flag(settings["curves"], "curves"),
        path=path,
    )
    if "reconstructed" in grid.protocol and (grid.stop != "step" or not all(family(p).in_paper for p in problems)):
        raise ConfigError(
            settings["protocol"],
            "the reconstructed protocol is for balls and spheres with `stop: step` only: use `protocol: stated`",
        )
    listed = values.items(settings["methods"], "methods") if "methods" in settings else map(default, PAPER_METHODS)
    grid = dataclasses.replace(grid, methods=read_methods(list(listed), grid, path.parent))
    if grid.size > MAX_ROWS:
        raise ConfigError(settings["trials"], f"the grid has {grid.size:,} trials, past the limit of {MAX_ROWS:,}")
    for problem in problems:
        check_stop(problem, grid, settings["stop"])
    if lists_two_sets(grid):
        notice_two_set_forms(grid)
    _warn_of_untracked_helpers(grid)
    return grid


def _warn_of_untracked_helpers(grid: Grid) -> None:
    files = {entry.name.rpartition(":")[0]: entry.sources for entry in (*grid.problem, *grid.methods)}
    for file, sources in files.items():
        if names := unfollowed(sources):
            warn(
                f"{file} changes sys.path and imports {', '.join(names)}, which cycdr cannot find before the run. An "
                f"edit to such a helper leaves the stored rows in place, and a cluster's workers do not receive it. "
                f"Change sys.path at the top of {file} and import the helper by name, or use --fresh after each edit"
            )
