"""What the sections of an MPS file mean. A line is understood or the file is refused: nothing is skipped silently."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cycdr.solvers.arrays import Array

from . import cards
from .cards import QUADRATIC, UNSUPPORTED, VALUED_BOUNDS, Card, bound, number

if TYPE_CHECKING:
    from scipy.sparse import csr_array

NEGLIGIBLE = 1e-12  # a coefficient up to this is rounding noise, which a row's normalisation would blow up

_VALUELESS_BOUNDS = {
    "FR": {"lower": -math.inf, "upper": math.inf},
    "MI": {"lower": -math.inf},
    "PL": {"upper": math.inf},
    "BV": {"lower": 0.0, "upper": 1.0},
}
_SIDES = {"LO": ["lower"], "LI": ["lower"], "UP": ["upper"], "UI": ["upper"], "FX": ["lower", "upper"]}


class LinearProgram(NamedTuple):
    """lower <= x <= upper, and row_lower <= matrix @ x <= row_upper. No row of the matrix is empty."""

    matrix: "csr_array"
    row_lower: Array
    row_upper: Array
    lower: Array
    upper: Array
    notices: list[str]  # about anything that was not read as it is written


class _Fault(NamedTuple):
    line: int
    cause: str


def read_program(data: bytes) -> LinearProgram:
    """Read the file in the fixed format if every line makes sense in that format, and otherwise in the free format."""
    notices: list[str] = []
    lines = cards.cards(cards.unpacked(data), notices)
    faults = []
    for fixed in (True, False):
        reader = _Reader(fixed, list(notices))
        if (fault := reader.read(lines)) is None:
            return reader.program()
        faults.append(fault)
    as_fixed, as_free = faults
    if as_fixed.line > as_free.line:
        raise ValueError(f"line {as_fixed.line}: {as_fixed.cause} (line {as_free.line} rules the free format out)")
    raise ValueError(f"line {as_free.line}: {as_free.cause}")


class _Reader:
    def __init__(self, fixed: bool, notices: list[str]) -> None:
        self.fixed, self.notices = fixed, notices
        self.rows: dict[str, str] = {}  # name: type
        self.columns: dict[str, dict[str, float]] = {}  # name: {row: coefficient}
        self.marked: set[str] = set()  # the integer columns
        self.given: dict[str, dict[str, float]] = {key: {} for key in ("RHS", "RANGES", "lower", "upper")}
        self.vectors: dict[str, tuple[str, str]] = {}  # by section: the names of its first and its latest vector
        self.column = ""  # the name of the latest column
        self.marking = False
        self.comments = True  # whether $ starts a comment. It does not in a file where it starts a name

    def read(self, lines: list[Card]) -> _Fault | None:
        for card in lines:
            try:
                self._card(card)
            except ValueError as error:
                return _Fault(card.line, str(error))
        return None

    def _notice(self, text: str) -> None:
        if text not in self.notices:
            self.notices.append(text)

    def _card(self, card: Card) -> None:
        if card.section == "unknown":
            raise ValueError(f"{card.text.strip()!r:.40} is not a section that cycdr knows")
        if card.section == "QSECTION" and card.argument and self.rows.get(card.argument) != "N":
            card = card._replace(section="QCMATRIX")
        if card.section in UNSUPPORTED:
            raise ValueError(f"it has {UNSUPPORTED[card.section]}, and only linear rows and bounds can be read")
        if card.section == "OBJSENSE":
            if (sense := card.text.strip() or card.argument).upper() not in ("MIN", "MAX", "MINIMIZE", "MAXIMIZE"):
                raise ValueError(f"OBJSENSE must be MIN or MAX, not {sense!r:.40}")
        elif card.section == "COLUMNS" and "'MARKER'" in card.text:
            self._marker(card.text)
        elif card.text and self.fixed:
            self._fields(card.section, cards.fixed_fields(card, self.comments))
        elif card.text:
            self._fields(card.section, cards.free_fields(card, self.comments, self.columns))

    def _marker(self, text: str) -> None:
        if "'INTORG'" not in text and "'INTEND'" not in text:
            raise ValueError("the only markers that can be read are 'INTORG' and 'INTEND'")
        self.marking = "'INTORG'" in text

    def _fields(self, section: str, fields: list[str]) -> None:
        if section == "ROWS":
            self._row(fields)
        elif section == "BOUNDS":
            self._bound(fields)
        elif len(fields) not in (3, 5):
            raise ValueError(f"a line of {section} needs a name, and then one or two pairs of a name and a number")
        elif section == "COLUMNS":
            self._coefficients(fields)
        elif section in QUADRATIC:
            number(fields[-1])  # of the objective, which is dropped
        elif self._in_first_vector(section, fields[0]):
            for row, word in self._pairs(fields):
                self._give(section, row, bound(word), f"row {row!r} has two values in {section}")

    def _row(self, fields: list[str]) -> None:
        if len(fields) != 2 or fields[0].upper() not in ("N", "L", "G", "E"):
            raise ValueError("a line of ROWS needs the type N, L, G or E, and then a name")
        kind, name = fields
        if name in self.rows:
            raise ValueError(f"two rows are called {name!r}")
        self.rows[name] = kind.upper()
        self.comments &= not name.startswith("$")

    def _pairs(self, fields: list[str]) -> Iterator[tuple[str, str]]:
        for row, word in zip(fields[1::2], fields[2::2], strict=True):
            if row not in self.rows:
                raise ValueError(f"there is no row {row!r:.40} in ROWS")
            yield row, word

    def _coefficients(self, fields: list[str]) -> None:
        name = fields[0] or self.column  # a blank name repeats the last name
        if not name:
            raise ValueError("the first column has no name")
        if name != self.column and name in self.columns:
            raise ValueError(f"column {name!r} comes again after other columns: its lines must stand together")
        self.column, entries = name, self.columns.setdefault(name, {})
        self.comments &= not name.startswith("$")
        if self.marking:
            self.marked.add(name)
        for row, word in self._pairs(fields):
            value = number(word)
            if self.rows[row] == "N":
                continue
            if row in entries:
                raise ValueError(f"column {name!r} has two coefficients in row {row!r}")
            if math.isinf(value):
                raise ValueError(f"column {name!r} has an infinite coefficient in row {row!r}")
            entries[row] = value

    def _bound(self, fields: list[str]) -> None:
        kind = fields[0].upper() if fields else ""
        if kind in ("SC", "SI"):
            raise ValueError("it has semi-continuous variables, whose bounds are not a box")
        if kind not in (*_SIDES, *_VALUELESS_BOUNDS):
            raise ValueError(f"{kind!r:.40} is not a type of bound: use {', '.join([*_SIDES, *_VALUELESS_BOUNDS])}")
        if len(fields) not in ((4,) if kind in VALUED_BOUNDS else (3, 4)):
            needs = "a known column and a number" if kind in VALUED_BOUNDS else "a known column"
            raise ValueError(f"a bound of type {kind} needs the name of its vector, and then {needs}")
        _, vector, name, *words = fields
        if name not in self.columns:
            raise ValueError(f"there is no column {name!r:.40} in COLUMNS")
        values = [bound(word) for word in words]
        if not self._in_first_vector("BOUNDS", vector):
            return
        if kind in ("LI", "UI", "BV"):
            self.marked.add(name)
        for side, value in (_VALUELESS_BOUNDS.get(kind) or dict.fromkeys(_SIDES[kind], values[0])).items():
            self._give(side, name, value, f"column {name!r} has two {side} bounds")

    def _in_first_vector(self, section: str, name: str) -> bool:
        """A section may hold several vectors to choose from. A blank name repeats the last name."""
        first, latest = self.vectors.get(section, (name, name))
        name = name or latest
        self.vectors[section] = first, name
        if name != first:
            self._notice(f"{section} has several vectors: only the first, {first!r}, is read")
        return name == first

    def _give(self, key: str, name: str, value: float, conflict: str) -> None:
        if (earlier := self.given[key].setdefault(name, value)) != value:
            raise ValueError(f"{conflict}, {earlier:g} and {value:g}: solvers differ on which counts, so delete one")

    def program(self) -> LinearProgram:
        from scipy.sparse import csr_array  # slow to import, and few commands need it

        if not self.columns:
            raise ValueError("it has no variables")
        if self.marked:
            self._notice("integer variables are taken as continuous, so this is the continuous relaxation")
        bounds = np.array([self._column_bounds(name) for name in self.columns])
        names = [name for name, kind in self.rows.items() if kind != "N"]
        place = {name: index for index, name in enumerate(names)}
        rows = [place[row] for entries in self.columns.values() for row in entries]
        columns = [index for index, entries in enumerate(self.columns.values()) for _ in entries]
        values = np.array([value for entries in self.columns.values() for value in entries.values()], float)
        if values[negligible := abs(values) <= NEGLIGIBLE].any():
            self._notice(f"coefficients of at most {NEGLIGIBLE:g} are taken as 0")
        values[negligible] = 0
        matrix = csr_array((values, (rows, columns)), shape=(len(names), len(self.columns)))
        matrix.eliminate_zeros()
        used = np.diff(matrix.indptr) > 0
        limits = np.array([self._row_bounds(name, not use) for name, use in zip(names, used, strict=True)])
        row_lower, row_upper = limits.reshape(-1, 2)[used].T
        return LinearProgram(matrix[used], row_lower, row_upper, bounds[:, 0], bounds[:, 1], self.notices)

    def _column_bounds(self, name: str) -> tuple[float, float]:
        lower, upper = self.given["lower"].get(name), self.given["upper"].get(name)
        if lower is None and upper is None and name in self.marked:
            self._notice("an integer variable without bounds is taken to be from 0 to 1")
            return 0.0, 1.0
        if lower is None and upper is not None and upper < 0:
            self._notice("a variable with only a negative upper bound is taken to have no lower bound")
            lower = -math.inf
        lower, upper = 0.0 if lower is None else lower, math.inf if upper is None else upper
        if _is_empty(lower, upper):
            raise ValueError(f"the bounds of column {name!r} cannot hold: {lower:g} to {upper:g}")
        return lower, upper

    def _row_bounds(self, name: str, empty: bool) -> tuple[float, float]:
        kind, side = self.rows[name], self.given["RHS"].get(name, 0.0)
        width = self.given["RANGES"].get(name, 0.0 if kind == "E" else math.inf)
        if kind == "L" or (kind == "E" and width < 0):
            lower, upper = side - abs(width) if math.isfinite(width) else -math.inf, side
        else:
            lower, upper = side, side + abs(width) if math.isfinite(width) else math.inf
        if _is_empty(lower, upper):
            raise ValueError(f"row {name!r} cannot hold: {lower:g} to {upper:g}")
        if empty and not lower <= 0 <= upper:
            raise ValueError(f"row {name!r} is empty and cannot hold: 0 is not from {lower:g} to {upper:g}")
        return lower, upper


def _is_empty(lower: float, upper: float) -> bool:
    return lower > upper or lower == math.inf or upper == -math.inf
