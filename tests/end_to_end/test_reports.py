import dataclasses
import html
import re
import shutil
import subprocess
import unicodedata
from pathlib import Path

import pytest
import yaml
from markdown_it import MarkdownIt
from playwright.sync_api import sync_playwright

from cycdr.benchmarks.reports.analysis import captions, frames
from cycdr.benchmarks.reports.analysis.sections import sections
from cycdr.benchmarks.site.grid_report import GridReport
from cycdr.benchmarks.store.stored import load_results
from cycdr.solvers.methods import DECLARED

ODD = "a_b & <i>|50%"
REFERENCE = Path(__file__).parents[2] / "results/reference"


@pytest.fixture
def browser(tool):
    flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        path = tool("chromium", "chromium-browser", "google-chrome")
        yield playwright.chromium.launch(executable_path=path, args=flags)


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


def test_a_cell_is_the_mean_and_max_of_its_good_trials_with_its_marks(project):
    project.run(n=6, N=2, trials=4, protocol=["reconstructed", "stated"])
    trials = [
        {"iterations": 10, "time_s": 1e-5, "error": 0, "violation": 0, "status": "converged"},
        {"iterations": 1000, "time_s": 4e-5, "error": 0, "status": "max_iter", "machine": "other"},
        {"iterations": 7, "time_s": 9.0, "error": "", "status": "non_finite"},
        None,
    ]
    project.edit(lambda row: (edit := trials[int(row["trial"])]) and edit | {"cpu_s": ""})
    assert project.cycdr("report", "out").status == 0
    (stated, *_), page = rendered(project.path / "out/grid.md")
    assert stated[0][2:4] == ["Iterations cycDR", "Iterations DR"]
    assert stated[1][::2] == ["6", "505.0 (1000)†, 1 failed, 3 of 4", "0.0250 (0.0400)‡", "0 (0)"]
    assert page.index("stated protocol") < page.index("reconstructed protocol")
    for words in (
        "ε = 1e-3",
        "4 trials for each n and N",
        project.rows()[0]["machine"],
        "Partial: 6 of 8",
        "Error: project the last iterate",
        "different machines",
    ):
        assert words in page


def test_rows_from_other_code_are_called_stale(project, monkeypatch):
    project.run()
    monkeypatch.setattr(frames, "library_code", lambda: "c000000000000")
    assert project.cycdr("report", "out").status == 0
    for name in ("grid.md", "grid.tex", "index.html"):
        assert "Stale: grid" in (project.path / "out" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("methods", "heading", "times"),
    [
        (["cycDR", "DR"], "Time (ms) DR", ["0.730 (0.730)", "3910 (3910)"]),
        (["cycDR", "DR", "cycP"], "Time (s)", ["3.91e+00 (3.91e+00)", "7.30e-04 (7.30e-04)"]),
    ],
    ids=["the paper's layout", "a list"],
)
def test_a_column_of_times_has_one_unit_and_one_notation(project, methods, heading, times):
    project.run(n=6, trials=2, methods=methods)
    project.edit(lambda row: {"time_s": 7.3e-4 if row["sets"] == "2" else 3.912, "cpu_s": ""})
    assert project.cycdr("report", "out").status == 0
    [_, table], _ = rendered(project.path / "out/grid.md")
    assert sorted({row[table[0].index(heading)] for row in table[1:]}) == times


def test_long_and_wide_tables_fit_their_pages(project, compile_latex):
    project.write("m.py", "def bad(sets, x0, k): raise ValueError('no ' * 100)")
    wordy = [{"name": "m.py:bad", "k": k, "label": f"{'WM+' * 12} {'long name ' * 8}{k}"} for k in range(8)]
    project.run(name="long", n=[2, 3], N=list(range(1, 61)), trials=1, max_iter=2, protocol="reconstructed")
    for_any_N = [name for name, declared in DECLARED.items() if not declared.set_count]
    project.run(name="wide", methods=for_any_N, N=[2, 3, 4, 5], trials=1, max_iter=5)
    project.run(name="wordy", methods=["cycP", *wordy], status=1)
    project.run(name="two", methods=wordy[:2], status=1, problem={"name": "slab", "label": "a long name " * 9})
    text = compile_latex(project.path / "out/all-tables.tex")
    assert len(re.findall(r"^ *[23] +\d+ +[12]\b", text, re.MULTILINE)) == 120
    assert text.count("anchoredDR") >= 5
    for name in ("wide", "two"):
        assert "summary (continued)" not in (project.path / f"out/{name}.tex").read_text(encoding="utf-8")
    assert not re.search(r"Table \d+:", text)
    body = "".join(rf"\input{{{name}}}\clearpage" for name in ("long", "wide", "wordy", "two"))
    for style in ("[12pt]{article}", "[12pt]{amsart}", "[twocolumn]{article}"):
        start = rf"\documentclass{style}\usepackage{{booktabs}}\begin{{document}}"
        project.write(
            "out/own.tex", start + r"See \ref{tab:long-reconstructed-sphere-1e-3}." + body + r"\end{document}"
        )
        compile_latex(project.path / "out/own.tex")
        assert "See 1." in compile_latex(project.path / "out/own.tex")
        assert "multiply" not in (project.path / "out/own.log").read_text(errors="replace")


