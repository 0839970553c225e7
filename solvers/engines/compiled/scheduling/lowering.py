"""From the operations of a program to instructions.

Sums are multiplied out, which is what makes a tape fast. Where that would round much worse than the step as it is
written, the sum is stored first: see `_ready_to_add` and `_ready_to_scale`.

With sparse rows, the aim is never to touch all n entries of a row: see `_settle` and `_accumulate`.
"""

import functools
from collections import Counter, defaultdict
from collections.abc import Sequence

from .. import program as node
from ..kinds import Kind
from ..opcodes import TERMS, Op
from ..program import TracedProgram, Vector
from .instructions import ONE, ZERO, Home, Instruction, Scalar, Term, VirtualRow
from .passes import Passes, Sum, base_of, dense_part, merged, sparse_part

_MOST_TERMS = 20  # in a sum with sparse rows. Projecting it takes a merge for each of those


def lower_step(program: TracedProgram, kinds: Sequence[type[Kind]], threads: int) -> list[Instruction]:
    lowering, count = _Lowering(program, kinds, threads, Home.ITERATE), len(program.results)
    for block, total in enumerate(lowering.results()):
        move = lowering.passes.over(Op.MOVE, total, into=VirtualRow(Home.NEXT, block))
        move.against = VirtualRow(Home.ITERATE, block)
        lowering.passes.emit(move, block * threads // count)
    return lowering.passes.instructions


def lower_solution(program: TracedProgram, kinds: Sequence[type[Kind]]) -> list[Instruction]:
    """The instructions of a solution. They run after a step, so they read the next iterate."""
    lowering = _Lowering(program, kinds, 1, Home.NEXT)
    [total] = lowering.results()
    lowering.passes.emit(lowering.passes.over(Op.STORE, total, into=VirtualRow(Home.SOLUTION)))
    return lowering.passes.instructions


class _Lowering:
    def __init__(self, program: TracedProgram, kinds: Sequence[type[Kind]], threads: int, iterate: Home) -> None:
        self.passes = Passes(threads)
        self._program, self._kinds, self._threads, self._iterate = program, kinds, threads, iterate
        self._sums: dict[int, Sum] = {}  # of the vectors that are still to be read
        self._scalars: dict[int, Scalar] = {}
        self._reads = Counter[int](vector for each in program.nodes for vector in node.vectors_read(each))
        self._reads.update(program.results)
        self._has_sparse, self._accumulators = any(kind.sparse for kind in kinds), set[VirtualRow]()
        self._holders = defaultdict[VirtualRow, set[int]](set)  # the vectors whose sums have had that row

    def results(self) -> list[Sum]:
        for index, each in enumerate(self._program.nodes):
            if self._has_sparse:
                for vector in node.vectors_read(each):
                    self._settle(self._sums[vector])
            value = self._lower(each)
            if isinstance(value, Scalar):
                self._scalars[index] = value
            elif self._reads[index]:
                self._sums[index] = self._accumulate(value) if len(value) > _MOST_TERMS else value
            for vector in node.vectors_read(each):
                self._reads[vector] -= 1
                if not self._reads[vector]:
                    del self._sums[vector]
            if self._has_sparse:
                for vector in (Vector(index), *node.vectors_read(each)):
                    for row, _ in dense_part(self._sums.get(vector, {})):
                        self._holders[row].add(vector)
        return [self._sums[vector] for vector in self._program.results]

    def _lower(self, each: node.Node) -> Sum | Scalar:
        match each:
            case node.Add():
                return self.passes.plus(self._ready_to_add(each.left), self._ready_to_add(each.right), each.sign)
            case node.Scale():
                total = self._ready_to_scale(each.vector, abs(each.factor) <= 2)
                return {key: each.factor * weight for key, weight in total.items()}
            case node.Project():
                return self._project(self._sums[each.vector], each.index)
            case node.Weigh():
                return self._weigh(self._ready_to_scale(each.vector, False), each.op, self._scalars[each.number])
            case node.Inner():
                return self._inner(self._sums[each.left], self._sums[each.right])
            case node.Choose():
                return self._choose(self._scalars[each.test], self._sums[each.yes], self._sums[each.no])
            case node.Arithmetic():
                return self.passes.arithmetic(each.op, *(self._scalars[operand] for operand in each.operands))
            case node.Index():
                return self.passes.arithmetic(Op.INDEX)
            case node.Literal():
                return Scalar(each.value)
            case node.Block():
                return {(VirtualRow(self._iterate, each.index), ONE): 1.0}
            case node.Constant():
                return {(VirtualRow(Home.CONSTANT, each.index), ONE): 1.0}
            case node.Zero():
                return {}

    def _settle(self, total: Sum) -> None:
        """Scatter a sum's sparse terms into its one dense row, if no other sum needs that row as it is."""
        if len(total) > 1 and (base := base_of(dense_part(total))):
            holders = self._holders[base]
            gone, shared = set(), False
            for vector in holders:
                other = self._sums.get(vector, {})
                if not any(row is base for row, _ in other):
                    gone.add(vector)
                elif shared := other is not total:
                    break
            holders -= gone
            if not shared:
                self.passes.store(total)

    def _accumulate(self, total: Sum) -> Sum:
        """The same sum, with its sparse terms in a row that is there to collect them. The other terms stay apart."""
        dense = dense_part(total)
        if len(dense) == len(total):  # threads may each have their terms in it
            return total
        bases = (base_of({key: weight}) for key, weight in dense.items() if key[0] in self._accumulators)
        base = next(filter(None, bases), ZERO)
        self._accumulators.add(row := self.passes.scatter(total, base))
        return {key: weight for key, weight in dense.items() if key != (base, ONE)} | {(row, ONE): 1.0}

    def _ready_to_add(self, vector: Vector) -> Sum:
        """The vector's sum, stored first if it is a difference or if many other sums take it up.

        A difference such as p - x is exactly 0 where p equals x, but only if it is worked out by itself.

        A sum that many others take up, such as the mean of the blocks, is also worked out, once.
        """
        total = self._sums[vector]
        if len(dense_part(total)) > 1:
            is_difference = all(scalar is ONE for _, scalar in total) and not sum(total.values())
            if is_difference or self._reads[vector] > TERMS:
                self.passes.store(total)
        return total

    def _ready_to_scale(self, vector: Vector, small: bool) -> Sum:
        """The vector's sum, stored first unless the factor is `small`.

        A large factor would magnify the rounding of each term, though the terms may cancel.
        """
        total = self._ready_to_add(vector)
        if not small and len(dense_part(total)) > 1:
            self.passes.store(total)
        return total

    def _weigh(self, total: Sum, op: Op, number: Scalar) -> Sum:
        def weighed(scalar: Scalar) -> Scalar:
            return number if scalar is ONE and op is Op.MULTIPLY else self.passes.arithmetic(op, scalar, number)

        return {(row, weighed(scalar)): weight for (row, scalar), weight in total.items()}

    def _project(self, total: Sum, index: int) -> Sum:
        kind, thread = self._kinds[index], index * self._threads // len(self._kinds)
        if not kind.terms:
            result = VirtualRow(Home.WORK)
            self.passes.emit(Instruction(kind.op, into=result, measured=self.passes.store(total), set=index), thread)
            return {(result, ONE): 1.0}
        each = Instruction(kind.op, _dense_first(total)) if kind.sparse else self.passes.over(kind.op, total)
        a, b, v = Scalar(), Scalar(), VirtualRow(Home.SPARSE if kind.sparse else Home.SET, maker=each)
        each.set, each.a, each.b, each.against = index, a, b, v
        self.passes.emit(each, thread)
        return total | ({(each.measured, a): 1.0} if "a" in kind.terms else {}) | {(v, b): 1.0}

    def _inner(self, left: Sum, right: Sum) -> Scalar:
        for one, other in ((left, right), (right, left)):
            if one and not dense_part(one):
                return self._sparse_inner(one, other)
        against = None if left is right else self.passes.store(right)
        each, result = self.passes.over(Op.DOT, left), Scalar()
        each.against, each.a = against or each.measured, result
        self.passes.emit(each)
        return result

    def _sparse_inner(self, sparse: Sum, other: Sum) -> Scalar:
        arithmetic, parts = self.passes.arithmetic, []
        for (row, scalar), weight in sparse.items():
            self.passes.emit(Instruction(Op.GATHER, _dense_first(other), against=row, a=(along := Scalar())))
            parts.append(arithmetic(Op.MULTIPLY, arithmetic(Op.MULTIPLY, scalar, Scalar(weight)), along))
        result = functools.reduce(functools.partial(arithmetic, Op.ADD), parts)
        # Terms that cancel could leave a square just below 0.
        return arithmetic(Op.MAXIMUM, result, Scalar(0.0)) if sparse is other else result

    def _choose(self, test: Scalar, yes: Sum, no: Sum) -> Sum:
        """The sum that `test` chooses. The other sum may be NaN, so weights of 1 and 0 will not do."""
        if (dense := dense_part(yes)) == dense_part(no):  # so only the scalars of sparse rows differ
            none = Scalar(0.0)
            for (row, scalar), weight in sparse_part(yes).items():
                dense[row, self.passes.arithmetic(Op.WHERE, test, scalar, none)] = weight
            for (row, scalar), weight in sparse_part(no).items():
                dense[row, self.passes.arithmetic(Op.WHERE, test, none, scalar)] = weight
            return dense
        each = Instruction(Op.CHOOSE, [Term(ZERO, test)], into=(result := VirtualRow(Home.WORK)))
        each.measured, each.against = self.passes.store(yes), self.passes.store(no)
        self.passes.emit(each)
        return {(result, ONE): 1.0}


def _dense_first(total: Sum) -> list[Term]:
    return merged(dense_part(total)) + merged(sparse_part(total))
