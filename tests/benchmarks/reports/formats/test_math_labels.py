"""A `!math` label that a config accepts compiles in LaTeX, and passes through Markdown unchanged."""

import html

import pytest
import yaml
from markdown_it import MarkdownIt
from matplotlib._mathtext_data import tex2uni

from cycdr.benchmarks.config.formulas import check_formula
from cycdr.benchmarks.config.nodes import ConfigError
from cycdr.benchmarks.core.math_labels import marked
from cycdr.benchmarks.reports.formats.latex import latex_document
from cycdr.benchmarks.reports.formats.markdown import md
from cycdr.benchmarks.reports.formats.tex import tex
from cycdr.benchmarks.reports.tables.table import Bold, Table

NODE = yaml.compose("label")
IN_LATEX = {
    r"T_\max": r"T_{\max}",
    r"T_\bar x y": r"T_{\bar{x}} y",
    r"T^\frac{1}{2}_\lambda": r"T^{\frac{1}{2}}_\lambda",
    r"T_\left(a\right)": r"T_{\left(a\right)}",
    r"T_\sqrt[3]{2}": r"T_{\sqrt[{3}]{2}}",
    "x^2'": "x^2{}'",
    "x'_1^2": "x'_1{}^2",
    "x''^2_1": "x''^2_1",
    r"{\hat{x}^2}^2": r"{\hat{x}^2{}}^2",
    r"a\hspace{0.5}b": r"a\hspace{0.5em}b",
    r"\genfrac{(}{)}{0}{}{a}{b}": r"\genfrac{(}{)}{0pt}{}{a}{b}",
    r"{\bb R}^n": r"{\mathbb{ R}}^n",
    r"\'e\mathdefault{x}": r"\acute{e}\mathrm{x}",
    r"\text{k<5}": r"\text{k\textless{}5}",
    r"\mathrm{P}_{B}\,P_A": r"\mathrm{P}_{B}\,P_A",
    r"\operatorname{prox}\phantom{x}": r"\operatorname{prox}\phantom{x}",
}
IN_MARKDOWN = {
    r"P_B\,P_A": r"P_B\thinspace P_A",
    r"\{x_k\}": r"\lbrace x_k\rbrace",
    r"\mathrm{P}_{B}\!\mathrm{P}_{A}": r"\mathrm{P}_ {B}\negthinspace\mathrm{P}_ {A}",
    r"T^*_\max": r"T^{\ast}_ {\max}",
    r"\text{DR*|a}": r"\text{DR}{\ast}{\vert}\text{a}",
    r"[a](b)~c~d": r"[a] (b)\space c\space d",
    r"\operatorname{prox}_{B}": r"\mathop{\mathrm{prox}}\nolimits_{B}",
    r"T_\operatorname{fix}\operatorname{P}x": r"T_{\mathop{\mathrm{fix}}\nolimits}\mathop{\mathrm{P}}\nolimits x",
    r"T_1\phantom{x}_2": r"T_1{}_ 2",
    r"\mathscr{T}\degree": r"\mathscr{T}\mathord{^\circ}",
}


def label(source):
    return marked(source, source)


@pytest.mark.parametrize("source", IN_LATEX)
def test_a_formula_is_put_into_the_grammar_of_tex(source):
    check_formula(source, NODE)
    assert tex(label(source)) == f"${IN_LATEX[source]}$"


@pytest.mark.parametrize("source", IN_MARKDOWN)
def test_a_formula_avoids_the_signs_of_markdown(source):
    check_formula(source, NODE)
    assert md(label(source)) == f"${IN_MARKDOWN[source]}$"


def test_markdown_leaves_each_formula_as_it_is():
    parser = MarkdownIt().enable("strikethrough")
    for source in [*IN_LATEX, *IN_MARKDOWN, r"a\_b\;c\:d\ e", r"\left<a\right\|", r"\text{`a` [b](c)}"]:
        text = md(f"{label(source)}(r=1) is ahead of {label(source)}(r=2).")
        assert html.unescape(parser.renderInline(text)) == text


@pytest.mark.slow
def test_every_symbol_of_mathtext_and_each_formula_compiles_in_a_cell_and_in_a_caption(tmp_path, compile_latex):
    symbols = [rf"a\{name} b" for name in tex2uni if name.isalpha()]
    lines = [[label(source)] for source in symbols]
    tables = [Table("symbols", "", [("", "x")], lines[start : start + 30], []) for start in range(0, len(lines), 30)]
    for source in [*IN_LATEX, *IN_MARKDOWN, r"T_\napprox"]:
        tables.append(Table(label(source), "", [("", "x")], [[Bold(label(source))]], []))
    (tmp_path / "all.tex").write_text(latex_document([tables]), encoding="utf-8")
    assert "(napprox)" in compile_latex(tmp_path / "all.tex")
    assert "invalid in math mode" not in (tmp_path / "all.log").read_text(errors="replace")


@pytest.mark.slow
def test_a_symbol_that_the_authors_preamble_defines_is_used(tmp_path, compile_latex):
    preamble = r"\documentclass{article}\newcommand\mathscr[1]{\mathrm{own#1}}\begin{document}"
    (tmp_path / "own.tex").write_text(preamble + tex(label(r"\mathscr{T}")) + r"\end{document}", encoding="utf-8")
    assert "ownT" in compile_latex(tmp_path / "own.tex")


def test_a_symbol_that_latex_lacks_gets_a_notice_and_missing_braces_are_named(capsys):
    check_formula(r"a\napprox b", NODE)
    assert r"lack \napprox" in capsys.readouterr().err
    with pytest.raises(ConfigError, match=r"needs braces after \\mathcal"):
        check_formula(r"\mathcal T", NODE)
