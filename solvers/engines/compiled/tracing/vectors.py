"""The stand-in for a vector of R^n, or for a stack of such vectors. Its cells' last axis has length 1, and not n."""

import functools
from typing import Any

import numpy as np

from ....sets import Diagonal, Product
from ..program import Add, Node, Project, Scale
from .lanes import Lane, refuse_entries
from .traced import RULES, Traced
from .tracer import Cells, StepTracer


def _adding(sign: float, usual: Any) -> Any:
    """An operator with a short cut past NumPy and the rules, for two single vectors. Most of any step is such work."""

    def operator(self: "Vectors", other: Any) -> Any:
        if type(other) is Vectors and other.tracer is self.tracer and self.cells.ndim == other.cells.ndim == 1:
            return self.single(Add(self.cells[0], other.cells[0], sign))
        return usual(self, other)

    return operator


def _scaling(power: int, usual: Any) -> Any:
    """An operator with a short cut past NumPy, for a single vector times a plain number to the power 1 or -1."""

    def operator(self: "Vectors", other: Any) -> Any:
        if type(other) in (float, int) and other and self.cells.ndim == 1:
            return self.single(Scale(self.cells[0], float(other) if power == 1 else 1 / other))
        return usual(self, other)

    return operator


class Vectors(Traced):
    def __init__(self, tracer: StepTracer, cells: Cells) -> None:
        if not isinstance(cells, np.ndarray) or cells.shape[-1:] != (1,):
            refuse_entries(tracer)
        super().__init__(tracer, cells)

    @property
    def shape(self) -> tuple[int, ...]:
        return *self.cells.shape[:-1], self.tracer.dim

    @property
    def vector_places(self) -> set[int]:
        return set(self.cells.flat)

    def single(self, node: Node) -> "Vectors":
        return Vectors(self.tracer, np.array([self.tracer.add(node)], object))

    __add__, __sub__ = _adding(1.0, Traced.__add__), _adding(-1.0, Traced.__sub__)
    __mul__, __rmul__ = _scaling(1, Traced.__mul__), _scaling(1, Traced.__rmul__)
    __truediv__ = _scaling(-1, Traced.__truediv__)

    @property
    def T(self) -> "Vectors":
        return self if self.ndim == 1 else refuse_entries(self.tracer)

    def __getitem__(self, key: Any) -> "Vectors":
        return self.like(self.cells[self._of_whole_vectors(key)])

    def __setitem__(self, key: Any, value: Any) -> None:
        self.cells[self._of_whole_vectors(key)] = RULES[Vectors](self.tracer, value)

    def _of_whole_vectors(self, key: Any) -> Any:
        parts = list(key) if isinstance(key, tuple) else [key]
        while parts and (parts[-1] is ... or isinstance(parts[-1], slice) and parts[-1] == slice(None)):
            parts.pop()
        if sum(part is not None for part in parts) >= self.ndim or any(part is ... for part in parts):
            self.tracer.suspect(self)
            refuse_entries(self.tracer)
        return key

    def astype(self, dtype: Any, copy: bool = True) -> "Vectors":
        if np.dtype(dtype) != float:
            self.tracer.refuse(f"turns a vector into {np.dtype(dtype)}", "Only float64 can be compiled")
        return self.copy() if copy else self

    def projected(self, onto: Any) -> Any:
        tracer = self.tracer
        if id(onto) not in tracer.indices:
            if type(onto) not in (Product, Diagonal):
                remedy = "Compiled code can project only onto the problem's own sets"
                tracer.refuse(f"projects onto a set that it was not given, a {type(onto).__name__}", remedy)
            return onto._project(self)
        if self.ndim != 1:
            tracer.refuse(f"projects an array with {self.ndim} axes onto a set of vectors", "Project each row")
        return self.single(Project(self.cells[0], tracer.indices[id(onto)]))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        tracer = self.tracer
        tracer.used_lanes = True
        return np.asarray(np.frompyfunc(functools.partial(Lane, tracer), 2, 1)(self.cells, np.arange(tracer.lanes)))

    __bool__ = __float__ = __int__ = Lane.__float__


class Products(Traced):
    """Vectors multiplied entry by entry. All that may follow is the sum which makes them inner products."""

    def __init__(self, tracer: StepTracer, left: Cells, right: Cells) -> None:
        left, self.right = (cells.copy() for cells in np.broadcast_arrays(left, right))
        super().__init__(tracer, left)

    @property
    def shape(self) -> tuple[int, ...]:
        return *self.cells.shape[:-1], self.tracer.dim

    @property
    def vector_places(self) -> set[int]:
        return {*self.cells.flat, *self.right.flat}

    like = __array__ = __bool__ = __float__ = Traced.__getitem__
