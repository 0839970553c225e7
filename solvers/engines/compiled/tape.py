"""A tape: the instructions of one step, in the arrays that `kernels.player` reads. `print` shows what it does."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from .kinds import KINDS
from .opcodes import Op

# A field that names a row holds its index in `Tape.places`. One that names a scalar holds its index in `Tape.scalars`.
INSTRUCTION = np.dtype(
    [
        ("op", np.uint8),
        ("count", np.uint8),  # of its terms
        ("sparse", np.uint16),  # how many terms with sparse rows follow those
        ("first", np.uint32),  # its first term
        ("into", np.uint32),  # the row that it writes
        ("measured", np.uint32),  # the row that it measures or projects
        ("against", np.uint32),  # the row that it measures against. A projection points this row at its set's own
        ("set", np.uint32),
        ("a", np.uint32),  # the scalar that it gives
        ("b", np.uint32),  # a projection's second scalar
        # Not 0 if all that the next instruction does is to move y by this share of P y - y, in place, and project it
        # onto a set of the same kind. The player then does that in the same loop, without reading its terms.
        ("link", float),
    ],
    align=True,
)
# A row with the weight plain + factor * scalar. The operands of arithmetic are terms too, with only a scalar.
TERM = np.dtype([("row", np.uint32), ("scalar", np.uint32), ("plain", float), ("factor", float)], align=True)

# The first places in a run's memory. Then come two copies of the iterate, the constants, and rows for work.
ZERO, DIRECTION, SOLUTION, TRUTH, ITERATE = range(5)


@dataclass(frozen=True, eq=False)
class Tape:
    """The instructions of a step, in phases. Threads meet after each phase.

    In a phase, thread t does the instructions from parts[phase, t] to parts[phase, t + 1].

    If the solution is on the tape, it is one more phase, which reads the new iterate and writes the place SOLUTION.
    """

    instructions: np.ndarray
    terms: np.ndarray
    parts: np.ndarray
    has_solution: bool
    places: np.ndarray  # of each row in a run's memory, in even and in odd iterations
    scalars: Array  # as they start
    blocks: int  # of the iterate
    constants: int

    @property
    def step_parts(self) -> np.ndarray:
        return self.parts[:-1] if self.has_solution else self.parts

    def __str__(self) -> str:
        """The tape as lines such as `w0 = (1 + a0) x0 + b0 v0; a1, b1, v1 = round(set 1, w0)`.

        x0 is block 0 of the iterate, and x0' that of the next. c0 is a constant, w0 a row for work, and s0 a scalar.
        """
        printer, lines = _Printer(self), []
        for phase, bounds in enumerate(self.parts.tolist()):
            for thread, (first, end) in enumerate(zip(bounds, bounds[1:], strict=False)):
                if first < end:
                    title = "step" if len(bounds) == 2 else f"phase {phase}, thread {thread}"
                    lines.append(f"{'solution' if phase == len(self.step_parts) else title}:")
                    lines += [f"  {printer.line(each)}" for each in self.instructions[first:end]]
        return "\n".join(lines)


class _Printer:
    def __init__(self, tape: Tape) -> None:
        self._tape, self._projections = tape, 0
        self._scalars: dict[int, str] = {}
        counts = {"x{}": tape.blocks, "x{}'": tape.blocks, "c{}": tape.constants, "w{}": int(tape.places.max())}
        places = ["0", "direction", "solution", "truth"]
        places += [name.format(index) for name, count in counts.items() for index in range(count)]
        self._rows = [places[place] for place in tape.places[0]]

    def line(self, each: np.void) -> str:
        op, rows = Op(each["op"]), self._rows
        terms = self._tape.terms[each["first"] : each["first"] + each["count"] + each["sparse"]]
        kind = next((kind for kind in KINDS if kind.op is op), None)
        into, measured, against = (rows[each[field]] for field in ("into", "measured", "against"))
        if kind and not kind.terms:
            return f"{into} = {op.name.lower()}(set {each['set']}, {measured})"
        if op is Op.SCATTER:
            return f"{into} = scatter({measured}, {self._sum(terms)})"
        if op is Op.GATHER:
            return f"{self._new_scalar(each)} = <{self._sum(terms)}, {against}>"
        if op is Op.CHOOSE:
            return f"{into} = {measured} if {self._scalar(terms[0]['scalar'])} else {against}"
        if not kind and op not in (Op.MOVE, Op.STORE, Op.DOT):
            operands = ", ".join(self._scalar(term["scalar"]) for term in terms)
            return f"{self._new_scalar(each)} = {op.name.lower()}({operands})"
        if kind and kind.sparse:
            return f"{self._new_projection(each)} = {op.name.lower()}(set {each['set']}, {self._sum(terms)})"
        parts = [f"{into} = {self._sum(terms)}"] if len(terms) else []
        if kind:
            parts.append(f"{self._new_projection(each)} = {op.name.lower()}(set {each['set']}, {measured})")
        elif op is Op.DOT:
            parts.append(f"{self._new_scalar(each)} = <{measured}, {against}>")
        return "; ".join(parts)

    def _sum(self, terms: np.ndarray) -> str:
        spelt = []
        for row, scalar, plain, factor in terms.tolist():
            parts = [f"{plain:g}"] if plain else []
            if factor:
                parts.append(_times(f"{factor:g}", self._scalar(scalar)))
            if parts:
                spelt.append(_times(f"({' + '.join(parts)})" if len(parts) > 1 else parts[0], self._rows[row]))
        return " + ".join(spelt).replace("+ -", "- ") or "0"

    def _scalar(self, index: int) -> str:
        return self._scalars.get(index, f"{self._tape.scalars[index]:g}")

    def _new_scalar(self, each: np.void) -> str:
        return self._scalars.setdefault(each["a"], f"s{len(self._scalars) - 2 * self._projections}")

    def _new_projection(self, each: np.void) -> str:
        a, b, v = (f"{letter}{self._projections}" for letter in "abv")
        self._scalars[each["a"]], self._scalars[each["b"]], self._rows[each["against"]] = a, b, v
        self._projections += 1
        return f"{a}, {b}, {v}"


def _times(weight: str, name: str) -> str:
    return {"1": name, "-1": f"-{name}"}.get(weight, f"{weight} {name}")
