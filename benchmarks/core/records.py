"""The records that the config, the runner, the store and the reports share."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from .fingerprint import digest

PAPER_METHODS = ("cycDR", "DR")
PROTOCOLS = ("stated", "reconstructed")
STOPS = ("step", "violation", "gap", "distance", "test")
ENDED = ("converged", "max_iter")
FAILED = ("error", "non_finite")
STATUSES = (*ENDED, "timeout", *FAILED)
COMPILED = "numba compiles in every run: that time is left out, but setting it up is not"  # a row's note
UNMADE = "the problem failed: "  # how the note of a row starts if its instance could not be made
MAX_ROWS = 2_000_000  # for one command

Sources = dict[str, tuple[str, str]]  # a user's files as (path, text): see sources.py


@dataclass(frozen=True)
class Added:
    """Marks a stored field with the format that added its column, and with its value in rows of older formats."""

    format: int
    before: Any = None


@dataclass(frozen=True)
class OneOf:
    """Marks a stored field with the only values that it takes."""

    choices: tuple[str, ...]


class Trial(NamedTuple):
    """One solve. Two trials that are equal give the same row, apart from its time and machine."""

    problem: str
    protocol: Annotated[str, OneOf(PROTOCOLS)]
    method: str
    instance: Annotated[str, Added(2, "")]  # a file's name, if there are files. n and N are then 0 until it is read
    dim: int
    sets: int
    stop: Annotated[str, OneOf(STOPS), Added(2, "step")]
    eps: float
    max_iter: int
    seed: int
    trial: int
    code: str

    @property
    def where(self) -> str:
        return f"{self.problem}, {self.instance or f'n={self.dim}, N={self.sets}'}, trial {self.trial}"


class Point(NamedTuple):
    """How far a run had come after some iteration."""

    iteration: int
    projections: int
    time_s: float
    violation: float
    distance: float | None


class Row(NamedTuple):
    """A trial and how it went. Each field is a stored column, which docs/formats.md explains."""

    identity: Trial
    engine: Annotated[str, OneOf(("numpy", "numba"))]
    threads: Annotated[int, Added(2, 1)]
    status: Annotated[str, OneOf(STATUSES)]
    machine: str
    iterations: int | None = None
    projections: int | None = None
    time_s: float | None = None
    error: float | None = None
    violation: float | None = None
    gap: Annotated[float | None, Added(2)] = None
    distance: Annotated[float | None, Added(2)] = None
    timeout: Annotated[float | None, Added(2)] = None
    shared_s: Annotated[float | None, Added(2)] = None
    note: str = ""
    setup: Annotated[str, Added(3, "")] = ""  # the `id` of one of the manifest's setups
    cpu_s: Annotated[float | None, Added(5)] = None
    curve: tuple[Point, ...] = ()  # stored in a file of its own

    @property
    def key(self) -> Trial:
        """The trial as its grid lists it, which has 0 for the n and N of a file."""
        return self.identity._replace(dim=0, sets=0) if self.identity.instance else self.identity

    def flat(self) -> tuple[Any, ...]:
        """The row's values, in the order of FIELDS."""
        _identity, *outcome, _curve = self
        return *self.identity, *outcome


FIELDS = (*Trial._fields, *(name for name in Row._fields if name not in ("identity", "curve")))


@dataclass(frozen=True, kw_only=True)
class Entry:
    """A method or a problem, as a grid uses it. Fields with compare=False go to workers, but are not stored."""

    label: str
    math: str = ""  # the start of the label, if that was given as !math
    name: str  # a built-in name, or file.py:function
    parameters: dict[str, Any] = field(default_factory=dict)
    code: str = ""
    swept: dict[str, str] = field(default_factory=dict)  # for each such parameter, the label that leaves it out
    modules: dict[str, str] = field(default_factory=dict)  # a digest of each of `sources`, to say which one changed
    sources: Sources = field(default_factory=dict, compare=False)

    @property
    def built_in_name(self) -> str:
        """The name, if this is a built-in without parameters, whatever its label. Otherwise it is empty."""
        is_users_function = ":" in self.name
        return "" if is_users_function or self.parameters else self.name

    @property
    def hint(self) -> str:
        """Advice to append to an error, if a list may have been meant as a sweep. A built-in's `order` takes a list."""
        for key, value in self.parameters.items():
            if isinstance(value, list) and key not in self.swept and (key != "order" or self.sources):
                return f". To run each value of the list, write `{key}: !sweep [...]`"
        return ""


