"""What passes from config to runner to store to reports."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

PROBLEMS = ("ball", "sphere")
PROTOCOLS = ("stated", "reconstructed")
FAILED = ("error", "non_finite")
STATUSES = ("converged", "max_iter", *FAILED)
PAPER_METHODS = ("cycDR", "DR")
COMPILED = "numba compiles in every run: that time is left out, but setting it up is not"  # a row's note
MAX_ROWS = 2_000_000  # for one command


class Trial(NamedTuple):
    """One solve. Two trials that are equal give the same row, apart from its time and machine."""

    problem: str
    protocol: str
    method: str
    engine: str
    dim: int
    sets: int
    eps: float
    max_iter: int
    seed: int
    trial: int
    code: str

    @property
    def instance(self) -> tuple[int, str, int, int, int]:
        return self.seed, self.problem, self.dim, self.sets, self.trial


class Row(NamedTuple):
    """One line of a raw CSV. `code` is last and of fixed length, so that a torn line cannot pass for whole."""

    problem: str
    protocol: str
    method: str
    engine: str
    dim: int
    sets: int
    eps: float
    max_iter: int
    seed: int
    trial: int
    iterations: int | None
    projections: int | None
    status: str
    time_s: float | None
    error: float | None
    violation: float | None
    machine: str
    note: str
    code: str

    @property
    def key(self) -> Trial:
        return Trial(*self[:10], self.code)

    @classmethod
    def failure(cls, trial: Trial, machine: str, note: str) -> "Row":
        note = "".join(c if c.isprintable() else " " for c in note[:300]).strip()
        return cls(*trial[:10], None, None, "error", None, None, None, machine, note, trial.code)


@dataclass(frozen=True)
class MethodSpec:
    """A method as a grid uses it."""

    label: str
    name: str  # a built-in name, or file.py:function
    parameters: dict[str, Any]
    engine: str
    code: str
    # A user's files, by module name, as (path, text). They travel to workers and are not stored.
    sources: dict[str, tuple[str, str]] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class Grid:
    """A resolved config. The fields after `name` are its keys."""

    name: str
    problem: list[str]
    protocol: list[str]
    n: list[int]
    N: list[int]
    eps: list[float]
    trials: int
    seed: int
    max_iter: int
    engine: str
    methods: list[MethodSpec]

    @property
    def _axes(self) -> tuple[Any, ...]:
        return self.problem, self.protocol, self.methods, self.n, self.N, self.eps, range(self.trials)

    @property
    def size(self) -> int:
        return math.prod(map(len, self._axes))

    def __iter__(self) -> Iterator[Trial]:
        for problem, protocol, m, n, N, eps, trial in itertools.product(*self._axes):
            yield Trial(problem, protocol, m.label, m.engine, n, N, eps, self.max_iter, self.seed, trial, m.code)
