"""The marks that follow a number, and their legend. docs/development.md says how to add one."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...core.disturbance import DISTURBED_CAUSES

CAPPED = "†"
MIXED = "‡"
NUMPY = "§"
DISTURBED = "¶"
DISAGREES = "≠"


class Mark(NamedTuple):
    symbol: str
    tex: str
    meaning: str  # {cap} stands for the cap on iterations
    details: str = ""  # for a legend that need not be brief


MARKS = [
    Mark(CAPPED, r"\smash{$^\dagger$}", "Includes runs stopped at {cap}."),
    Mark(MIXED, r"\smash{$^\ddagger$}", "Mixes the times of different machines."),
    Mark(NUMPY, r"\smash{$^\S$}", "Timed on NumPy, where others are compiled."),
    Mark(DISTURBED, r"\smash{$^\P$}", "Rests on a disturbed time.", DISTURBED_CAUSES),
    Mark(DISAGREES, r"$\ne$", "Our mean does not agree with the paper's.", "In brackets, it says so of our maximum."),
]


def marks(applies: dict[str, bool]) -> str:
    """The symbols that apply, in the order of MARKS."""
    places = {mark.symbol: place for place, mark in enumerate(MARKS)}
    return "".join(symbol for symbol in sorted(applies, key=places.__getitem__) if applies[symbol])


def disturbed_mark(is_disturbed: bool) -> str:
    return DISTURBED if is_disturbed else ""


def legend(rows: Iterable[Sequence[str]], *, keys: int = 1, max_iter: object = None, brief: bool = False) -> list[str]:
    """A note for each mark that the rows have, to the right of their `keys` columns."""
    printed = "".join(cell for row in rows for cell in row[keys:])
    cap = "the cap on iterations" if max_iter is None else f"the cap of {max_iter} iterations"
    notes = []
    for mark in MARKS:
        if mark.symbol in printed:
            note = f"{mark.symbol} {mark.meaning.format(cap=cap)}"
            notes.append(note if brief else f"{note} {mark.details}".rstrip())
    return notes
