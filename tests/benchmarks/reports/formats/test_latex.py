import re
import shutil
import subprocess
from pathlib import Path

import pytest

from cycdr.benchmarks.reports.formats.latex import bare_tabular, latex, latex_document
from cycdr.benchmarks.reports.tables.table import Table
from cycdr.benchmarks.site.grid_report import GridReport
from cycdr.benchmarks.store.stored import load_results

REFERENCE = Path(__file__).parents[4] / "results/reference"


@pytest.fixture
def reference(tmp_path):
    """Loads one grid of the reference run."""

    def load(name):
        for path in REFERENCE.glob(f"{name}.*"):
            shutil.copy(path, tmp_path)
        [stored] = load_results(tmp_path)
        return stored

    return load


@pytest.mark.slow
@pytest.mark.parametrize(
    ("start", "floats"),
    [
        pytest.param(r"\documentclass[11pt]{article}", 2, id="article"),
        pytest.param(r"\documentclass[12pt]{amsart}", 2, id="amsart"),
        pytest.param(r"\documentclass[twocolumn]{article}\textwidth=516pt", 2, id="wide but short"),
        pytest.param(r"\documentclass[twocolumn]{article}\textwidth=516pt\textheight=672pt", 1, id="as IEEEtran"),
    ],
)
@pytest.mark.parametrize("grid", ["table2", "table4"], ids=["narrowest", "widest"])
def test_an_article_gets_the_44_lines_uncut_and_each_note_once(tmp_path, compile_latex, reference, grid, start, floats):
    stored = reference(grid)
    # Stale rows with disturbed times have the longest notes.
    stored.code = "older"
    stored.rows = [row._replace(cpu_s=0.0) for row in stored.rows]
    (tmp_path / "floats.tex").write_text(latex(GridReport(stored, in_paper=True).floats), encoding="utf-8")
    (tmp_path / "a.tex").write_text(start + r"\usepackage{booktabs}\begin{document}\input{floats}\end{document}")
    text = compile_latex(tmp_path / "a.tex")

    lines = [len(re.findall(r"^ *\d+ +\d+ +\d", page, re.MULTILINE)) for page in text.split("\f")]
    assert [count for count in lines if count] == [44] * 2 * floats
    assert text.count("Error: ") == text.count("Mean (max) of") == 2
    assert len(re.findall(r"Table \d[:.] (?:Balls|Spheres), ", text)) == 2 * floats + 2
    labels = (tmp_path / "a.aux").read_text()
    assert f"Borwein and Tam's Table {grid[-1]}" in labels
    assert re.findall(rf"tab:{grid}-stated-\w+-1e-6(:\d)?}}", labels) == ["", ":2", ":3", ":4"]


@pytest.mark.slow
def test_each_of_the_papers_tables_fills_one_page_in_legible_type(tmp_path, compile_latex, reference):
    document = latex_document([list(GridReport(reference("table4"), in_paper=True).tables.values())])
    types = re.findall(r"\\fontsize\{(\d+)\}.*\\tabcolsep\}\{([\d.]+)pt", document)
    assert len(types) == 4 and all(int(size) >= 8 for size, _ in types)
    assert all(2 * float(half_gap) >= 9 for _, half_gap in types[:2])
    (tmp_path / "all.tex").write_text(document, encoding="utf-8")
    first_page = compile_latex(tmp_path / "all.tex").split("\f")[0]
    assert len(re.findall(r"^ *\d+ +\d+ +\d", first_page, re.MULTILINE)) == 44
    assert first_page.index("Table 4") < first_page.index("The stated protocol") < first_page.index("Iterations")


@pytest.mark.slow
@pytest.mark.parametrize("wrapper", ["center", "threeparttable"])
@pytest.mark.parametrize(("columns", "size"), [(3, 10), (12, 7)], ids=["narrow", "wide"])
def test_a_bare_tabular_shrinks_only_if_it_must_also_in_threeparttable(
    tmp_path, compile_latex, tool, wrapper, columns, size
):
    table = Table("", "", [("", "two\nlines")] * columns, [["12345"] * columns])
    (tmp_path / "bare.tex").write_text(bare_tabular(table))
    notes = r"\begin{tablenotes}\item Noted\end{tablenotes}" if wrapper == "threeparttable" else ""
    (tmp_path / "a.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,threeparttable}\begin{document}\begin{table}"
        rf"\begin{{{wrapper}}}\caption{{Mine}}\input{{bare}}{notes}\end{{{wrapper}}}\end{{table}}\end{{document}}"
    )
    text = compile_latex(tmp_path / "a.tex")
    assert (text.count("Mine"), text.count("12345"), "Noted" in text) == (1, columns, bool(notes))

    words = subprocess.check_output([tool("pdftotext"), "-bbox", tmp_path / "a.pdf", "-"], text=True)
    heights = {
        word: float(high) - float(low) for low, high, word in re.findall(r'yMin="(.*?)".*yMax="(.*?)">(\w+)', words)
    }
    assert 10 * heights["12345"] / heights["Mine"] == pytest.approx(size, abs=0.2)
