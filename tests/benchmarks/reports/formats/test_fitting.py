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


@pytest.mark.parametrize(("width", "height", "lines"), [(200, 500, 1), (130, 500, 2), (90, 500, 3), (90, 100, 2)])
def test_a_ratio_takes_no_more_lines_than_it_must_or_than_the_page_has(width, height, lines):
    table = Table("", "", [("", "Method"), ("", "time")], [["DR", "14.5 (12.5–17.0), 214 of 440"]])
    assert len(narrowed(table, Page(width, height)).rows[0][1].splitlines()) == lines
