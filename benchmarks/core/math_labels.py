"""Text that holds `!math` labels.

On its way to a table or a plot, such a label is wrapped in two control characters that no config or note can
contain. So it can be joined to other words like any string, and each format finds it again.
"""

import re
from collections.abc import Callable

_OPEN, _CLOSE = "\x02", "\x03"
_FORMULA = re.compile(f"{_OPEN}(.*?){_CLOSE}")


def marked(label: str, math: str) -> str:
    """`label`, with its start marked as a formula if that start is `math`."""
    return f"{_OPEN}{math}{_CLOSE}{label.removeprefix(math)}" if math and label.startswith(math) else label


def has_formula(text: str) -> bool:
    return _OPEN in text


def converted(text: str, words: Callable[[str], str], formula: Callable[[str], str]) -> str:
    """`text`, with one function applied to its formulas and another to the words between them."""
    return "".join((formula if odd % 2 else words)(part) for odd, part in enumerate(_FORMULA.split(text)))


def pieces(text: str) -> list[str]:
    """`text`, cut before and after each formula."""
    return [piece for piece in re.split(f"(?={_OPEN})|(?<={_CLOSE})", text) if piece]


def as_source(text: str) -> str:
    """`text`, with each formula as it was typed."""
    return text.replace(_OPEN, "").replace(_CLOSE, "")
