"""Sums of rows, and the passes over memory that work them out.

A sum costs nothing to add or scale. It becomes a pass only when it is projected, measured or stored, and that pass does
the measuring too. Whatever stores a sum rewrites it as the row that now holds it, so that it is worked out once.

Terms with sparse rows take no part in a pass. They are scattered into the row that holds the other terms.
"""

from collections import defaultdict
from collections.abc import Sequence

from ..opcodes import TERMS, Op
from .instructions import ALONE, ONE, ZERO, Home, Instruction, Scalar, Term, VirtualRow, thread_of

Sum = dict[tuple[VirtualRow, Scalar], float]  # each row, times its scalar and its weight


class Passes:
    def __init__(self, threads: int) -> None:
        self.instructions: list[Instruction] = []
        self._threads = threads

    def emit(self, instruction: Instruction, thread: int = ALONE) -> Instruction:
        """Append an instruction. It goes to the thread that made its inputs, or to `thread` if no thread did."""
        for result in (instruction.into, instruction.a, instruction.b):
            if result:
                result.maker = instruction
        if self._threads == 1:
            instruction.thread = 0
        else:
            makers = {each.thread for each in instruction.inputs()} - {ALONE}
            instruction.thread = thread if not makers else makers.pop() if len(makers) == 1 else ALONE
        self.instructions.append(instruction)
        return instruction

    def arithmetic(self, op: Op, *operands: Scalar) -> Scalar:
        self.emit(Instruction(op, [Term(ZERO, operand) for operand in operands], a=(result := Scalar())))
        return result

    def over(self, op: Op, total: Sum, into: VirtualRow | None = None) -> Instruction:
        """A pass over a sum, to be completed and emitted. With `into`, it stores even a sum that is just a row."""
        if sparse_part(total):
            self.store(total)
        if into is None and (row := as_row(total)):
            return Instruction(op, measured=row)
        terms, row = self._fit(total), into or VirtualRow(Home.WORK)
        if into is None:
            total.clear()
            total[row, ONE] = 1.0
        return Instruction(op, terms, into=row, measured=row)

    def store(self, total: Sum) -> VirtualRow:
        if not sparse_part(total):
            return as_row(total) or self.emit(self.over(Op.STORE, total)).measured
        dense = dense_part(total)
        row = self.scatter(total, base_of(dense) or (self.store(dense) if dense else ZERO))
        total.clear()
        total[row, ONE] = 1.0
        return row

    def scatter(self, total: Sum, base: VirtualRow) -> VirtualRow:
        """The row `base` plus the sum's sparse terms. It takes the place of `base` if nothing reads that later."""
        self.emit(
            Instruction(Op.SCATTER, merged(sparse_part(total)), into=(row := VirtualRow(Home.WORK)), measured=base)
        )
        return row

    def plus(self, left: Sum, right: Sum, sign: float) -> Sum:
        """The sum left + sign * right. If a thread's part is too long for a pass, the longer side's part is stored."""
        total = left.copy()
        for key, weight in right.items():
            if summed := total.get(key, 0.0) + sign * weight:
                total[key] = summed
            else:
                total.pop(key, None)
        if len(total) > TERMS:
            for part in self._by_thread(dense_part(total)):
                if len(merged(part)) > TERMS:
                    side = max(left, right, key=lambda side: len(side.keys() & part.keys()))
                    self._store_part(side, {key: weight for key, weight in side.items() if key in part})
                    return self.plus(left, right, sign)
        return total

    def _fit(self, total: Sum) -> list[Term]:
        """A sum as one to TERMS terms, after storing parts of it if need be."""
        if len(total) > TERMS and len(parts := self._by_thread(total)) > 1:
            for part in parts:
                if len(part) > 1:
                    self._store_part(total, part)
        terms = merged(total)
        while len(terms) > TERMS:
            self.emit(Instruction(Op.STORE, terms[:TERMS], into=(row := VirtualRow(Home.WORK)), measured=row))
            terms[:TERMS] = [Term(row, plain=1.0)]
        return terms or [Term(ZERO)]

    def _store_part(self, total: Sum, part: Sum) -> None:
        for key in part:
            del total[key]
        total[self.store(part), ONE] = 1.0

    def _by_thread(self, total: Sum) -> Sequence[Sum]:
        if self._threads == 1:
            return [total]
        parts: dict[int, Sum] = defaultdict(dict)
        for (row, scalar), weight in total.items():
            parts[thread_of(row if scalar is ONE else scalar)][row, scalar] = weight
        return list(parts.values())


def sparse_part(total: Sum) -> Sum:
    return {key: weight for key, weight in total.items() if key[0].home is Home.SPARSE}


def dense_part(total: Sum) -> Sum:
    return {key: weight for key, weight in total.items() if key[0].home is not Home.SPARSE}


def base_of(dense: Sum) -> VirtualRow | None:
    """The row that a sum is, if its weight is 1 up to rounding, as the weight of x in t x + (1 - t) x is."""
    return as_row({key: 1.0 if abs(weight - 1) < 1e-15 else weight for key, weight in dense.items()})


def merged(total: Sum) -> list[Term]:
    """A sum as terms, with each row's plain weight joined to a term of that row that has a scalar.

    The terms with scalars come last, as their weights are the last to be known.
    """
    plain = {row: weight for (row, scalar), weight in total.items() if scalar is ONE}
    scaled = [Term(row, scalar, plain.pop(row, 0.0), k) for (row, scalar), k in total.items() if scalar is not ONE]
    return [Term(row, plain=weight) for row, weight in plain.items()] + scaled


def as_row(total: Sum) -> VirtualRow | None:
    """The sum's only row, if the sum is that row with weight 1."""
    if len(total) == 1:
        [((row, scalar), weight)] = total.items()
        if scalar is ONE and weight == 1:
            return row
    return None
