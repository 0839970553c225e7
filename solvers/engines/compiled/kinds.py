"""The kinds of set that run compiled. A new kind needs a class here, and code in the player and its checks."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ...arrays import Array, check_columns, norm
from ...sets import Ball, Box, HalfSpace, Hyperplane, Set, Slab, Sphere
from .memory import chunks
from .opcodes import Op


@dataclass(eq=False)
class Kind(ABC):
    """All the sets of one kind in a pack."""

    table: np.ndarray  # their entries, of type `memory.SET`
    vectors: Array  # their rows, without the padding

    op: ClassVar[Op]
    classes: ClassVar[tuple[type, ...]]
    rows_each: ClassVar[int] = 1
    # The terms that P y adds to y: "a" stands for a y, and "b" for b v. With none, P y is stored in a row of its own.
    terms: ClassVar[str] = ""
    sparse: ClassVar[bool] = False  # whether the row v is sparse

    @classmethod
    def takes(cls, item: Any) -> bool:
        """Whether a set is of this kind. An object of a subclass is not, as it may have a `project` of its own."""
        return type(item) in cls.classes

    @classmethod
    @abstractmethod
    def examples(cls, vectors: Array) -> list[Set]:
        """A set for each row of `vectors`, for the self-check. The sets cover `classes`, and hold the origin."""

    def magnitude(self) -> float:
        """The size of any numbers that a projection rounds to, though the point and its image may be far smaller."""
        return 0.0

    @abstractmethod
    def fill(self, items: Sequence[Any]) -> None:
        """Write the numbers of these sets into the table and the vectors."""

    @abstractmethod
    def distances(self, points: Array) -> Array:
        """The distance from each row of `points` to each set."""


class Rounds(Kind):
    """Balls and spheres. A set's row is its centre."""

    op, classes, terms = Op.ROUND, (Ball, Sphere), "ab"

    @classmethod
    def examples(cls, vectors: Array) -> list[Set]:
        return [(Ball, Sphere)[index % 2](centre, norm(centre)) for index, centre in enumerate(vectors)]

    def fill(self, items: Sequence[Any]) -> None:
        self.vectors[...] = [item.centre for item in items]
        self.fill_table(np.array([item.radius for item in items]), np.array([type(item) is Ball for item in items]))

    def fill_table(self, radii: Array, solid: np.ndarray | bool) -> None:
        self.table["radius"], self.table["reach"], self.table["scale"] = radii, np.where(solid, radii, -1.0), 1.0

    def magnitude(self) -> float:
        return float(max(self.vectors.max(), -self.vectors.min()))

    def distances(self, points: Array) -> Array:
        offsets = (points[:, None] - self.vectors[part] for part in chunks(len(self.table), points.size))
        beyond = np.hstack([np.sqrt(np.vecdot(offset, offset)) for offset in offsets]) - self.table["radius"]
        return np.where(self.table["reach"] < 0, abs(beyond), np.maximum(beyond, 0))


class Flats(Kind):
    """Hyperplanes, half-spaces and slabs with dense normals. A set's row is its unit normal."""

    op, classes, terms = Op.FLAT, (Hyperplane, HalfSpace, Slab), "b"

    @classmethod
    def takes(cls, item: Any) -> bool:
        return super().takes(item) and item._sparse == cls.sparse

    @classmethod
    def examples(cls, vectors: Any) -> list[Set]:
        plane, half, *others = vectors
        return [Hyperplane(plane, 0), HalfSpace(half, 1), *(Slab(normal, -1, 1) for normal in others)]

    def fill(self, items: Sequence[Any]) -> None:
        self._fill_normals(items)
        self.table["lower"], self.table["upper"] = np.transpose([item._bounds for item in items])

    def _fill_normals(self, items: Sequence[Any]) -> None:
        self.vectors[...] = [item._unit for item in items]

    def along(self, points: Array) -> Array:
        """Each point's coordinate along each unit normal."""
        return points @ self.vectors.T

    def shifts(self, points: Array) -> Array:
        """For each point x and each set, the b in P x = x + b v."""
        along = self.along(points)
        return np.minimum(np.maximum(along, self.table["lower"]), self.table["upper"]) - along

    def distances(self, points: Array) -> Array:
        return abs(self.shifts(points))


class SparseFlats(Flats):
    """Flats with sparse normals. A set has no row: its unit normal is a run of `columns` and `values`."""

    op, rows_each, sparse = Op.SPARSE_FLAT, 0, True

    @classmethod
    def examples(cls, vectors: Array) -> list[Set]:
        from scipy.sparse import csr_array

        return super().examples([csr_array([row * (row > np.quantile(row, 0.3))]) for row in vectors])

    def _fill_normals(self, items: Sequence[Any]) -> None:
        from scipy.sparse import csr_array  # whoever made these sets has imported it already

        bounds = np.cumsum([0, *(len(item._unit) for item in items)])
        self.table["first"], self.table["end"] = bounds[:-1], bounds[1:]
        self.values = np.concatenate([item._unit for item in items])
        columns = np.concatenate([item._columns for item in items])
        check_columns(columns, self.vectors.shape[1], "a sparse normal")  # a set's `dim` can be assigned to
        self.columns = columns.astype(np.uint32)
        shape = len(items), self.vectors.shape[1]
        self._matrix = csr_array((self.values, self.columns.view(np.int32), bounds.astype(np.int32)), shape)

    def along(self, points: Array) -> Array:
        return (self._matrix @ points.T).T


class Boxes(Kind):
    """Boxes. A set has two rows, of which the first holds its lower bounds and the second its upper bounds."""

    op, classes, rows_each = Op.BOX, (Box,), 2

    @classmethod
    def examples(cls, vectors: Array) -> list[Set]:
        return [Box(np.minimum(corner, -1), np.maximum(corner, 1)) for corner in vectors]

    def fill(self, items: Sequence[Any]) -> None:
        for index, item in enumerate(items):
            self.vectors[2 * index], self.vectors[2 * index + 1] = item.lower, item.upper

    def distances(self, points: Array) -> Array:
        bounds = zip(self.vectors[::2], self.vectors[1::2], strict=True)
        return np.column_stack([np.linalg.norm(points - np.clip(points, *box), axis=1) for box in bounds])


KINDS: tuple[type[Kind], ...] = (Rounds, Flats, SparseFlats, Boxes)