@pytest.mark.plots
def test_chosen_names_stay_plain_text_and_the_page_works_offline(project, browser, compile_latex):
    labels = [ODD, "=1+1", r"$x^{2}\ *é* 東"]
    methods = ["cycDR", *({"name": "cycP", "label": label} for label in labels)]
    project.run("--machine", "=" + ODD, name=ODD, methods=methods, n=100, N=[10, 20, 50])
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
    tab, requests = browser.new_page(offline=True, viewport={"width": 390, "height": 800}), []
    tab.on("request", lambda request: requests.append(request.url))
    tab.goto(alone.as_uri())
    assert [url for url in requests if not url.startswith("data:")] == [alone.as_uri()]
    assert tab.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 3
    assert tab.evaluate("document.documentElement.scrollWidth") <= 390
    assert tab.locator("td b").count() > 0
    assert tab.locator("i, script").count() == 0
    assert set(labels) < set(tab.locator("td").all_text_contents())
    assert f"Partial: {ODD} has 12 of its 24 trials" in tab.inner_text("body")


@pytest.mark.plots
@pytest.mark.parametrize(
    "change", [{}, None, {"status": "error"}, {"status": "max_iter"}], ids=["solved", "no rows", "failed", "capped"]
)
def test_reports_take_one_cell_no_rows_or_no_success(project, change):
    project.run(n=1, N=1, trials=1, max_iter=1, methods=["cycDR", "DR", "CRM"], curves=True)
    project.edit(lambda row: change)
    assert project.cycdr("report", "out").status == 0
    assert ("<img" in (project.path / "out/index.html").read_text(encoding="utf-8")) == (
        change in ({}, {"status": "max_iter"})
    )


@pytest.mark.plots
@pytest.mark.parametrize("others", [[], ["cycP"], ["cycP", "DR"]], ids=["alone", "two", "three"])
def test_a_stall_is_marked_and_uncounted_projections_win_nothing(project, others):
    source = (
        "def idle(sets, x0): return Scheme(x0, lambda x: x)\ndef cheat(sets, x0): return Scheme(x0, lambda x: 0 * x)"
    )
    project.write("m.py", f"from cycdr.solvers import Scheme\n{source}")
    project.run(methods=["m.py:cheat", *others], n=6, N=2)
    (ranked, *_), page = rendered(project.path / "out/grid.md")
    if others:
        column = ranked[0].index("Median projections")
        assert {row[0]: row[column] for row in ranked[1:]}["cheat"] == "–"
    assert "The projections of cheat cannot be counted" in page
    project.run(methods=["m.py:idle", *others], n=6, N=2)
    assert "1.0 (1), 2 stalled" in rendered(project.path / "out/grid.md")[1]


def test_cycdr_against_dr_has_a_summary_with_its_success_rate(project):
    project.run(methods=["DR", "cycDR"], stop="violation", max_iter=30)
    solved = {
        name: sum(r["status"] == "converged" for r in project.rows() if r["method"] == name) for name in ("DR", "cycDR")
    }
    (summary, cells), _ = rendered(project.path / "out/grid.md")
    assert summary[0][:3] == ["Method", "Solved", "At cap"] and cells[0][:2] == ["n", "N"]
    assert {row[0]: re.sub("<.*?>", "", row[1]) for row in summary[1:]} == {m: f"{k}/8" for m, k in solved.items()}
    assert "Solved" in (project.path / "out/grid.tex").read_text(encoding="utf-8")


def test_run_prints_the_summary_before_it_draws_and_again_when_there_is_nothing_to_do(project, monkeypatch):
    monkeypatch.setattr("cycdr.benchmarks.site.writing.draw_all", lambda *args: print("drawing"))
    project.run(name="other")
    first = project.run("--jobs", 1, methods=["cycP", "cycDR"]).out
    [line] = re.findall(r"^cycDR +8/8 +0 .*", first, re.MULTILINE)
    assert first.index(line) < first.index("drawing") and "other" not in first
    again = project.run(methods=["cycP", "cycDR"]).out
    assert line in again and "drawing" not in again


