"""Instructions, and the rows and scalars that they read and write, before those have a place in memory."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from ..opcodes import Op

ALONE = -1  # the thread of an instruction that joins the work of several, and of what is there before a step


class Home(Enum):
    """Where a row lies."""

    ZERO = auto()
    ITERATE = auto()
    NEXT = auto()  # iterate
    SOLUTION = auto()
    CONSTANT = auto()
    WORK = auto()  # in any free place
    SET = auto()  # wherever the projection that gives it finds its set's own row
    SPARSE = auto()  # likewise, if that row is sparse


@dataclass(eq=False, slots=True)
class VirtualRow:
    home: Home
    index: int = 0  # of a block or a constant
    maker: "Instruction | None" = None


@dataclass(eq=False, slots=True)
class Scalar:
    value: float = 0.0  # if it has no maker
    maker: "Instruction | None" = None


ZERO, ONE = VirtualRow(Home.ZERO), Scalar(1.0)


class Term(NamedTuple):
    """The row with the weight plain + factor * scalar."""

    row: VirtualRow
    scalar: Scalar = ONE
    plain: float = 0.0
    factor: float = 0.0


@dataclass(eq=False, slots=True)
class Instruction:
    """An instruction whose rows and scalars have no places yet. `tape.INSTRUCTION` explains the fields."""

    op: Op
    terms: Sequence[Term] = ()
    thread: int = ALONE
    into: VirtualRow | None = None
    measured: VirtualRow = ZERO
    against: VirtualRow = ZERO
    set: int | None = None
    a: Scalar | None = None
    b: Scalar | None = None

    def rows_read(self) -> list[VirtualRow]:
        """The rows that the instruction reads, without those that it makes itself."""
        rows = self.measured, self.against, *(term.row for term in self.terms)
        return [row for row in rows if row.maker is not self]

    def inputs(self) -> Iterator["Instruction"]:
        values: list[VirtualRow | Scalar] = [*self.rows_read(), *(term.scalar for term in self.terms)]
        return (value.maker for value in values if value.maker)


def thread_of(value: VirtualRow | Scalar) -> int:
    return value.maker.thread if value.maker else ALONE
