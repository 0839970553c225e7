"""Decoding text files, sorting names, and turning labels into file names."""

import codecs
import re
from collections import Counter
from collections.abc import Iterable

UNREADABLE = "\ufffd"

_BOMS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def decode(data: bytes, errors: str = "replace") -> str:
    """Read UTF-8, -16 or -32 with any line ends. Other encodings are not guessed: `errors` handles their bytes."""
    unmarked = {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(0), "utf-8")
    encoding = next((name for mark, name in _BOMS if data.startswith(mark)), unmarked)
    return data.decode(encoding, errors).lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def reading_order(name: str) -> tuple[bool, str]:
    """A key that puts the paper's tables first, and sorts numbers by value: run2 before run10."""
    return not name.startswith("table"), re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)


def slug(name: str) -> str:
    """`name` in characters that any file system and TeX accept. It may be empty, or equal to that of another name."""
    return re.sub(r"[^a-z0-9.]+", "-", name.lower()).strip("-.")[:60]


def slugs(names: Iterable[str]) -> dict[str, str]:
    """A different slug for each name. Slugs that are empty or equal get the name's place as a number."""
    plain = {name: slug(name) for name in names}
    uses = Counter(plain.values())
    return {
        name: word if word and uses[word] == 1 else f"{word}_{number}"
        for number, (name, word) in enumerate(plain.items(), 1)
    }
