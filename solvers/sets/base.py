"""What every set has: a nearest-point projection."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, ClassVar, Protocol

from numpy.typing import ArrayLike

from ..arrays import Array, Symbolic, real


class Projectable(Protocol):
    """All that a method needs of a set."""

    def project(self, x: Any, /) -> Any: ...


class Set(ABC):
    """The base of the built-in sets. `project` never modifies x, and returns a new array."""

    dim: int | None = None
    _frozen: ClassVar[frozenset[str]] = frozenset()  # the attributes that can be set only once

    def __init_subclass__(cls, **options: Any) -> None:
        """Freeze the attributes that are named after a built-in set's parameters. A user's subclass adds none."""
        super().__init_subclass__(**options)
        if cls.__module__.rpartition(".")[0] == __package__:
            cls._frozen = cls._frozen.union(inspect.signature(cls.__init__).parameters)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self._frozen and name in vars(self):  # a change would skip the checks and what is precomputed
            raise AttributeError(f"{name} cannot be changed: make a new {type(self).__name__}")
        super().__setattr__(name, value)

    def project(self, x: ArrayLike) -> Array:
        """Return a point of the set that is nearest to the point x, as a new array."""
        x = real(x, "x")
        self._check(x.shape)
        return x.projected(self) if isinstance(x, Symbolic) else self._project(x)

    def _check(self, shape: tuple[int, ...]) -> None:
        if self.dim is not None and shape != (self.dim,):
            raise ValueError(f"{type(self).__name__} has dimension {self.dim}, but the point has shape {shape}")

    @abstractmethod
    def _project(self, x: Array) -> Array: ...


class _UserSet(Set):
    """Wraps a user's own set, so that it cannot overwrite an iterate or return the wrong shape."""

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
    return [item if isinstance(item, Set) else _UserSet(item) for item in sets]
