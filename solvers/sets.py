"""Closed sets, each known by its nearest-point projection."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, checked, norm, precision, real


class Projectable(Protocol):
    """All that a method needs of a set."""

    def project(self, x: Any, /) -> Any: ...


class Set(ABC):
    """The base of the built-in sets. `project` never modifies x, and returns a new array."""

    dim: int | None = None
    _frozen = {"centre", "radius", "normal", "offset", "A", "b", "lower", "upper", "point", "points", "sets", "blocks"}

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self._frozen and name in vars(self):  # a change would skip the checks and what is precomputed
            raise AttributeError(f"{name} cannot be changed: make a new {type(self).__name__}")
        super().__setattr__(name, value)

    def project(self, x: ArrayLike) -> Array:
        """A nearest point of the set to x."""
        x = real(x, "x")
        self._check(x.shape)
        return self._project(x)

    def _check(self, shape: tuple[int, ...]) -> None:
        if self.dim is not None and shape != (self.dim,):
            raise ValueError(f"{type(self).__name__} has dimension {self.dim}, but the point has shape {shape}")

    @abstractmethod
    def _project(self, x: Array) -> Array: ...


class _Foreign(Set):
    """A caller's own set, kept from overwriting an iterate or returning the wrong shape."""

    def __init__(self, inner: Projectable) -> None:
        self._inner = inner

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._inner, name)

    def _project(self, x: Array) -> Array:
        name = f"{type(self._inner).__name__}.project"
        point = real(self._inner.project(x.copy()), f"the result of {name}").copy()
        if point.shape != x.shape:
            raise ValueError(f"{name} returned shape {point.shape} for a point of shape {x.shape}")
        return point


def as_sets(sets: Iterable[Projectable]) -> list[Set]:
    """Check a list of sets, and give callers' own sets the guarantees of the built-in ones."""
    if not isinstance(sets, Iterable):
        raise TypeError(f"expected a list of sets, but got a single {type(sets).__name__}")
    sets = list(sets)
    if not sets:
        raise ValueError("the list of sets is empty")
    for index, item in enumerate(sets):
        if not callable(getattr(item, "project", None)):
            raise TypeError(f"set {index} ({type(item).__name__}) has no project(x) method")
    return [item if isinstance(item, Set) else _Foreign(item) for item in sets]


@functools.lru_cache(maxsize=16)
def seeded_direction(dim: int) -> Array:
    """A uniformly random unit vector, the same at every call, so that runs repeat."""
    draw = np.random.default_rng(dim).standard_normal(dim)
    return checked(draw / norm(draw), "direction")


class _Round(Set):
    def __init__(self, centre: ArrayLike, radius: float) -> None:
        self.centre = checked(centre, "centre", 1)
        self.radius = float(checked(radius, "radius", 0))
        if self.radius < 0:
            raise ValueError(f"radius must not be negative, but is {self.radius}")
        self.dim = len(self.centre)


class Ball(_Round):
    """{x : |x - centre| <= radius}. Outside it, P x = c + r (x - c) / |x - c|."""

    def _project(self, x: Array) -> Array:
        offset = x - self.centre
        distance = norm(offset)
        return x.copy() if distance <= self.radius else self.centre + offset / distance * self.radius


class Sphere(_Round):
    """{x : |x - centre| = radius}. At the centre every point is nearest, and a seeded one is taken."""

    def _project(self, x: Array) -> Array:
        offset = x - self.centre
        distance = norm(offset)
        return self.centre + (offset / distance if distance else seeded_direction(len(x))) * self.radius


class Flat(Set):
    """The points whose coordinate along a unit normal is within bounds."""

    def __init__(self, normal: ArrayLike, lower: float, upper: float) -> None:
        self.normal = checked(normal, "normal", 1)
        length = norm(self.normal)
        if length == 0:
            raise ValueError("normal must not be the zero vector")
        self._unit, self._bounds = self.normal / length, (lower / length, upper / length)
        self.dim = len(self.normal)

    def _project(self, x: Array) -> Array:
        along, (lower, upper) = float(self._unit @ x), self._bounds
        return x - (along - min(max(along, lower), upper)) * self._unit


class Hyperplane(Flat):
    """{x : <normal, x> = offset}. P x = x - (<a, x> - b) a / |a|^2."""

    def __init__(self, normal: ArrayLike, offset: float) -> None:
        self.offset = float(checked(offset, "offset", 0))
        super().__init__(normal, self.offset, self.offset)


class HalfSpace(Flat):
    """{x : <normal, x> <= offset}. P x = x - max(<a, x> - b, 0) a / |a|^2."""

    def __init__(self, normal: ArrayLike, offset: float) -> None:
        self.offset = float(checked(offset, "offset", 0))
        super().__init__(normal, -np.inf, self.offset)


class Slab(Flat):
    """{x : lower <= <normal, x> <= upper}. The bounds may be equal or infinite."""

    def __init__(self, normal: ArrayLike, lower: float, upper: float) -> None:
        self.lower = float(checked(lower, "lower", 0, infinite=True))
        self.upper = float(checked(upper, "upper", 0, infinite=True))
        if self.lower > self.upper or self.lower == np.inf or self.upper == -np.inf:
            raise ValueError(f"the slab is empty: no number is from {self.lower} to {self.upper}")
        super().__init__(normal, self.lower, self.upper)


