"""Text as people save it and read it."""

import codecs
import re
from collections import Counter
from collections.abc import Iterable

UNREADABLE = "\ufffd"

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def decode(data: bytes, errors: str = "replace") -> str:
    """UTF-8, -16 or -32, with any line ends. A code page is never guessed: by default its bytes become UNREADABLE."""
    unmarked = {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(0), "utf-8")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), unmarked)
    return data.decode(encoding, errors).lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def reading_order(name: str) -> tuple[bool, str]:
    """A key that puts the paper's tables first, and numbers as people count: run2 before run10."""
    return not name.startswith("table"), re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)


def slugs(names: Iterable[str]) -> dict[str, str]:
    """For each name, one of its own that any file system and TeX can take."""
    plain = {name: re.sub(r"[^a-z0-9.]+", "-", name.lower()).strip("-.")[:60] for name in names}
    uses = Counter(plain.values())
    return {
        name: slug if slug and uses[slug] == 1 else f"{slug}_{number}"
        for number, (name, slug) in enumerate(plain.items(), 1)
    }
