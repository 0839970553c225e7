"""Simple sets, laid out in memory as the kernels read them."""

import functools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from ...arrays import Array
from ...sets import Ball, Set, Sphere
from .kinds import KINDS, Kind, Rounds, SparseFlats
from .memory import SET, rows


@dataclass(frozen=True, eq=False)
class Pack(Sequence[Set]):
    """N sets in R^dim. `kinds` says what their entries in `table` and their rows in `padded` hold."""

    dim: int
    table: np.ndarray
    padded: Array  # in `memory.rows`
    groups: list[tuple[Kind, np.ndarray]]  # the sets of each kind, and their indices
    members: Sequence[Set] | None = None  # balls and spheres can do without, and are then made on demand

    skewed: ClassVar[bool] = False  # whether a scale may differ from 1: see `kernels.radial`

    @classmethod
    def round(cls, dim: int, padded: Array, radii: Array, solid: np.ndarray | bool) -> Self:
        """Pack balls and spheres whose centres are laid out already."""
        rounds, indices = Rounds(np.zeros(len(radii), SET), padded[:, :dim]), np.arange(len(radii))
        rounds.table["op"], rounds.table["row"] = Rounds.op, indices
        rounds.fill_table(radii, solid)
        return cls(dim, rounds.table, padded, [(rounds, indices)])

    @classmethod
    def of(cls, sets: Sequence[Any], shape: tuple[int, ...]) -> "Pack | None":
        """Pack `sets` for points of this shape, or return None unless kernels can stand in for each `project`."""
        if isinstance(sets, Pack):
            return sets
        by_kind = defaultdict(list)
        for index, item in enumerate(sets):
            kind = next((kind for kind in KINDS if kind.takes(item)), None)
            if kind is None or len(shape) != 1 or "project" in vars(item):  # as in a set that counts its projections
                return None
            by_kind[kind].append(index)
        table, groups, first = np.zeros(len(sets), SET), [], 0
        padded = rows(sum(kind.rows_each * len(indices) for kind, indices in by_kind.items()), shape[0])
        for kind, indices in by_kind.items():
            end = first + kind.rows_each * len(indices)
            group = kind(np.zeros(len(indices), SET), padded[first:end, : shape[0]])
            group.table["op"], group.table["row"] = kind.op, first + kind.rows_each * np.arange(len(indices))
            group.fill([sets[index] for index in indices])
            table[indices], first = group.table, end
            groups.append((group, np.array(indices)))
        return cls(shape[0], table, padded, groups, sets)

    @functools.cached_property
    def kinds(self) -> tuple[type[Kind], ...]:
        """The kind of each set."""
        kinds = np.empty(len(self), object)
        for group, indices in self.groups:
            kinds[indices] = type(group)
        return tuple(kinds)

    @functools.cached_property
    def magnitude(self) -> float:
        return max(group.magnitude() for group, _ in self.groups)

    @property
    def sparse(self) -> SparseFlats | None:
        return next((group for group, _ in self.groups if isinstance(group, SparseFlats)), None)

    @property
    def all_round(self) -> bool:
        return all(isinstance(group, Rounds) for group, _ in self.groups)

    @property
    def centres(self) -> Array:
        """The centre of each set. Like `radii` and `solid`, it has a meaning only if the pack is `all_round`."""
        return self.padded[:, : self.dim]

    @property
    def radii(self) -> Array:
        return self.table["radius"]

    @property
    def solid(self) -> np.ndarray:
        return self.table["reach"] >= 0

    def distances(self, points: Array) -> Array:
        """The true distance from each row of `points` to each set."""
        found = np.empty((len(points), len(self)))
        for group, indices in self.groups:
            found[:, indices] = group.distances(points)
        return found

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, index: int) -> Set:  # type: ignore[override]
        if self.members is not None:
            return self.members[index]
        return (Ball if self.table["reach"][index] >= 0 else Sphere)(self.centres[index], self.radii[index])

    def __iter__(self) -> Iterator[Set]:
        return (self[index] for index in range(len(self)))
