"""LaTeX."""

import unicodedata

from tabulate import DataRow, TableFormat, tabulate

from .table import CAPPED, MIXED, Table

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
