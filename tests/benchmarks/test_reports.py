import html
import re

import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt
from playwright.sync_api import sync_playwright

from cycdr.benchmarks.render import numbers
from cycdr.benchmarks.reports import frames, ranking
from cycdr.solvers.methods import METHODS

ODD = "a_b & <i>|50%"


def rendered(path):
    """The tables of a Markdown file as a renderer with GitHub's tables sees them, and the whole HTML."""
    page = MarkdownIt("commonmark").enable("table").render(path.read_text(encoding="utf-8"))
    tables = [
        [
            [html.unescape(cell) for cell in re.findall("<t[hd](?: [^>]*)?>(.*?)</t[hd]>", row)]
            for row in table.split("<tr>")[1:]
        ]
        for table in page.split("<table>")[1:]
    ]
    return tables, page


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1.2345e-5, "1.23e-05"),
        (0.001, "0.00100"),
        (0.09996, "0.100"),
        (12, "12.0"),
        (725.9, "726"),
        (99.96, "100"),
        (1084, "1080"),
    ],
)
def test_times_keep_three_digits(value, text):
    assert numbers.significant(value) == text


def test_a_cell_is_the_mean_and_max_of_its_good_trials_with_its_marks(project):
    project.run(n=6, N=2, trials=4, protocol=["reconstructed", "stated"])
    trials = [
        {"iterations": 10, "time_s": 1e-5, "error": 0, "violation": 0, "status": "converged"},
        {"iterations": 1000, "time_s": 4e-5, "error": 0, "status": "max_iter", "machine": "other"},
        {"iterations": 7, "time_s": 9.0, "error": "", "status": "non_finite"},
        None,
    ]
    project.edit(lambda row: trials[int(row["trial"])])
    project.cycdr("report", "out")
    (stated, _), page = rendered(project.path / "out/grid.md")
    assert stated[0][2:4] == ["Iterations cycDR", "Iterations DR"]
    assert stated[1][::2] == ["6", "505.0 (1000)†, 1 failed, 3 of 4", "2.50e-05 (4.00e-05)‡", "0 (0)"]
    assert page.index("stated protocol") < page.index("reconstructed protocol")
    for words in ("ε = 1e-3", "4 trials a cell", project.rows()[0]["machine"], "Partial: 6 of 8", "unlike machines"):
        assert words in page


def test_rows_from_other_code_are_called_stale(project, monkeypatch):
    project.run()
    monkeypatch.setattr(frames, "library_code", lambda: "c000000000000")
    project.cycdr("report", "out")
    for name in ("grid.md", "grid.tex", "index.html"):
        assert "Stale: grid" in (project.path / "out" / name).read_text(encoding="utf-8")


def test_a_stall_ranks_last_and_counts_as_unsolved():
    data = pd.DataFrame(
        [("a", 0, 10, True, 1e-9), ("b", 0, 30, True, 1e-13), ("c", 0, 1, False, 5.0)]
        + [("a", 1, 8, False, 1.0), ("b", 1, 9, False, 2.0), ("c", 1, np.nan, False, np.nan), ("a", 2, 1, True, 0.0)],
        columns=["method", "trial", "projections", "solved", "violation"],
    ).assign(
        instance="",
        iterations=lambda data: data.projections,
        dim=1,
        sets=1,
        time_s=1.0,
        failed=lambda data: data.violation.isna(),
    )
    ranks = ranking.ranks(data, ["a", "b", "c"])
    assert list(ranks.projections) == [1, 2, 3, 2, 2, 2]
    assert list(ranks.violation) == [2, 1, 3, 1, 2, 3]
    ratios = ranking.profile(ranking.costs(data, "projections", ["a", "b", "c"]))
    assert {k: list(v) for k, v in ratios.items()} == {"a": [1, np.inf], "b": [3, np.inf], "c": [np.inf] * 2}


