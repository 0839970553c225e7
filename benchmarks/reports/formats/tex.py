"""Text for TeX."""

import unicodedata

from ...core.math_commands import NEED_A_PACKAGE, SUBSTITUTES, TEXT_ONLY, printed_name
from ...core.math_labels import converted
from ...core.math_rewriting import rewritten, words_of
from ..tables.marks import MARKS

_GREEK = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma sigma tau"
_CAPITALS = ("Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega")
_TEX = (
    {c: "\\" + c for c in "&%$#_{}"}
    | {c: f"{{{c}}}" for c in "[]*"}  # after \\, these would be read as its options
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "`": "{`}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r'\texttt{"}'}
    | {mark.symbol: mark.tex for mark in MARKS}
    | {
        "⁻": r"\textsuperscript{$-$}",
        "≤": r"$\le$",
        "≥": r"$\ge$",
        "–": "--",
        "—": "---",
    }
    | {
        unicodedata.lookup(f"GREEK CAPITAL LETTER {name.replace('Lambda', 'Lamda')}"): f"$\\{name}$"
        for name in _CAPITALS
    }
    | {c: c for c in "ßæÆøØœŒłŁ"}
    | {
        chr(ord("α") + i): f"$\\{name}$" if name != "o" else name
        for i, name in enumerate(f"{_GREEK} upsilon varphi chi psi omega".split())
    }
)
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030b\u030c\u0327", "`'^~\"rHvc", strict=True))
_SHIFTS = {"<sub>": "textsubscript", "<super>": "textsuperscript"}


def tex(text: str) -> str:
    """`text` for pdflatex. Only a formula needs packages. A character that pdflatex lacks becomes its code point."""
    return converted(text, _words, _formula)


def lacking(text: str) -> set[str]:
    """The characters of `text` that pdflatex cannot typeset."""
    return {character for character in unicodedata.normalize("NFC", text) if _spelt(character) is None}


def _formula(source: str) -> str:
    return f"${rewritten(source, _in_formula)}$"


def _in_formula(token: str) -> str:
    """A token of a formula. If it needs a further package, TeX itself checks whether the author has loaded one."""
    words = words_of(token)
    if words is not None:
        return rf"\text{{{_words(words)}}}"
    if token == r"\\":
        return r"\\{}"  # or a bracket after it would start its option
    if token in TEXT_ONLY:
        return printed_name(token)
    if token in SUBSTITUTES or token in NEED_A_PACKAGE:
        substitute = SUBSTITUTES.get(token, printed_name(token))
        return rf"\ifdefined{token}\expandafter{token}\else\expandafter{substitute}\fi"
    return token


def _words(text: str) -> str:
    characters = unicodedata.normalize("NFC", text.replace("--", "-\0-"))
    return "".join(_spelt(each) or f"(U+{ord(each):04X})" for each in characters).replace("\0", "{}")


def _spelt(character: str) -> str | None:
    if character in _TEX or character.isascii():
        return _TEX.get(character, character)
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    shift, plain = (
        _SHIFTS.get(unicodedata.decomposition(character).partition(" ")[0]),
        unicodedata.normalize("NFKC", character),
    )
    return f"\\{shift}{{{plain}}}" if shift and plain.isascii() else None