def test_captions_say_when_their_times_come_from_two_versions_of_numba(project):
    project.run(problem="sphere", trials=1)
    [stored] = load_results(project.path / "out")
    [setup] = stored.setups
    newer = dataclasses.replace(setup, software=setup.software | {"numba": "99.0"})
    stored.setups.append(newer)
    assert captions.warnings(sections(stored)[0]) == []  # no row is from the second setup
    stored.rows[0] = stored.rows[0]._replace(setup=newer.id)
    for table in GridReport(stored).tables.values():
        assert f"(numba {setup.software['numba']} and 99.0)" in " ".join(table.notes)


HALVING = """
from cycdr.benchmarks import Instance
from cycdr.solvers import Hyperplane

def halving(line, rng):  # at 45 degrees, a sweep halves x. The line gives the start, and the number of sets
    power, copies = map(int, line.split())
    sets = [Hyperplane([-1, 1], 0), *[Hyperplane([0, 1], 0)] * copies]
    return Instance(sets, [1.5 * 2**power, 0], truth=[0, 0], test=lambda x: x[0] < 2)
"""


def run_lines(project, files, **keys):
    project.write("p.py", HALVING)
    for name, powers in files.items():
        project.write(name, "".join(f"{power} {1 + power % 2}\n" for power in powers))
    problem = {"name": "p.py:halving", "files": list(files), "split": "lines"}
    config = {"problem": problem, "trials": 2, "max_iter": 30, "methods": ["cycP", "cycDR"], "engine": "numpy"}
    project.write("grid.yaml", yaml.safe_dump(config | keys))
    assert project.cycdr("run", "grid.yaml", "--out", "out").status == 0
    return rendered(project.path / "out/grid.md")


@pytest.mark.plots
def test_the_lines_of_a_file_give_one_summary_and_a_test_is_no_fixed_budget(project):
    [summary], page = run_lines(project, {"a.txt": range(1, 41)}, stop="test", curves=True)
    # The line with power k takes k sweeps, so 30 of the 40 are solved within the cap.
    assert {row[0]: [re.sub("<.*?>", "", cell) for cell in row[1:4]] for row in summary}["cycP"] == [
        "60/80",
        "20",
        "20.5",
    ]
    assert "40 lines of a.txt" in page and "passes the problem's own test" in page
    assert (project.path / "out/grid.tex").read_text(encoding="utf-8").count(r"\begin{table*}") == 1
    plots = sorted(path.name for path in project.path.glob("out/plots/grid/*.pdf"))
    assert plots == ["stated-halving-test-a.txt-curves.pdf", "stated-halving-test-profile.pdf"]
    for path in [project.path / "out/grid.md", *project.path.glob("out/plots/grid/*.txt")]:
        assert not re.search("ε|Partial|same number of iterations|a.txt:", path.read_text(encoding="utf-8"))


def test_the_lines_of_several_files_get_a_row_for_each_file(project):
    (summary, cells), page = run_lines(project, {"a.txt": [1, 3], "b.txt": [10]}, stop="distance", eps=2)
    assert [[row[0], row[1], row[3]] for row in cells] == [
        ["File", "Solved cycP", "Iterations cycP"],
        ["a.txt", "4/4", "2.0 (3)"],
        ["b.txt", "2/2", "10.0 (10)"],
    ]
    assert {row[0]: row[summary[0].index("RMS distance")] for row in summary}["cycP"] == "1.50"
    assert "3 lines of 2 files" in page and "distance to the truth fell below ε" in page


def test_one_trial_has_no_maximum(project):
    project.run(trials=1)
    (_, cells), page = rendered(project.path / "out/grid.md")
    assert sorted(row[cells[0].index("Iterations cycDR")] for row in cells[1:]) == sorted(
        r["iterations"] for r in project.rows() if r["method"] == "cycDR"
    )
    assert "(max)" not in page and not [cell for row in cells[1:] for cell in row if "(" in cell]


def test_each_table_is_also_a_bare_tabular_that_goes_with_its_section(project, compile_latex):
    project.run(eps=[1e-3, 1e-4], methods=["cycP", {"name": "cycP", "omega": 1.5, "label": "50% more"}])
    project.write("out/tables/grid/mine.tex", "")
    project.run(eps=1e-3, methods=["cycP", {"name": "cycP", "omega": 1.5, "label": "50% more"}])
    names = sorted(path.name for path in project.path.glob("out/tables/grid/*"))
    assert names == ["mine.tex", "stated-sphere-1e-3-cells.tex", "stated-sphere-1e-3-summary.tex"]
    own = r"\begin{table}\caption{Mine}\input{tables/grid/stated-sphere-1e-3-summary}\end{table}"
    project.write(
        "out/own.tex", r"\documentclass{amsart}\usepackage{booktabs}\begin{document}" + own + r"\end{document}"
    )
    text = compile_latex(project.path / "out/own.tex")
    assert "Mine" in text and "50% more" in text and "Timed on" not in text
    assert "Timed on" in (project.path / "out/tables/grid/stated-sphere-1e-3-summary.tex").read_text(encoding="utf-8")