class AffineSubspace(Set):
    """{x : A x = b}. P x = x - A^+ (A x - b). Rows may be dependent if they are consistent.

    Both are judged to the precision in which A and b were given.
    """

    def __init__(self, A: ArrayLike, b: ArrayLike) -> None:
        self.A, self.b = checked(A, "A", 2), checked(b, "b", 1)
        if len(self.A) != len(self.b):
            raise ValueError(f"A has shape {self.A.shape}, so b needs {len(self.A)} entries, not {len(self.b)}")
        self.dim = self.A.shape[1]
        # Unit rows, so that neither rank nor consistency depends on how an equation is scaled.
        lengths = np.array([norm(row) or 1.0 for row in self.A])
        rows, levels = self.A / lengths[:, None], self.b / lengths
        left, singular, right = np.linalg.svd(rows, full_matrices=False)
        # Rounding the entries moves a singular value by up to the rounding of the whole matrix. The SVD adds its own.
        noise = max(precision(A) * np.sqrt(len(rows)), singular[0] * max(rows.shape) * np.finfo(float).eps)
        keep = singular > noise
        self._basis = right[keep]
        self._levels = left[:, keep].T @ levels / singular[keep]
        misfit = rows @ (self._basis.T @ self._levels) - levels
        allowed = max(1e-12, 4 * noise) * norm(self._levels) + max(1e-10, 4 * precision(b)) * norm(levels)
        if norm(misfit) > allowed or self.b[~self.A.any(axis=1)].any():
            raise ValueError("the equations A x = b are inconsistent, so the set is empty")

    def _project(self, x: Array) -> Array:
        return x - self._basis.T @ (self._basis @ x - self._levels)


class Box(Set):
    """{x : lower <= x <= upper}. Bounds may be infinite, and a single number bounds every entry."""

    def __init__(self, lower: ArrayLike, upper: ArrayLike) -> None:
        low, high = checked(lower, "lower", infinite=True), checked(upper, "upper", infinite=True)
        if low.ndim and high.ndim and low.shape != high.shape:
            raise ValueError(f"lower has shape {low.shape}, but upper has shape {high.shape}")
        shape = low.shape or high.shape
        if len(shape) > 1:
            raise ValueError(f"a box's bounds must be vectors or single numbers, but have shape {shape}")
        self.lower, self.upper = np.broadcast_to(low, shape), np.broadcast_to(high, shape)
        empty = (self.lower > self.upper) | np.isposinf(self.lower) | np.isneginf(self.upper)
        if empty.any():
            raise ValueError(f"the box is empty: no number is from lower to upper at index {empty.argmax()}")
        self.dim = shape[0] if shape else None

    def _project(self, x: Array) -> Array:
        return np.clip(x, self.lower, self.upper)


class Point(Set):
    """{point}."""

    def __init__(self, point: ArrayLike) -> None:
        self.point = checked(point, "point", 1)
        self.dim = len(self.point)

    def _project(self, x: Array) -> Array:
        return self.point.copy()


class FiniteSet(Set):
    """The rows of `points`. A tie goes to the first."""

    def __init__(self, points: ArrayLike) -> None:
        self.points = checked(points, "points (one to a row)", 2)
        self.dim = self.points.shape[1]

    def _project(self, x: Array) -> Array:
        return self.points[np.argmin(np.linalg.norm(self.points - x, axis=1))].copy()


class Product(Set):
    """C_1 x ... x C_N of equation (3). A point has one block to a row, or is the blocks end to end."""

    def __init__(self, sets: Iterable[Projectable]) -> None:
        self.sets = as_sets(sets)
        dims = [item.dim for item in self.sets if item.dim is not None]
        self.dim = sum(dims) if len(dims) == len(self.sets) else None
        self._cuts = len(self.sets) if self.dim is None else np.cumsum(dims[:-1], dtype=int)

    def _check(self, shape: tuple[int, ...]) -> None:
        if len(shape) == 1 and self.dim is not None:
            super()._check(shape)
        else:
            _check_blocks("Product", len(self.sets), shape)

    def _project(self, x: Array) -> Array:
        blocks = x if x.ndim > 1 else np.split(x, self._cuts)
        parts = [item.project(block) for item, block in zip(self.sets, blocks, strict=True)]
        return real(np.array(parts), "x") if x.ndim > 1 else np.concatenate(parts)


class Diagonal(Set):
    """{(x, ..., x)} of equation (3), with points laid out as for `Product`. P puts the mean in each block."""

    def __init__(self, blocks: int) -> None:
        if not isinstance(blocks, int | np.integer) or blocks < 1:
            raise ValueError(f"blocks must be a whole number of at least 1, not {blocks!r}")
        self.blocks: int = int(blocks)

    def _check(self, shape: tuple[int, ...]) -> None:
        _check_blocks("Diagonal", self.blocks, shape)

    def _project(self, x: Array) -> Array:
        if x.ndim > 1:
            return np.repeat(x.mean(axis=0, keepdims=True), self.blocks, axis=0)
        return np.tile(x.reshape(self.blocks, -1).mean(axis=0), self.blocks)


def _check_blocks(name: str, blocks: int, shape: tuple[int, ...]) -> None:
    if not (len(shape) > 1 and shape[0] == blocks or len(shape) == 1 and shape[0] % blocks == 0):
        raise ValueError(f"{name} has {blocks} blocks, but the point has shape {shape}")