def test_long_and_wide_tables_fit_their_pages(project, compile_latex):
    project.run(name="long", n=[2, 3], N=list(range(1, 61)), trials=1, max_iter=2)
    project.run(name="wide", methods=list(METHODS), N=[2, 3, 4, 5], trials=1, max_iter=5)
    text = compile_latex(project.path / "out/all-tables.tex")
    assert len(re.findall(r"^ *[23] +\d+ +\d\.0 \(", text, re.MULTILINE)) == 120
    assert text.count("anchoredDR") >= 9
    assert not re.search(r"Table \d+:", text)
    project.write(
        "out/own.tex", r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{long}\end{document}"
    )
    assert "Iterations" in compile_latex(project.path / "out/own.tex")


@pytest.mark.plots
def test_chosen_names_stay_plain_text_and_the_page_works_offline(project, tool, compile_latex):
    labels = [ODD, "=1+1", r"$x^{2}\ *é* 東"]
    methods = ["cycDR", *({"name": "cycP", "label": label} for label in labels)]
    project.run("--machine", "=" + ODD, name=ODD, methods=methods, n=100, N=[10, 20])
    project.edit(lambda row: None if row["trial"] == "1" else {}, name=ODD)
    assert project.cycdr("report", "out").status == 0
    out = project.path / "out"

    assert not [cell for row in project.rows(name=ODD) for cell in row.values() if cell.startswith("=")]
    (ranked, _), page = rendered(out / f"{ODD}.md")
    assert {row[0] for row in ranked[1:]} == {"cycDR", *labels}
    assert "<i>" not in page and "<em>" not in page
    assert "b & <i>|50%" in compile_latex(out / "all-tables.tex")
    assert len(list(out.glob("plots/**/*.pdf"))) == 4

    alone = (out / "index.html").rename(project.path / "alone.html")
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
        browser = playwright.chromium.launch(
            executable_path=tool("chromium", "chromium-browser", "google-chrome"), args=flags
        )
        tab, requests = browser.new_page(offline=True, viewport={"width": 420, "height": 800}), []
        tab.on("request", lambda request: requests.append(request.url))
        tab.goto(alone.as_uri())
        assert [url for url in requests if not url.startswith("data:")] == [alone.as_uri()]
        assert tab.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 4
        assert tab.evaluate("document.documentElement.scrollWidth") <= 420
        assert tab.locator("i, script").count() == 0
        assert set(labels) < set(tab.locator("td").all_text_contents())
        assert f"Partial: {ODD} has 8 of its 16 trials" in tab.inner_text("body")


@pytest.mark.plots
@pytest.mark.parametrize("change", [{}, None, {"status": "error"}, {"status": "max_iter"}])
def test_reports_take_one_cell_no_rows_or_no_success(project, change):
    project.run(n=1, N=1, trials=1, max_iter=1, methods=["cycDR", "DR", "CRM"])
    project.edit(lambda row: change)
    assert project.cycdr("report", "out").status == 0
    assert ("<img" in (project.path / "out/index.html").read_text(encoding="utf-8")) == (
        change in ({}, {"status": "max_iter"})
    )


@pytest.mark.plots
@pytest.mark.parametrize("others", [[], ["cycP"], ["cycP", "DR"]])
def test_a_stall_is_marked_and_uncounted_projections_win_nothing(project, others):
    source = (
        "def idle(sets, x0): return Scheme(x0, lambda x: x)\ndef cheat(sets, x0): return Scheme(x0, lambda x: 0 * x)"
    )
    project.write("m.py", f"from cycdr.solvers import Scheme\n{source}")
    project.run(methods=["m.py:cheat", *others], n=6, N=2)
    (ranked, _), page = rendered(project.path / "out/grid.md")
    by_projections = {row[0]: (row[2], row[3]) for row in ranked[1:]}
    assert by_projections.pop("cheat") == ("2/2", "–")
    assert not others or by_projections["cycP"] == ("2/2", "1 (1.00)")
    assert "Not ranked by projections" in page
    project.run(methods=["m.py:idle", *others], n=6, N=2)
    assert "1.0 (1), 2 stalled" in rendered(project.path / "out/grid.md")[1]