def test_a_small_study_has_one_float_for_each_table(project):
    methods = [{"name": "cycP", "omega": 1 + k / 10, "label": f"overshoot(factor=1.{k})"} for k in range(5)]
    project.run(methods=methods, n=20, N=[50, 200], stop="violation", eps=1e-6)
    text = (project.path / "out/grid.tex").read_text(encoding="utf-8")
    assert text.count(r"\begin{table*}") == 2 and r"\label{tab:grid-stated-sphere-1e-6-ranking}" in text


@pytest.mark.parametrize("noise", [0, 1])
def test_no_table_calls_a_fixed_budget_on_an_inconsistent_problem_solved(project, noise):
    project.run(problem={"name": "localisation", "noise": noise}, eps=0, max_iter=3, methods=["cycP", "avgP", "DR"])
    tables, _ = rendered(project.path / "out/grid.md")
    assert ["Solved" in table[0] for table in tables] == [not noise] * 2


@pytest.mark.plots
def test_mathematics_and_the_table_of_a_sweep_reach_every_format(project, compile_latex, tool):
    project.write(
        "grid.yaml",
        "problem: {name: localisation, noise: !sweep [0.5, 1], label: !math '\\mathbb{R}^2'}\nn: 2\nN: 4\neps: 1e-3\n"
        "trials: 2\nengine: numpy\nmethods: [{name: cycP, label: !math 'T_\\lambda'}, avgP]",
    )
    assert r"T_\lambda  " in project.cycdr("run", "grid.yaml", "--out", "out").out
    out, name = project.path / "out", "stated-mathbb-r-2-by-noise-1e-3-n2-N4-sweep"
    assert r"| $T_\lambda$ iterations" in re.sub(" +", " ", (out / "grid.md").read_text(encoding="utf-8"))
    assert ">T_\\lambda</th>" in (out / "index.html").read_text(encoding="utf-8")
    assert rf"\label{{tab:grid-{name}}}" in (out / "grid.tex").read_text(encoding="utf-8")
    assert r"{$T_\lambda$}" in (out / f"tables/grid/{name}.tex").read_text(encoding="utf-8")
    plot = subprocess.check_output([tool("pdftotext"), out / f"plots/grid/{name}.pdf", "-"], text=True)
    for text in (compile_latex(out / "all-tables.tex"), plot):
        assert "λ" in unicodedata.normalize("NFKC", text) and "lambda" not in text
    assert project.cycdr("compare", "out", "out", "--out", "cmp").status == 0
    assert "λ" in compile_latex(project.path / "cmp/compare-document.tex")
    for path in [*out.rglob("*.*"), *project.path.glob("cmp/*.*")]:
        assert path.suffix in (".pdf", ".png") or b"\x02" not in path.read_bytes(), path


def test_an_instance_that_cannot_be_made_fails_the_command_but_no_method(project):
    project.write("p.py", HALVING)
    project.write("a.txt", "1 1\nnonsense\n3 1\n")
    problem = {"name": "p.py:halving", "files": "a.txt", "split": "lines"}
    said = project.run(problem=problem, stop="distance", eps=2, trials=1, methods="cycP", engine="numpy", status=1)
    assert re.search(r"^cycP +2/2 +0 +2 ", said.out, re.MULTILINE) and "(a.txt:2, trial 0)" in said.out
    assert "1 trial failed" in said.err


@pytest.mark.plots
def test_the_first_screen_has_the_finding_and_its_plot_and_table_1_follows_without_a_click(project, browser):
    (project.path / "out").mkdir()
    for name in ("table1.csv", "table1.manifest.json", "sudoku.csv", "sudoku.manifest.json"):
        shutil.copy(REFERENCE / name, project.path / "out")
    assert project.cycdr("report", "out").status == 0
    tab = browser.new_page(offline=True, viewport={"width": 1280, "height": 720})
    tab.goto((project.path / "out/index.html").as_uri())
    for part in (tab.get_by_text("does not give the paper's tables").first, tab.get_by_alt_text("Published against")):
        box = part.bounding_box()
        assert box["y"] + box["height"] < 720
    headings = tab.locator("h3:visible").all_inner_texts()
    assert headings[:2] == [f"Table 1: balls, ε = 10⁻³, {name} protocol" for name in ("stated", "reconstructed")]
    assert tab.locator("table:visible").first.locator("tbody tr").count() == 44
