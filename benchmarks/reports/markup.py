"""Tables of plain text, and their Markdown and LaTeX. All escaping happens here."""

import html
import re
import unicodedata
from dataclasses import dataclass, field

import numpy as np
from tabulate import DataRow, TableFormat, tabulate

CAPPED, MIXED = "†", "‡"


@dataclass
class Table:
    title: str
    caption: str
    columns: list[tuple[str, str]]  # (group, heading); the group may be empty
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)
    left: tuple[int, ...] = ()  # the columns of text
    breaks: list[int] = field(default_factory=list)  # the rows that start a block

    @property
    def groups(self) -> list[tuple[str, int]]:
        """Each run of columns in one group, as (group, length)."""
        runs: list[tuple[str, int]] = []
        for group, _ in self.columns:
            runs.append((group, runs.pop()[1] + 1 if runs and runs[-1][0] == group else 1))
        return runs

    @property
    def align(self) -> list[str]:
        return ["left" if index in self.left else "right" for index in range(len(self.columns))]


def significant(value: float) -> str:
    """Three significant digits."""
    if value >= 99.95:
        return f"{float(f'{value:.3g}'):.0f}"
    return f"{value:#.3g}" if value >= 1e-3 else f"{value:.2e}"


def scientific(value: float) -> str:
    """As the paper prints errors: a bare 0 is exact."""
    return f"{value:.2e}" if value else "0"


def tolerance(eps: float) -> str:
    return np.format_float_scientific(eps, trim="-", exp_digits=1).replace("e+0", "").replace("+", "")


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def md(text: str) -> str:
    # An underscore inside a word is safe, and names read better in the source without a backslash.
    return re.sub(r"[\\`*\[\]|~$#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", html.escape(text, quote=False))


def markdown(table: Table) -> str:
    body = tabulate(
        [[md(cell) for cell in row] for row in table.rows],
        [md(f"{group} {heading}".strip()) for group, heading in table.columns],
        "pipe",
        disable_numparse=True,
        colalign=table.align,
    )
    return "\n\n".join([f"## {md(table.title)}", md(table.caption), body, *map(md, table.notes)]) + "\n"


_GREEK = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma sigma tau"
_TEX = (
    {c: "\\" + c for c in "&%$#_{}"}
    | {c: f"{{{c}}}" for c in "[]*"}  # after \\, these would be read as its options
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "`": "{`}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r'\texttt{"}'}
    | {CAPPED: r"$^\dagger$", MIXED: r"$^\ddagger$", "≤": r"$\le$", "≥": r"$\ge$", "–": "--", "—": "---"}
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


_BODY = TableFormat(None, None, None, None, DataRow("", "&", r"\\"), DataRow("", "&", r"\\"), 1, None)
_ROWS_PER_PAGE = 48


def latex(tables: list[Table]) -> str:
    """Floats for \\input. They need booktabs, and shrink to the line if graphicx is loaded."""
    floats = [page for table in tables for page in _floats(table)]
    # LaTeX can hold only so many floats that it has not placed.
    return "% Needs \\usepackage{booktabs}. With graphicx too, a wide table shrinks to fit the line.\n" + "".join(
        page + "\\clearpage\n" * (number % 12 == 0) for number, page in enumerate(floats, 1)
    )


def _floats(table: Table) -> list[str]:
    cells = [[tex(cell) for cell in row] for row in table.rows]
    lines = tabulate(cells, tablefmt=_BODY, disable_numparse=True, colalign=table.align).split("\n")
    head, spans, rules, first = [], [], "", 1
    for group, length in table.groups:
        spans.append(rf"\multicolumn{{{length}}}{{c}}{{{tex(group)}}}")
        rules += rf"\cmidrule(lr){{{first}-{first + length - 1}}}" * bool(group)
        first += length
    if rules:
        head.append(" & ".join(spans) + r" \\ " + rules)
    head.append(" & ".join(f"${h}$" if h in ("n", "N") else tex(h) for _, h in table.columns) + r" \\")
    floats, start = [], 0
    while start < len(lines):
        end = start + _ROWS_PER_PAGE
        if end < len(lines):
            end = max((row for row in table.breaks if start + _ROWS_PER_PAGE // 2 < row <= end), default=end)
        body = [
            "\\addlinespace\n" * (row > start and row in table.breaks) + line
            for row, line in enumerate(lines[start:end], start)
        ]
        floats.append(
            "\n".join(
                [
                    r"\begin{table}[htbp]",
                    rf"\caption{{{tex(table.title)}{' (continued)' * bool(start)}. {tex(table.caption)}}}",
                    r"\smallskip\centering\scriptsize\setlength{\tabcolsep}{4pt}",
                    rf"\sbox0{{\begin{{tabular}}{{{''.join(side[0] for side in table.align)}}}",
                    *[r"\toprule", *head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}}%"],
                    r"\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi",
                    r"\makebox[\linewidth]{\usebox0}\par\smallskip\raggedright",
                    *[tex(note) + r"\par" for note in table.notes],
                    "\\end{table}\n",
                ]
            )
        )
        start = end
    return floats


def latex_document(parts: list[str]) -> str:
    preamble = [
        r"\documentclass{article}",
        r"\usepackage[a4paper,margin=18mm]{geometry}",
        r"\usepackage{booktabs,graphicx}",
        r"\usepackage[labelformat=empty,skip=4pt]{caption}",  # LaTeX's table numbers are not the paper's
        r"\setlength{\emergencystretch}{3em}",
        r"\begin{document}",
    ]
    return "\n".join([*preamble, *(part + "\n\\clearpage" for part in parts), "\\end{document}\n"])
