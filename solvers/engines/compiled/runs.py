"""Runs on the compiled kernels. numba is imported only when one starts, as that takes a while."""

import ctypes
import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ...arrays import Array
from ...methods.scheme import mean_block
from ...sets import seeded_direction
from ..stopping import Rule
from .memory import rows
from .opcodes import Check
from .pack import Pack
from .refusal import NotCompiled
from .tape import DIRECTION, ITERATE, SOLUTION, TRUTH, Tape
from .threads import Team

ENTRIES_PER_CALL = 200_000_000  # about 0.1 s, after which Python can act on Ctrl-C
_NO_INDICES = np.zeros(0, np.uint32)


def compiler_is_off() -> bool:
    """Whether numba would run kernels as plain Python, which they are not. Finding out does not import it."""
    if numba := sys.modules.get("numba"):
        return bool(numba.config.DISABLE_JIT)
    try:
        return bool(int(os.environ.get("NUMBA_DISABLE_JIT", "0")))
    except ValueError:  # numba ignores such a value
        return False


Played = tuple[int, float, bool]  # what a kernel returns


class KernelRun(ABC):
    _unusable: ClassVar[str] = ""  # why this numba cannot compile the kernels. To find out again would take seconds

    def __init__(self, pack: Pack, x0: Array, projections: int, entries: int) -> None:
        """`projections` and `entries` measure the work of one step: its projections, and the numbers that it reads."""
        if KernelRun._unusable:
            raise NotCompiled(KernelRun._unusable)
        self.projections = self._iterations = 0
        self.may_pass = True
        self._pack, self._x0, self._cost, self._skew = pack, x0, projections, pack.skewed or None
        self._chunk = max(1, ENTRIES_PER_CALL // entries)
        self._rounding: float | None = None  # of a watched rule's measure

    def watch(self, rule: Rule) -> bool:
        check = Check.__members__.get(rule.name.upper())
        if check is None or not self._watch(check, 0.0 if rule.truth is None else rule.truth):
            return False
        self._rounding = 1e-14 * (self._pack.magnitude + float(abs(self._x0).max()))
        return True

    def advance(self, eps: float, limit: int) -> tuple[int, float]:
        if self._rounding is not None:  # so that rounding hides no iteration at which NumPy's measure passes
            eps = max(1.000001 * eps + self._rounding * (eps > 0), sys.float_info.min)
        try:
            done, step, near = self._call(eps, min(limit, self._chunk))
        except AttributeError as error:  # the first call compiles, and that uses undocumented parts of numba
            KernelRun._unusable = f"this version of numba lacks something that the kernels need ({error})"
            raise NotCompiled(KernelRun._unusable) from error
        self.may_pass = near or self._rounding is None
        self.projections += done * self._cost
        self._iterations += done
        return done, step

    @abstractmethod
    def _watch(self, check: Check, truth: Array | float) -> bool: ...

    @abstractmethod
    def _call(self, eps: float, limit: int) -> Played: ...

    @abstractmethod
    def iterate(self) -> Array: ...

    @abstractmethod
    def solution(self) -> Array: ...


class Drawing(NamedTuple):
    """How a run draws the order of each sweep."""

    shuffled: bool  # or else the draws are independent
    cumulative: Array | None  # the running sums of the sets' probabilities, unless those are equal
    seed: int


class Recording(NamedTuple):
    """A method on one instance, as a tape and what goes with it."""

    tape: Tape
    start: Array
    projections: int  # in a step
    projections_before: int = 0  # those made before the first step
    constants: Sequence[Array] = ()
    solution: Callable[[Array], Array] | None = None  # to call in the place of the tape's
    drawing: Drawing | None = None


class TapeRun(KernelRun):
    def __init__(self, recording: Recording, pack: Pack) -> None:
        from .kernels.player import Deck, Draws, Watch, player
        from .kernels.sparse import Sparse

        tape = recording.tape
        # On sparse rows this overestimates the work, which only makes the calls shorter.
        super().__init__(pack, recording.start, recording.projections, len(tape.instructions) * (pack.dim + 100))
        self.projections = recording.projections_before
        self.has_taped_solution = tape.has_solution
        self._player, self._recording, self._team = player, recording, Team(tape.parts.shape[1] - 1)
        memory = rows(max(int(tape.places.max()) + 1, ITERATE + 2 * tape.blocks + tape.constants), pack.dim)
        memory.fill(0.0)  # so that page faults fall here, and not in a timed iteration
        self._entries = entries = memory[:, : pack.dim]
        entries[DIRECTION] = seeded_direction(pack.dim)
        entries[ITERATE : ITERATE + tape.blocks] = recording.start.reshape(tape.blocks, -1)
        for place, constant in enumerate(recording.constants[: tape.constants], ITERATE + 2 * tape.blocks):
            entries[place] = constant
        first, stride = memory.ctypes.data, memory.strides[0]
        self._deck = Deck(
            instructions=tape.instructions,
            terms=tape.terms,
            parts=tape.step_parts,
            addresses=first + stride * tape.places,
            scalars=tape.scalars.copy(),
            table=pack.table,
            vectors=pack.padded,
            direction=first + stride * DIRECTION,
            shares=np.zeros((self._team.size, 16)),  # far enough apart to share no cache line
            watch=Watch(Check.STEP.value, first + stride * SOLUTION, first + stride * TRUTH),
            draws=Draws(_NO_INDICES, _NO_INDICES),
        )
        flats = pack.sparse
        self._sparse = flats and Sparse(flats.columns, flats.values, np.full(len(tape.terms), np.nan))
        self._solution_deck = self._deck._replace(parts=tape.parts[-1:])
        if recording.drawing:
            shuffled, cumulative, seed = recording.drawing
            self._generator = np.random.default_rng(seed).bit_generator  # kept, as the kernel has only its addresses
            functions = self._generator.ctypes
            draws = Draws(
                order=np.zeros(len(pack), np.uint32),
                places=tape.instructions["set"][: tape.step_parts[-1, -1]].copy(),
                shuffled=shuffled,
                cumulative=0 if cumulative is None else cumulative.ctypes.data,
                next_double=ctypes.cast(functions.next_double, ctypes.c_void_p).value or 0,
                state=functions.state_address,
            )
            self._deck = self._deck._replace(instructions=tape.instructions.copy(), draws=draws)

    def _watch(self, check: Check, truth: Array | float) -> bool:
        if self.has_taped_solution:
            self._entries[TRUTH] = truth
            watch = self._deck.watch._replace(check=check.value)
            self._deck = self._deck._replace(parts=self._recording.tape.parts, watch=watch)
        return self.has_taped_solution

    def _call(self, eps: float, limit: int) -> Played:
        def work(team: np.ndarray | None, me: int) -> Played:
            arguments = self._deck, self._skew, self._sparse, team
            return self._player(*arguments)(*arguments, me, self._iterations, eps, limit)

        return self._team.run(work)

    def iterate(self, back: int = 0) -> Array:
        """A copy of the last iterate or, with `back` = 1, of the iterate before it."""
        blocks = self._recording.tape.blocks
        first = ITERATE + (self._iterations - back) % 2 * blocks
        return self._entries[first : first + blocks].reshape(self._recording.start.shape).copy()

    def solution(self) -> Array:
        return self._recording.solution(self.iterate()) if self._recording.solution else self.taped_solution()

    def taped_solution(self) -> Array:
        if self._rounding is None:  # or else the last iteration has worked it out
            arguments = self._solution_deck, self._skew, self._sparse, None
            self._player(*arguments)(*arguments, 0, self._iterations - 1, 0.0, 1)
        return self._entries[SOLUTION].copy()


def _work(x0: Array, threads: int = 1) -> Array:
    """Five rows for each thread: x0, three to work in, and the direction to take from a sphere's centre."""
    work = rows(5 * threads, len(x0))
    work[::5, : len(x0)], work[4::5, : len(x0)] = x0, seeded_direction(len(x0))
    return work


class ProductDR(KernelRun):
    def __init__(self, pack: Pack, x0: Array, threads: int = 1) -> None:
        from .kernels import product

        super().__init__(pack, x0, len(pack), len(pack) * (pack.dim + 100))
        self._kernel, self._team, self._offsets = product.product_dr, Team(threads), rows(len(pack), pack.dim)
        self._offsets.fill(0.0)  # so that page faults fall here, and not in a timed iteration
        state = _work(x0, threads), self._offsets, np.zeros((len(pack), 3))
        self._arguments = pack.padded, pack.table, self._skew, *state
        self._watches: list[Any] = [None] * threads

    def _watch(self, check: Check, truth: Array | float) -> bool:
        from .kernels.checks import Watch

        self._watched = rows(1 + self._team.size, self._pack.dim)  # the truth, and each thread's copy of the solution
        self._watched[0, : self._pack.dim] = truth
        first, *solutions = (row.ctypes.data for row in self._watched)
        self._watches = [Watch(check.value, solution, first) for solution in solutions]
        return True

    def _call(self, eps: float, limit: int) -> Played:
        def work(team: np.ndarray | None, me: int) -> Played:
            arguments = *self._arguments, self._watches[me], team, me
            if not self._iterations:
                self._kernel(*arguments, 0.0, 1)
            return self._kernel(*arguments, eps, limit)

        return self._team.run(work)

    def iterate(self) -> Array:
        return self._offsets[:, : self._pack.dim] + self._pack.centres

    def solution(self) -> Array:
        return mean_block(self.iterate())
