"""Rewriting a formula that matplotlib's mathtext accepts into one that TeX accepts too.

mathtext is laxer. It takes T_\\max without braces, a prime after a superscript, and lengths without a unit.
"""

import re
from collections import deque
from collections.abc import Callable

from .math_commands import ACCENTS, ARGUMENTS, FONT_SWITCHES, GREEK, SYNONYMS

# How a format writes a character, a command or a whole \text{...}. A command's arguments follow its spelling, unless
# that has a place for the first one, which is marked #1 as in TeX. An empty spelling leaves them out.
Spelling = Callable[[str], str]

_TOKEN = re.compile(r"\\text\s*\{[^}]*\}|\\[A-Za-z]+|\\.|.")
_ENDS = ("}", r"\middle", r"\right", "")  # of a group. The empty token is the end of the formula


def tokens_of(source: str) -> list[str]:
    """The characters and commands of a formula. A \\text{...} is one token."""
    return _TOKEN.findall(source)


def words_of(token: str) -> str | None:
    """The words of a \\text{...}, or None for any other token."""
    return token[token.index("{") + 1 : -1] if token.startswith(r"\text") and token.endswith("}") else None


def rewritten(source: str, spelling: Spelling) -> str:
    """`source` in TeX's grammar, with each token as `spelling` writes it. mathtext must have accepted it."""
    return _Rewriter(source, spelling).sequence().strip()


def _joined(parts: list[str]) -> str:
    """The parts in a row, with a space wherever a letter would become part of a command's name."""
    text = ""
    for part in parts:
        if part[:1].isalpha() and re.search(r"\\[A-Za-z]+$", text):
            text += " "
        text += part
    return text


class _Rewriter:
    """Each method consumes one part of the formula, and returns it rewritten."""

    def __init__(self, source: str, spelling: Spelling) -> None:
        self._tokens = deque(SYNONYMS.get(token, token) for token in tokens_of(source))
        self._spelling = spelling

    def _peek(self) -> str:
        return self._tokens[0] if self._tokens else ""

    def _take(self) -> str:
        return self._tokens.popleft() if self._tokens else ""

    def _skip_spaces(self) -> None:
        while self._peek() == " ":
            self._take()

    def sequence(self, ends: tuple[str, ...] = _ENDS) -> str:
        """Everything up to the end of the group."""
        parts = []
        while self._peek() not in ends:
            if self._peek() == " ":
                parts.append(self._take())
            elif self._peek() in ("_", "^", "'"):
                parts.append(self._scripts())
            elif self._peek() in FONT_SWITCHES:  # \bb R becomes \mathbb{R}
                font = rf"\math{self._take()[1:]}"
                rest_of_line = self.sequence((*ends, r"\\"))
                parts.append(self._spelling(SYNONYMS.get(font, font)) + "{" + rest_of_line + "}")
            else:
                parts.append(self._atom())
        return _joined(parts)

    def _scripts(self) -> str:
        """Subscripts, superscripts and primes. One whose place is taken is set after an empty group."""
        text = ""
        taken: set[str] = set()
        while self._peek() in ("_", "^", "'", " "):
            sign = self._take()
            if sign == " ":
                text += sign
                continue
            place = "_" if sign == "_" else "^"
            joins_a_prime = place == "^" and text.endswith("'")  # as in x'' and x'^2, which TeX takes
            if place in taken and not joins_a_prime:
                text += "{}"
                taken.clear()
            taken.add(place)
            text += sign if sign == "'" else sign + self._script()
        return text

    def _script(self) -> str:
        """A script's argument. A letter or a digit needs no braces."""
        if self._peek() in GREEK or self._peek().isalnum():
            return self._take()
        return self._argument()

    def _argument(self) -> str:
        """The next atom, in braces."""
        self._skip_spaces()
        if self._peek() in (*_ENDS, "_", "^", *FONT_SWITCHES):  # mathtext has taken a space for the argument
            return "{}"
        return self._atom() if self._peek() == "{" else "{" + self._atom() + "}"

    def _atom(self) -> str:
        """A symbol, a group, or a command with its arguments."""
        token = self._take()
        if token == "{":
            return self._group()
        if token == r"\left":
            return self._delimited()
        command = self._spelling(token)
        if token == r"\sqrt":
            command += self._root()
        arguments = [self._argument() for _ in range(ARGUMENTS.get(token, 0))]
        if token == r"\hspace":
            arguments[0] = arguments[0].replace("}", "em}")
        if token in (r"\llap", r"\rlap"):  # TeX reads their argument as text
            arguments[0] = rf"{{\ensuremath{arguments[0]}}}"
        if token == r"\genfrac":
            arguments[2] = arguments[2].replace("}", "pt}")
        if "#1" in command:
            return command.replace("#1", arguments[0])
        return command + "".join(arguments) if command else "{}"

    def _root(self) -> str:
        """The [3] of \\sqrt[3]{x}, if there is one."""
        self._skip_spaces()
        if self._peek() != "[":
            return ""
        self._take()
        root = self.sequence(("]", ""))
        self._take()
        return "[{" + root + "}]"

    def _group(self) -> str:
        content = self.sequence()
        self._take()
        if content.lstrip("{ ").startswith(tuple(ACCENTS)) and re.search("[_^']", content):
            content += "{}"  # or TeX would drop the braces, and find a second script on the same letter
        return "{" + content + "}"

    def _delimited(self) -> str:
        """From \\left to the delimiter after \\right."""
        parts = [r"\left"]
        while True:
            is_last = parts[-1] in (r"\right", "")
            self._skip_spaces()
            parts.append(self._spelling(self._take()))
            if is_last:
                return _joined(parts)
            parts += [self.sequence(), self._take()]
