"""A grid's stored results: its manifest and its rows. docs/formats.md gives the format."""

import dataclasses
import functools
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..core import disturbance
from ..core.errors import UserError, warn
from ..core.fingerprint import digest
from ..core.machine import Machine
from ..core.records import MAX_ROWS, Grid, MethodSpec, ProblemSpec, Row, Trial
from ..core.text import decode, reading_order
from . import curves
from . import rows as rows_csv
from .layout import MANIFEST
from .names import Names, assign_slugs, before_format_4

FORMAT_VERSION = 5


@dataclass(frozen=True)
class Setup:
    """The conditions under which one command added rows from one machine."""

    date: str
    machine: str
    backend: str
    workers: int
    software: dict[str, str]
    instructions: str = ""  # the vector instructions of compiled code, such as AVX2. Empty if unknown, or if none ran

    @functools.cached_property
    def id(self) -> str:
        facts = [self.date, self.machine, self.backend, self.workers, self.software]
        if self.instructions:  # rows from before format 5 refer to ids that were made without it
            facts.append(self.instructions)
        return "s" + digest(facts)[1:7]


def software_differences(setups: Sequence[Setup]) -> str:
    """The versions that differ and bear on times, as in "numba 0.61.0 and 0.62.1". Empty if none do."""
    packages = ("python", "numpy", "numba", "llvmlite")
    versions = {name: sorted({setup.software.get(name, "unknown") for setup in setups}) for name in packages}
    return "; ".join(f"{name} {' and '.join(found)}" for name, found in versions.items() if len(found) > 1)


@dataclass
class GridResults:
    grid: Grid
    code: str  # the digest of the library that made the rows
    machines: dict[str, Machine] = field(default_factory=dict)
    setups: list[Setup] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    raw: bytes = b""  # the CSV as it was read
    raw_curves: bytes = b""
    version: int = FORMAT_VERSION  # of the files that were read
    started: str = ""  # when the grid's first run began, or its last with --fresh
    config_file: list[str] = field(default_factory=list)  # digests of its path, which may hold a user's name
    names: Names = field(default_factory=dict)
    first_format: int = FORMAT_VERSION  # the format in which the grid was first stored
    retimings: int = 0  # how many runs with --retime have replaced rows
    # The tick of each setup's CPU clock, by its id. It is no field of `Setup`, where older releases would refuse it.
    cpu_ticks: dict[str, float] = field(default_factory=dict)

    def manifest(self) -> str:
        config = {key: value for key, value in vars(self.grid).items() if key not in ("name", "path")}
        for key in ("problem", "methods"):
            config[key] = [
                {f.name: getattr(e, f.name) for f in dataclasses.fields(e) if f.compare} for e in config[key]
            ]
        content = {
            "format_version": FORMAT_VERSION,
            "first_format": self.first_format,
            "code": self.code,
            "started": self.started,
            "retimings": self.retimings,
            "config_file": self.config_file,
            "config": config,
            "names": self.names,
            "machines": [dataclasses.asdict(machine) for machine in self.machines.values()],
            "setups": [{"id": setup.id} | dataclasses.asdict(setup) for setup in self.setups],
        }
        if self.cpu_ticks:
            content["cpu_ticks"] = self.cpu_ticks
        # A parameter may hold half of a surrogate pair, which only an escape can carry.
        return json.dumps(content, indent=2, ensure_ascii=False).encode(errors="backslashreplace").decode() + "\n"

    def setups_of(self, rows: Iterable[tuple[str, str]]) -> list[Setup]:
        """The setups of some rows, given as (machine, setup). Before format 3, it may be any of the machine's."""
        pairs = set(rows)
        return [setup for setup in self.setups if {(setup.machine, setup.id), (setup.machine, "")} & pairs]

    def off_cpu_seconds(self, row: Row) -> float:
        return disturbance.off_cpu_seconds(row, self.machines.get(row.machine), self.cpu_ticks.get(row.setup))

    def is_disturbed(self, *rows: Row) -> bool:
        """Whether the time of a row, or the summed time of several, is disturbed."""
        wall_s = sum(row.time_s or 0.0 for row in rows)
        return disturbance.is_disturbed(wall_s, sum(map(self.off_cpu_seconds, rows)))

    def describe(self, machine: str) -> str:
        return str(self.machines.get(machine, machine))


def load_folder(folder: Path, redoing: frozenset[str] = frozenset()) -> dict[str, GridResults]:
    """Every grid in `folder`, by name. The grids in `redoing` may hold rows that their manifests do not list."""
    names = [path.name.removesuffix(MANIFEST) for path in folder.glob(f"[!.]*{MANIFEST}")]
    return {name: load_stored(folder, name, name in redoing) for name in sorted(names, key=reading_order)}


