"""Text for TeX."""

import unicodedata

from ..tables.table import CAPPED, MIXED

_GREEK = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma sigma tau"
_TEX = (
    {c: "\\" + c for c in "&%$#_{}"}
    | {c: f"{{{c}}}" for c in "[]*"}  # after \\, these would be read as its options
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "`": "{`}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r'\texttt{"}'}
    | {
        CAPPED: r"\smash{$^\dagger$}",
        MIXED: r"\smash{$^\ddagger$}",
        "§": r"\smash{$^\S$}",
        "≠": r"$\ne$",
        "≤": r"$\le$",
        "≥": r"$\ge$",
        "–": "--",
        "—": "---",
    }
    | {c: c for c in "ßæÆøØœŒłŁ"}
    | {
        chr(ord("α") + i): f"$\\{name}$" if name != "o" else name
        for i, name in enumerate(f"{_GREEK} upsilon varphi chi psi omega".split())
    }
)
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030b\u030c\u0327", "`'^~\"rHvc", strict=True))


def tex(text: str) -> str:
    """Text that pdflatex sets with no package. A character that it lacks becomes its code point."""

    def escape(character: str) -> str:
        if character in _TEX or character.isascii():
            return _TEX.get(character, character)
        base, *marks = list(unicodedata.normalize("NFD", character))
        if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
            return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
        return f"(U+{ord(character):04X})"

    return "".join(map(escape, unicodedata.normalize("NFC", text.replace("--", "-\0-")))).replace("\0", "{}")
