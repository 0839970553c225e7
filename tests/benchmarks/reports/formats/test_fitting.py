import pytest

from cycdr.benchmarks.reports.formats.fitting import Page, narrowed, parts, with_narrow_headings
from cycdr.benchmarks.reports.tables.table import Table

LABEL = "cycDR(relaxation=0.1) overrelaxations"


@pytest.mark.parametrize(
    "fit",
    [
        pytest.param(lambda table: with_narrow_headings(table, 50), id="headings"),
        pytest.param(lambda table: narrowed(table, Page(50, 500)), id="keys"),
        pytest.param(lambda table: parts(table, Page(50, 500))[0], id="parts"),
    ],
)
def test_a_label_is_broken_only_between_words(fit):
    table = fit(Table("", "", [("", "Method"), ("", LABEL)], [[LABEL, "1"]]))
    assert "cycDR\n(relaxation=\n0.1)\noverrelaxations" in (table.headings[1], table.rows[0][0])
