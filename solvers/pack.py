"""Balls and spheres, laid out in memory as the kernels read them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from .arrays import Array
from .sets import Ball, Set, Sphere

LANES = 8  # doubles in a kernel's vector, and in a cache line


def rows(count: int, dim: int) -> Array:
    """Zeros for `count` points of R^dim. Each row starts a cache line and is padded to end one."""
    width = -(-dim // LANES) * LANES
    buffer = np.zeros(count * width + LANES)
    skip = -(buffer.ctypes.data // buffer.itemsize) % LANES
    return buffer[skip : skip + count * width].reshape(count, width)


def chunks(N: int, n: int) -> Iterator[slice]:
    """Runs of sets few enough for NumPy's temporaries to stay in cache."""
    size = max(1, 16_000 // n)
    return (slice(first, first + size) for first in range(0, N, size))


@dataclass(frozen=True)
class Pack(Sequence[Set]):
    """N balls and spheres in R^dim."""

    dim: int
    padded: Array  # the centres, in `rows`
    radii: Array
    solid: np.ndarray  # true for a ball

    @classmethod
    def of(cls, sets: Sequence[Ball | Sphere]) -> Self:
        dim = len(sets[0].centre)
        padded = rows(len(sets), dim)
        np.stack([item.centre for item in sets], out=padded[:, :dim])
        solid = np.array([isinstance(item, Ball) for item in sets])
        return cls(dim, padded, np.array([item.radius for item in sets]), solid)

    @property
    def centres(self) -> Array:
        return self.padded[:, : self.dim]

    @property
    def reach(self) -> Array:
        """The distance from each centre up to which a point is left alone. A sphere's is negative."""
        return np.where(self.solid, self.radii, -1.0)

    @property
    def scales(self) -> Array | None:
        """None for exact projections: see `kernels.residual`."""
        return None

    def __len__(self) -> int:
        return len(self.radii)

    def __getitem__(self, index: int) -> Set:  # type: ignore[override]
        return (Ball if self.solid[index] else Sphere)(self.centres[index], self.radii[index])

    def __iter__(self) -> Iterator[Set]:
        return (self[index] for index in range(len(self)))
