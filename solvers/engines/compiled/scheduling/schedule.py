"""From instructions to a tape: their order, their threads, and a place in memory for each row."""

import dataclasses
import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import tape
from ..kinds import KINDS, Kind
from ..opcodes import TERMS, Op
from ..program import Constant, TracedProgram
from ..tape import INSTRUCTION, TERM, Tape
from .instructions import ONE, ZERO, Home, Instruction, Scalar, Term, VirtualRow
from .lowering import lower_solution, lower_step

_PASSES = (Op.MOVE, Op.STORE, Op.DOT, *(kind.op for kind in KINDS if kind.terms and not kind.sparse))


class Slot(NamedTuple):
    """The phase in which an instruction is done, and the thread that does it."""

    phase: int
    thread: int


def schedule(step: TracedProgram, solution: TracedProgram | None, kinds: Sequence[type[Kind]], threads: int) -> Tape:
    slots = _ordered(lower_step(step, kinds, threads))
    phases = max(slot.phase for slot in slots.values()) + 1
    if solution:
        slots |= dict.fromkeys(_ordered(lower_solution(solution, kinds)), Slot(phases, 0))
    nodes = (*step.nodes, *(solution.nodes if solution else ()))
    constants = max((each.index + 1 for each in nodes if isinstance(each, Constant)), default=0)
    work = _allocate(list(slots))
    encoder = _Encoder(len(step.results), constants, work)
    fused = _fused(slots)
    links = _links(fused, work)
    instructions = np.array([(*encoder.line(each), links.get(each, 0.0)) for each, _ in fused], INSTRUCTION)
    starts = np.arange(phases + bool(solution))[:, None] * threads + np.arange(threads + 1)
    return Tape(
        instructions=instructions,
        terms=np.array(encoder.terms, TERM),
        parts=np.searchsorted([slot.phase * threads + slot.thread for _, slot in fused], starts),
        has_solution=solution is not None,
        places=np.array(encoder.places).T.copy(),
        scalars=np.array([scalar.value for scalar in encoder.scalars]),
        blocks=len(step.results),
        constants=constants,
    )


def _ordered(instructions: list[Instruction]) -> dict[Instruction, Slot]:
    """The instructions in the order of the tape. One that reads another thread's result waits for the next phase.

    All but projections move up behind their last input, where it is still in cache. A scatter also stays behind all
    that reads its row, so that it can work in place.
    """
    slots: dict[Instruction, Slot] = {}
    behind: dict[Instruction, int] = {}
    read_until = defaultdict[VirtualRow, int](int)
    for position, each in enumerate(instructions):
        inputs = list(each.inputs())
        phase = max((slots[other].phase + (other.thread != each.thread) for other in inputs), default=0)
        slots[each] = Slot(phase, max(each.thread, 0))
        behind[each] = max(behind[other] for other in inputs) if inputs and each.set is None else position
        if each.op is Op.SCATTER:
            behind[each] = max(behind[each], read_until[each.measured])
        for row in each.rows_read():
            read_until[row] = max(read_until[row], behind[each])
    return {each: slots[each] for each in sorted(instructions, key=lambda each: (slots[each], behind[each]))}


def _allocate(order: list[Instruction]) -> dict[VirtualRow, int]:
    """A place for each row for work. A thread takes it again once the row is dead, unless others read it too."""
    last_reader = {each.into: each for each in order if each.into and each.into.home is Home.WORK}
    shared = set()
    for each in order:
        for row in each.rows_read():
            if row in last_reader and row.maker:
                last_reader[row] = each
                if row.maker.thread != each.thread:
                    shared.add(row)
    dying = defaultdict(list)
    for row, reader in last_reader.items():
        if row not in shared:
            dying[reader].append(row)
    places: dict[VirtualRow, int] = {}
    free, count = defaultdict[int, list[int]](list), 0
    for each in order:
        own = free[each.thread]
        # A pass may write over its terms, entry by entry, but not over the row that it is measured against.
        late = [row for row in dying[each] if row in (each.into, each.against)]
        own += [places[row] for row in dying[each] if row not in late]
        if each.into in last_reader:
            places[each.into], count = (own.pop(), count) if own else (count, count + 1)
        own += [places[row] for row in late]
    return places


