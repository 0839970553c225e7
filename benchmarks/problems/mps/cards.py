"""The layout of an MPS file: its packing, its sections, and the fields of a data line, which is called a card."""

import importlib
import math
import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from ...core.text import decode

INFINITE = 1e20  # a bound of this size stands for no bound

# Sections with constraints that are not slabs, and what they hold.
UNSUPPORTED = {
    "QCMATRIX": "quadratic constraints",
    "CSECTION": "cones",
    **dict.fromkeys(("SOS", "SETS"), "special ordered sets"),
    "INDICATORS": "indicator constraints",
    **dict.fromkeys(("GENCONS", "PWLCON", "PWLNAM", "PWLOBJ"), "general or piecewise-linear terms"),
    **dict.fromkeys(("LAZYCONS", "USERCUTS", "MODELCUTS", "DELAYEDROWS"), "lazy constraints or cuts"),
}
QUADRATIC = ("QUADOBJ", "QMATRIX", "QSECTION")
VALUED_BOUNDS = ("LO", "UP", "FX", "LI", "UI", "SC", "SI")

_SECTIONS = {"ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "OBJSENSE", "ENDATA", *QUADRATIC, *UNSUPPORTED}
_WITH_ARGUMENT = ("OBJSENSE", "QSECTION", "QCMATRIX", "CSECTION")
_PACKINGS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ": "lzma"}
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([ed][+-]?\d+)?|inf(inity)?)", re.IGNORECASE | re.ASCII)
# The fields start in columns 2, 5, 15, 25, 40 and 50. Columns 73 to 80 may hold the card's serial number.
_FIXED = re.compile(r" (.{2}) (.{8})  (.{8})  (.{14}) (.{8})  (.{22}) \S{0,8} *")


class Card(NamedTuple):
    line: int
    section: str
    argument: str  # what follows the section's name in its heading
    text: str  # empty for the heading itself, which is a card if it has an argument to check


def unpacked(data: bytes) -> str:
    """The text of a file, whatever its suffix says."""
    if data.startswith((b"PK\x03\x04", b"\x28\xb5\x2f\xfd")):
        raise ValueError("it is packed with zip or zstd: unpack it first")
    for mark, module in _PACKINGS.items():
        if data.startswith(mark):
            try:
                data = importlib.import_module(module).decompress(data)
            except Exception as error:  # each module has errors of its own, and a Python may be built without one
                raise ValueError(f"it cannot be unpacked with {module}: {error}") from None
    # Names need only differ, so their code page does not matter as long as no two bytes are read alike.
    return decode(data, errors="surrogateescape")


def cards(text: str, notices: list[str]) -> list[Card]:
    """The data lines. Lines before the first section, such as NAME, say nothing about the constraints."""
    found: list[Card] = []
    section = argument = ""
    lines = _without_comments(text)
    for line, content in lines:
        first, *rest = content.split(maxsplit=1)
        keyword, indented = first.upper(), content[0].isspace()
        # A variable may be called RHS or OBJSENSE, but then it is not alone on its line.
        if keyword in _SECTIONS and (not rest or (keyword in _WITH_ARGUMENT and not indented)):
            section, argument = keyword, "".join(rest).strip()
            if section == "OBJSENSE" and not found:
                section = ""
            elif argument:
                found.append(Card(line, section, argument, ""))
            elif section == "ENDATA":
                if next(lines, None):
                    notices.append(f"the text after ENDATA, on line {line}, is ignored")
                return found
        elif section and section != "OBJSENSE" and not rest and not indented:
            found.append(Card(line, "unknown", "", content))
        elif section:
            found.append(Card(line, section, argument, content))
    raise ValueError("it has no ENDATA line, so it is cut short or is not MPS")


def _without_comments(text: str) -> Iterator[tuple[int, str]]:
    lines = enumerate(text.rstrip("\x1a").split("\n"), 1)  # DOS ends a file with Ctrl-Z
    return ((line, content) for line, content in lines if content.strip() and not content.startswith("*"))


def fixed_fields(card: Card, comments: bool) -> list[str]:
    """The fields by their columns, so that a name may hold spaces or be blank. With `comments`, $ starts a comment."""
    text = card.text
    for start in (14, 39):
        if comments and text[start:].lstrip().startswith("$"):
            text = text[:start]
    match = _FIXED.fullmatch(text.ljust(72))
    coded = card.section in ("ROWS", "BOUNDS")
    if not match or "\t" in text or (match[1].strip() and not coded):
        raise ValueError("the line does not keep to the columns of the fixed format")
    fields = [field.strip() for field in match.groups()[0 if coded else 1 :]]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def free_fields(card: Card, comments: bool, columns: Container[str]) -> list[str]:
    """The fields between spaces. Where the name of a vector is left out, it is given as blank."""
    words = card.text.split()
    if comments and "$" in card.text:
        earliest = 2 if card.section in ("ROWS", "BOUNDS") else 1
        words = words[: next((i for i in range(earliest, len(words)) if words[i].startswith("$")), None)]
    if card.section in ("RHS", "RANGES") and len(words) % 2 == 0:
        words.insert(0, "")
    if card.section == "BOUNDS" and len(words) in (2, 3):
        # `UP x 3` and `FR x` name no vector, and `FR b x` does. `BV x 1` has a needless value.
        ends_in_value = words[0].upper() in VALUED_BOUNDS or words[-1] not in columns
        if len(words) == 2 or (ends_in_value and words[1] in columns):
            words.insert(1, "")
    return words


def number(word: str) -> float:
    """Read a number, also in Fortran's notation, where 0.2D+01 is 2."""
    if not _NUMBER.fullmatch(word):
        raise ValueError(f"{word!r:.40} is not a number{': use a decimal point' if ',' in word else ''}")
    return float(word.lower().replace("d", "e"))


def bound(word: str) -> float:
    value = number(word)
    return value if abs(value) < INFINITE else math.copysign(math.inf, value)