def load_results(folder: Path) -> list[GridResults]:
    """Every grid in `folder`. A folder without a grid is an error."""
    if folder.is_file():
        raise UserError(f"{folder} is a file: name the results folder that holds it")
    if not folder.is_dir():
        raise UserError(f"{folder}: no such folder. `cycdr run` or `make tables` makes one")
    if grids := load_folder(folder):
        for path in folder.glob("*.csv"):
            if path.stem not in grids and b"max_iter" in path.read_bytes()[:1000]:
                warn(f"{path} is left out, as it has no {path.stem}{MANIFEST}")
        return list(grids.values())
    inside = ", ".join(sorted({str(path.parent) for path in folder.glob(f"*/*{MANIFEST}")}))
    hint = f"name a folder inside it: {inside}" if inside else f"each <grid>.csv needs its <grid>{MANIFEST} beside it"
    raise UserError(f"{folder} holds no results: {hint}")


def load_stored(folder: Path, name: str, lenient: bool = False) -> GridResults:
    """Read one grid with its rows. If `lenient`, it may hold rows that its manifest does not list."""
    stored = read_manifest(folder, name)
    path = folder / f"{name}.csv"
    stored.raw = path.read_bytes() if path.exists() else b""
    labels = [problem.label for problem in stored.grid.problem]
    rows = rows_csv.parse(stored.raw, str(path), stored.version, labels)
    own = set(stored.grid)
    lines: dict[Trial, int] = {}
    for number, row in rows.items():
        key = row.key
        if key not in own and not lenient:
            raise UserError(
                f"{path}:{number}: the row is stale, or was edited: its {_mismatched_column(key, own)} does not match "
                f"{name}{MANIFEST}. Run the grid again, or delete that line"
            )
        if rows[first := lines.setdefault(key, number)] != row:
            raise UserError(
                f"{path}:{number}: a duplicate of line {first}, but with other results: delete one of the two"
            )
    stored.rows = [rows[number] for number in lines.values()]
    if stored.grid.curves and (path := curves.path(folder, name)).exists():
        stored.raw_curves = path.read_bytes()
        stored.rows = curves.attach(stored.rows, stored.raw_curves, str(path), labels)
    return stored


def _mismatched_column(key: Trial, trials: set[Trial]) -> str:
    """The first column in which `key` has a value that none of `trials` has."""
    unknown = (name for i, name in enumerate(Trial._fields) if all(trial[i] != key[i] for trial in trials))
    return next(unknown, "code")


def read_manifest(folder: Path, name: str) -> GridResults:
    """Read one grid without its rows."""
    path = folder / f"{name}{MANIFEST}"
    try:
        content: dict[str, Any] = json.loads(decode(path.read_bytes()))
        if (version := content["format_version"]) > FORMAT_VERSION:
            raise UserError(
                f"{path} has results format {version}, newer than this cycdr reads ({FORMAT_VERSION}): upgrade cycdr"
            )
        config = content["config"]
        if version == 1:  # a problem was a name
            config["problem"] = [{"label": problem, "name": problem} for problem in config["problem"]]
        config["problem"] = [ProblemSpec(**problem) for problem in config["problem"]]
        config["methods"] = [MethodSpec(**method) for method in config["methods"]]
        grid = Grid(name=name, **config)
        if not 0 < grid.size <= MAX_ROWS:
            raise ValueError(f"its config has {grid.size:,} trials")
        machines = {machine["name"]: Machine(**machine) for machine in content["machines"]}
        setups = [Setup(**{key: setup[key] for key in setup if key != "id"}) for setup in content["setups"]]
        stored = GridResults(grid, content["code"], machines=machines, setups=setups, version=version)
        if version >= 3:
            stored.started = content["started"]
            stored.config_file = content["config_file"]
        stored.names = assign_slugs(grid, content["names"]) if version >= 4 else before_format_4(grid)
        stored.first_format = int(content["first_format"]) if version >= 5 else version
        stored.retimings = int(content["retimings"]) if version >= 5 else 0
        stored.cpu_ticks = {setup: float(tick) for setup, tick in content.get("cpu_ticks", {}).items()}
        if not all(0 <= tick < math.inf for tick in stored.cpu_ticks.values()):
            raise ValueError("one of its cpu_ticks is negative or not finite")
        return stored
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError) as error:
        raise UserError(
            f"{path} is damaged ({type(error).__name__}: {error}): restore it, or move it and {name}.csv away"
        ) from None