def _fused(slots: dict[Instruction, Slot]) -> list[tuple[Instruction, Slot]]:
    """Merge each projection that stores nothing with the store before it, which saves a loop.

    Only the loop for TERMS terms can store one row and measure another.
    """
    fused: list[tuple[Instruction, Slot]] = []
    for each, slot in slots.items():
        before, its_slot = fused[-1] if fused else (each, None)
        if each.op in (Op.ROUND, Op.FLAT) and not each.terms and before.op is Op.STORE and its_slot == slot:
            fused[-1] = dataclasses.replace(each, terms=_padded(before.terms, TERMS), into=before.into), slot
        else:
            fused.append((each, slot))
    return fused


def _links(fused: list[tuple[Instruction, Slot]], work: dict[VirtualRow, int]) -> dict[Instruction, float]:
    """Find the chains, such as a sweep of cycP: see `link` in `tape.INSTRUCTION`.

    A link leaves no a, b or v for other instructions to read.
    """
    reads = Counter(term.scalar for each, _ in fused for term in each.terms)
    links = {}
    for (each, slot), (following, its_slot) in itertools.pairwise(fused):
        if each.op in (Op.ROUND, Op.FLAT) and (following.op, its_slot) == (each.op, slot) and each.a and each.b:
            y, share = each.measured, following.terms[-1].factor if following.terms else 0.0
            point = Term(y, each.a, 1.0, share) if each.op is Op.ROUND else Term(y, ONE, 1.0, 0.0)
            moves_y = list(following.terms) == [point, Term(each.against, each.b, 0.0, share)]
            in_place = y in work and work[y] == work.get(following.measured)
            if moves_y and in_place and reads[each.a] <= 1 and reads[each.b] == 1:
                links[each] = share
    return links


def _padded(terms: Sequence[Term], count: int) -> list[Term]:
    """Fill the terms up to `count`. A filler has no weight, and repeats the first row so that it brings in no NaN."""
    return [*terms, *[Term(terms[0].row)] * (count - len(terms))]


class _Encoder:
    """Gives rows and scalars their indices."""

    def __init__(self, blocks: int, constants: int, work: dict[VirtualRow, int]) -> None:
        self._blocks, self._constants, self._work = blocks, constants, work
        self._rows: dict[VirtualRow | tuple[int, int], int] = {}
        self.places: list[tuple[int, int]] = []
        self.scalars = {ONE: 0}
        self.terms: list[tuple[int, int, float, float]] = []

    def line(self, each: Instruction) -> tuple[int, ...]:
        """The fields of `tape.INSTRUCTION`, but for its link."""
        first, terms = len(self.terms), each.terms
        if terms and each.op in _PASSES:
            terms = _padded(terms, 2)  # there is no loop for one
        self.terms += [(self._row(term.row), self._scalar(term.scalar), term.plain, term.factor) for term in terms]
        rows = self._row(each.into or ZERO), self._row(each.measured), self._row(each.against)
        sparse = sum(term.row.home is Home.SPARSE for term in terms)
        return (
            each.op,
            len(terms) - sparse,
            sparse,
            first,
            *rows,
            each.set or 0,
            self._scalar(each.a),
            self._scalar(each.b),
        )

    def _scalar(self, scalar: Scalar | None) -> int:
        return self.scalars.setdefault(scalar or ONE, len(self.scalars))

    def _row(self, row: VirtualRow) -> int:
        """The index of a row. Rows in one place share an index, but not a set's row, which its projection moves."""
        if row not in self._rows:
            place = self._place(row)
            key = row if row.home in (Home.SET, Home.SPARSE) else place
            self._rows[row] = self._rows.setdefault(key, len(self.places))
            if self._rows[row] == len(self.places):
                self.places.append(place)
        return self._rows[row]

    def _place(self, row: VirtualRow) -> tuple[int, int]:
        """The places of a row in even and in odd iterations."""
        old = tape.ITERATE + row.index
        new = old + self._blocks
        match row.home:
            case Home.WORK:
                place = tape.ITERATE + 2 * self._blocks + self._constants + self._work[row]
            case Home.SET | Home.SPARSE | Home.ZERO:
                place = tape.ZERO
            case Home.ITERATE:
                return old, new
            case Home.NEXT:
                return new, old
            case Home.CONSTANT:
                place = new + self._blocks
            case Home.SOLUTION:
                place = tape.SOLUTION
        return place, place
