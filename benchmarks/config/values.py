"""Numbers, words and lists, read from the text that was typed."""

import difflib
import itertools
import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from yaml import MappingNode, Node, ScalarNode, SequenceNode

from .nodes import MATH, SWEEP, ConfigError, mapping, tag

_TRUE, _FALSE = ("true", "yes", "on"), ("false", "no", "off")
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_NUMBER = re.compile(rf"[+-]?(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][+-]?[0-9]{{1,6}})?")
_LARGEST = 10**15 - 1  # what a spreadsheet still holds exactly


def suggestion(word: str, known: Iterable[str]) -> str:
    """The words ` (did you mean 'x'?)` for the nearest known word, or nothing if no known word is near."""
    folded = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower(), folded, n=1)
    return f" (did you mean {folded[close[0]]!r}?)" if close else ""


def _refuse_math(node: Node, key: str) -> None:
    if tag(node) == MATH and not (key == "label" and isinstance(node, ScalarNode)):
        raise ConfigError(node, f"{key}: {MATH} is only for the text of a label, as in label: {MATH} 'T_1'")


def text(node: Node, key: str) -> str:
    _refuse_math(node, key)
    if not isinstance(node, ScalarNode):
        raise ConfigError(node, f"{key} needs a single value here, not a list or a mapping")
    if not node.value.strip():
        raise ConfigError(node, f"{key} has no value")
    return node.value.strip()


def choice(typed: str, choices: Iterable[str]) -> str | None:
    """The choice that was typed, in any case, singular or plural."""
    return next((known for known in choices if typed.lower() in (known.lower(), known.lower() + "s")), None)


def word(node: Node, key: str, choices: Sequence[str]) -> str:
    typed = text(node, key)
    if found := choice(typed, choices):
        return found
    listed = f"one of {', '.join(choices)}" if len(choices) > 2 else " or ".join(choices)
    raise ConfigError(node, f"{key} must be {listed}, not {typed!r}{suggestion(typed, choices)}")


def flag(node: Node, key: str) -> bool:
    typed = text(node, key).lower()
    if typed not in (*_TRUE, *_FALSE):
        raise ConfigError(node, f"{key} must be true or false, not {typed!r:.60}")
    return typed in _TRUE


def _number(node: Node, key: str) -> Decimal:
    typed = text(node, key).replace("\u2212", "-")
    if "," in typed:
        raise ConfigError(
            node, f"{key}: {typed!r} is ambiguous: write a number without commas (1000, 0.001), or a list as [1, 2]"
        )
    if not _NUMBER.fullmatch(typed):
        raise ConfigError(node, f"{key} must be a finite decimal number, not {typed!r:.60}")
    return Decimal(typed)


def integer(node: Node, key: str, least: int = 1) -> int:
    number = _number(node, key)
    if re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", node.value.strip()):
        raise ConfigError(node, f"{key}: {node.value!r} is ambiguous: write a whole number without a point")
    if number > _LARGEST:
        raise ConfigError(node, f"{key} is too large: the limit is 15 digits")
    if number < least or number != int(number):
        raise ConfigError(node, f"{key} must be a whole number of at least {least}, not {node.value:.60}")
    return int(number)


def tolerance(node: Node, key: str) -> float:
    number = _number(node, key)
    if number < 0:
        raise ConfigError(node, f"{key} must not be negative, but is {node.value:.60}")
    return abs(_float(number, node, key))


def _float(number: Decimal, node: Node, key: str, remedy: str = "") -> float:
    if number and not 0 < abs(float(number)) < math.inf:
        raise ConfigError(node, f"{key}: {node.value:.60} is outside the range of float64{remedy}")
    return float(number)


def limit(node: Node, key: str) -> float | None:
    """The positive number that was typed, or None for no limit."""
    if text(node, key).lower() in ("none", "null", "~"):
        return None
    if not (number := tolerance(node, key)):
        raise ConfigError(node, f"{key} must be above 0: leave it out for no limit")
    return number


def items(node: Node, key: str) -> list[Node]:
    """The members of a list, or a lone value as a list of one."""
    _refuse_math(node, key)
    if not isinstance(node, SequenceNode):
        return [node]
    if not node.value:
        raise ConfigError(node, f"{key} is an empty list")
    _refuse_split_numbers(node, key)
    return node.value


def _refuse_split_numbers(node: SequenceNode, key: str) -> None:
    """Refuse [1,000], which YAML reads as two numbers. [100,200,500] is accepted as three."""
    pairs = list(itertools.pairwise(node.value))
    tight = [(a, b) for a, b in pairs if b.start_mark.index == a.end_mark.index + 1]
    for a, b in tight:
        if not (isinstance(a, ScalarNode) and isinstance(b, ScalarNode)):
            continue
        joined = f"{a.value},{b.value}"
        if (
            re.fullmatch(r"\d+,0\d\d+", joined)
            or (key == "eps" and a.value.isdigit())
            or (len(pairs) == 1 and re.fullmatch(r"\d,\d{3}", joined))
            or (len(tight) < len(pairs) and re.fullmatch(r"\d\d?,\d{3}", joined))
        ):
            raise ConfigError(
                a,
                f"{key}: {joined!r} is ambiguous: for one number leave the comma out, and for two put a space after it",
            )


def plain(node: Node, key: str) -> Any:
    """Read a parameter, of any type that JSON has. Numbers are read as everywhere else."""
    _refuse_math(node, f"the parameter {key}")
    if tag(node) == SWEEP:
        raise ConfigError(node, f"{key}: {SWEEP} must stand before the whole value of a parameter, not inside it")
    if isinstance(node, SequenceNode):
        _refuse_split_numbers(node, key)
        return [plain(item, key) for item in node.value]
    if isinstance(node, MappingNode):
        return {name: plain(value, name) for name, (_, value) in mapping(node).items()}
    assert isinstance(node, ScalarNode)
    if node.style is None and re.fullmatch(r"[+-]?[\d_]*[,.]?\d[\d_,.]*([eE][+-]?\d+)?", node.value):
        number = _number(node, key)
        real = _float(number, node, key, ": put it in quotes if it is text")
        return int(number) if re.fullmatch(rf"[+-]?{_DIGITS}", node.value) else real
    if tag(node) == "float" and re.fullmatch(r"[+-]?\.?(inf|nan)", node.value.lower()):
        return float(node.value.replace(".", ""))
    if tag(node) == "bool":
        return node.value.lower() in _TRUE
    return None if tag(node) == "null" else node.value
