import re
import shutil
from pathlib import Path

import pytest

from cycdr.benchmarks.reports.formats.latex import latex_document
from cycdr.benchmarks.site.grid_report import GridReport
from cycdr.benchmarks.store.stored import load_results

REFERENCE = Path(__file__).parents[4] / "results/reference"


@pytest.mark.slow
def test_each_of_the_papers_tables_fills_one_page_in_legible_type(tmp_path, compile_latex):
    for path in REFERENCE.glob("table4.*"):  # the widest
        shutil.copy(path, tmp_path)
    [stored] = load_results(tmp_path)
    document = latex_document([list(GridReport(stored, in_paper=True).tables.values())])
    types = re.findall(r"\\fontsize\{(\d+)\}.*\\tabcolsep\}\{([\d.]+)pt", document)
    assert len(types) == 4 and all(int(size) >= 8 for size, _ in types)
    assert all(2 * float(half_gap) >= 9 for _, half_gap in types[:2])
    (tmp_path / "all.tex").write_text(document, encoding="utf-8")
    first_page = compile_latex(tmp_path / "all.tex").split("\f")[0]
    assert len(re.findall(r"^ *\d+ +\d+ +\d", first_page, re.MULTILINE)) == 44
    assert first_page.index("Table 4") < first_page.index("The stated protocol") < first_page.index("Iterations")