@dataclass(frozen=True, kw_only=True)
class MethodSpec(Entry):
    engine: str  # the engine that runs it, if the problem's sets allow that
    threads: int = 1  # the threads that it uses, if the sets allow that


@dataclass(frozen=True, kw_only=True)
class ProblemSpec(Entry):
    consistent: bool = True
    files: dict[str, str] = field(default_factory=dict)  # name: digest
    contents: dict[str, tuple[str, bytes]] = field(default_factory=dict, compare=False)  # name: (path, bytes)
    split: bool = False  # whether each of `files` is one line of a file, named like puzzles.txt:7
    largest: tuple[int, int] = field(default=(0, 0), compare=False)  # (n, N) among its files, where that is known
    entries: int = field(default=0, compare=False)  # the most non-zeros among its files, if its rows are sparse

    def origin(self, instance: str) -> str:
        """The text that seeds the random numbers of a file or a line. Other files and lines do not change it."""
        return self.files[instance] if self.split else instance.rpartition("/")[2]

    def file_of(self, instance: str) -> str:
        """The file that holds an instance: puzzles.txt for the line puzzles.txt:7."""
        return instance.rpartition(":")[0] if self.split else instance

    def case(self, trial: Trial) -> tuple[Any, ...]:
        """The values that seed a method's own random numbers in this trial. They include no label."""
        cell = (self.origin(trial.instance),) if trial.instance else (trial.dim, trial.sets)
        return trial.seed, self.name.rpartition(":")[2], *cell, trial.trial

    def only(self, instance: str) -> "ProblemSpec":
        """The problem without its other files or lines, which a worker does not need."""
        if not instance:
            return self
        return replace(self, files={instance: self.files[instance]}, contents={instance: self.contents[instance]})


@dataclass(frozen=True)
class Grid:
    """A resolved config. The fields between `name` and `path` are its keys."""

    name: str
    problem: list[ProblemSpec]
    protocol: list[str]
    n: list[int]
    N: list[int]
    eps: list[float]
    trials: int
    seed: int
    max_iter: int
    engine: str
    methods: list[MethodSpec]
    stop: str = "step"
    timeout: float | None = None
    threads: int = 1
    curves: bool = False
    path: Path | None = field(default=None, compare=False)  # of the config. It is not stored

    def cells(self, problem: ProblemSpec) -> list[tuple[str, int, int]]:
        """The problem's cells, each as (instance, n, N)."""
        if problem.files:
            return [(name, 0, 0) for name in problem.files]
        return [("", n, N) for n, N in itertools.product(self.n, self.N)]

    @property
    def size(self) -> int:
        cells = sum(len(problem.files) or len(self.n) * len(self.N) for problem in self.problem)
        return cells * self.trials * len(self.protocol) * len(self.methods) * len(self.eps)

    def __iter__(self) -> Iterator[Trial]:
        for problem, method in itertools.product(self.problem, self.methods):
            for instance, n, N in self.cells(problem):
                # Before format 3, the paper's problems had no code of their own.
                code = digest(method.code, problem.code, problem.files.get(instance)) if problem.code else method.code
                for protocol, eps, trial in itertools.product(self.protocol, self.eps, range(self.trials)):
                    cell = problem.label, protocol, method.label, instance, n, N
                    yield Trial(*cell, self.stop, eps, self.max_iter, self.seed, trial, code)
