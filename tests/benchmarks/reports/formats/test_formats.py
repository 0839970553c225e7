import pytest

from cycdr.benchmarks.core.math_labels import marked
from cycdr.benchmarks.reports.formats import fitting
from cycdr.benchmarks.reports.formats.latex import latex
from cycdr.benchmarks.reports.formats.markdown import markdown, md
from cycdr.benchmarks.reports.formats.plain import plain
from cycdr.benchmarks.reports.formats.tex import lacking, tex
from cycdr.benchmarks.reports.tables.table import Table

FORMULA = r"T_\lambda + |x|"
LABEL = marked(f"{FORMULA}(my_rule=1)", FORMULA)


def table(name):
    return Table("", "", [("", "Method"), ("", "x")], [[name, "1"]], [], keys=1)


def test_a_long_name_is_broken_between_its_words_but_never_inside_a_formula():
    def narrowed(name):
        return fitting.narrowed(table(name), fitting.Page(60, 500)).rows[0][0]

    assert narrowed("cycP(order='shuffled')") == "cycP\n(order=\n'shuffled')"
    assert narrowed(LABEL) == marked(f"{FORMULA}\n(my_rule=1)", FORMULA)


def test_mathematics_is_typeset_in_latex_and_markdown_and_is_its_source_in_plain_text():
    assert tex(LABEL) == r"$T_\lambda + |x|$(my\_rule=1)"
    assert md(LABEL) == r"$T_\lambda + \vert x\vert$(my_rule=1)"
    assert f"{FORMULA}(my_rule=1)" in plain(table(LABEL))
    assert "amsmath" in latex([table(LABEL)]) and "amsmath" not in latex([table(FORMULA)])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("$x_1$", r"\$x\_1\$"),
        ("P₁²", r"P\textsubscript{1}\textsuperscript{2}"),
        ("Λé", r"$\Lambda$\'{e}"),
        ("10⁻³¶", r"10\textsuperscript{$-$}\textsuperscript{3}\smash{$^\P$}"),
    ],
)
def test_any_other_label_stays_text(text, expected):
    assert tex(text) == expected and not lacking(text)


def test_a_letter_that_pdflatex_lacks_is_known():
    assert (tex("a東"), lacking("a東")) == ("a(U+6771)", {"東"})


def test_markdown_has_the_introduction_above_the_caption():
    introduced = Table("Title", "Caption.", [("", "x")], [["1"]], [], introduction="Read *this*.")
    assert markdown(introduced).startswith("## Title\n\nRead \\*this\\*.\n\nCaption.\n\n|")
