"""Collecting the nodes of one program."""

import inspect
import sys
import traceback
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from types import CodeType, FrameType
from typing import Any, NoReturn

import numpy as np

from ....arrays import Array
from ..program import Block, Constant, Node, Project, Zero, vectors_read

Site = tuple[tuple[CodeType, int], ...]  # the lines of a user's code that are under way
Cells = np.ndarray  # of objects: each is the place of a node in the program


class Refused(Exception):
    """Ends a trace. A step that catches it gains nothing, as the tracer keeps the cause."""


class Provoked(ZeroDivisionError, OverflowError, FloatingPointError):
    """Any error that arithmetic can raise. It is raised on purpose, to see whether the step catches it."""


class StepTracer:
    def __init__(
        self, dim: int, indices: Mapping[int, int], constants: dict[bytes, int], weights: frozenset[bytes], lanes: int
    ) -> None:
        """`indices` has each set's index under its id. `constants` has the vectors that earlier programs refer to.

        A real array of `dim` entries is taken for a vector, unless it is among `weights`: see `suspect`.
        """
        self.dim, self.indices, self.constants, self._weights = dim, indices, dict(constants), weights
        self.suspects: set[bytes] = set()
        self._entries: dict[int, bytes] = {}  # of each constant, by its place
        self.lanes, self.used_lanes = lanes, False  # see `lanes`
        self.nodes: list[Node] = []
        self.refusal: str | None = None
        self.fallible: set[Site] = set()  # where the real step could raise an ArithmeticError
        self.provoke_at: Site | None = None
        self._known: dict[Node, int] = {}

    def add(self, node: Node) -> Any:
        """Add a node, and return its place. An equal node is used again, unless it is a projection, as those count."""
        place = len(self.nodes) if isinstance(node, Project) else self._known.setdefault(node, len(self.nodes))
        if place == len(self.nodes):
            self.nodes.append(node)
        return place

    def each(self, make: Callable[..., Node], *operands: Any) -> Cells:
        """A node for each cell of the operands, as NumPy broadcasts them."""
        return np.asarray(np.frompyfunc(lambda *cells: self.add(make(*cells)), len(operands), 1)(*operands), object)

    def constant(self, entries: Array) -> Any:
        key = entries.astype(float).tobytes()
        place = self.add(Constant(self.constants.setdefault(key, len(self.constants))) if entries.any() else Zero())
        self._entries[place] = key
        return place

    def is_vector(self, array: np.ndarray) -> bool:
        """Whether a real array is taken for a vector or a stack of vectors, when it meets only numbers."""
        return array.shape[-1:] == (self.dim,) and not (self._weights and self._weights & self._rows(array))

    def suspect(self, *operands: Any) -> None:
        """Note the constants in a refused operation, unless they have met the iterate.

        Weights on N blocks look like a vector where n equals N. Another trace can take the suspects for numbers.
        """
        for item in operands:
            if isinstance(item, list | tuple):
                self.suspect(*item)
            elif isinstance(item, np.ndarray) and item.dtype.kind in "biuf" and self.is_vector(item):
                self.suspects |= self._rows(item)
            elif places := getattr(item, "vector_places", None):
                for place in range(max(places), -1, -1):
                    places.update(vectors_read(self.nodes[place]) if place in places else ())
                if not any(isinstance(self.nodes[place], Block | Project) for place in places):
                    self.suspects |= {self._entries[place] for place in places & self._entries.keys()}

    def _rows(self, array: np.ndarray) -> set[bytes]:
        return {row.tobytes() for row in array.astype(float).reshape(-1, self.dim)}

    def may_raise(self) -> None:
        """Note that the operation under way could raise on real numbers, and raise if it is `provoke_at`."""
        stack = traceback.walk_stack(inspect.currentframe())
        site = tuple((frame.f_code, line) for frame, line in stack if is_users(frame))
        self.fallible.add(site)
        if site == self.provoke_at:
            self.note_refusal(
                "catches an error of arithmetic, which compiled code never raises",
                "Keep the operands in range with np.maximum or np.where, and choose the result with np.where",
            )
            raise Provoked

    def note_refusal(self, what: str, remedy: str) -> None:
        """Keep the first reason why the step cannot be compiled. `what` follows the word "it"."""
        if self.refusal is None:
            self.refusal = describe(what, remedy, traceback.walk_stack(inspect.currentframe()))

    def refuse(self, what: str, remedy: str) -> NoReturn:
        self.note_refusal(what, remedy)
        raise Refused(self.refusal)


def describe(what: str, remedy: str, frames: Iterable[tuple[FrameType, int]]) -> str:
    """The text of a refusal, which names the first line among `frames` that is a user's."""
    places = (f" ({Path(frame.f_code.co_filename).name}, line {line})" for frame, line in frames if is_users(frame))
    return f"it {what}{next(places, '')}{'. ' * bool(remedy)}{remedy}"


def is_users(frame: FrameType) -> bool:
    module = str(frame.f_globals.get("__name__"))
    in_library = module.startswith(("cycdr.solvers", "numpy.", "scipy."))
    return not in_library and module.partition(".")[0] not in sys.stdlib_module_names
