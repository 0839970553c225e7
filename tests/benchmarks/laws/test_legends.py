"""Law 7: every mark that is printed is explained in the same output, and every note there applies to its rows."""

import re

import numpy as np
import pytest

from cycdr.benchmarks.compare import report
from cycdr.benchmarks.published.verify import Verification
from cycdr.benchmarks.reports.formats.tex import lacking
from cycdr.benchmarks.reports.tables.table import Bold
from cycdr.benchmarks.site import terminal
from cycdr.benchmarks.site.grid_report import GridReport
from cycdr.benchmarks.site.preview import preview

SEEDS = range(8)
PAPERS = {"problem": "ball", "n": 100, "eps": "1e-3", "max_iter": 1000, "methods": "[cycDR, DR]"}
# A mark is whatever follows a number or a dash and is not plain text. So the test also finds one that no list has.
MARKS = re.compile(r"(?<=[\d)–t])[ (]*([^\x00-\x7f–ε⁻≤≥]+)")


def troubled(draw, seed, **keys):
    """Runs with a few kinds of trouble, and the names of those kinds."""
    rng = np.random.default_rng(seed)
    runs = draw(rng, trials=3, **keys)
    troubles = {
        "capped": runs.cap,
        "failed": runs.fail,
        "timed out": runs.time_out,
        "disturbed timeout": lambda key: runs.time_out(key, on_cpu=0.1),
        "disturbed": lambda key: runs.rows[key].update(time_s=1e3 * runs.rows[key]["time_s"]),
        "stalled": lambda key: runs.rows[key].update(violation=0.5),
        "numpy": lambda key: runs.rows[key].update(engine="numpy"),
        "elsewhere": lambda key: runs.rows[key].update(machine="there"),
    }
    kinds = {kind for kind in troubles if rng.random() < 0.4}
    keys = list(runs.rows)
    for kind, place in zip(sorted(kinds), rng.permutation(len(keys)), strict=False):
        troubles[kind](keys[place])
    return runs, kinds


def check_marks(table):
    printed = set("".join(MARKS.findall(" ".join(cell for row in table.rows for cell in row[table.keys :]))))
    explained = {note[0] for note in table.notes if not note[0].isascii()}
    assert printed == explained, table.title
    assert not lacking("".join(printed))
    has_bold = any(isinstance(cell, Bold) for row in table.rows for cell in row)
    assert any("Bold marks" in note for note in table.notes) == has_bold, table.title


def check_text(text):
    explained = set(re.findall(r"(?:^|\s)([^\x00-\x7f])\s[A-Z]", text))
    assert set("".join(MARKS.findall(re.sub(r"\s[^\x00-\x7f]\s[A-Z]", "", text)))) == explained


@pytest.mark.parametrize("seed", SEEDS)
def test_the_tables_of_a_study(draw, outputs, seed):
    runs, kinds = troubled(draw, seed)
    found = outputs(runs)
    own = [found.table(y, statistic) for y, statistic in (("solved", "median"), ("time_s", "mean"), ("gap", "max"))]
    sweep = outputs(runs, problem="{name: localisation, noise: !sweep [1, 2]}").stored
    for table in [found.summary, found.cells, *own, next(iter(GridReport(sweep).tables.values()))]:
        check_marks(table)

    applies = {
        "inconsistent": False,
        "stalled if": "stalled" in kinds,
        "failed or timed out": bool(kinds & {"failed", "timed out", "disturbed timeout"}),
        "The first failure": "failed" in kinds,
        "different engines": bool(kinds & {"numpy", "elsewhere"}),
        "different machines": "elsewhere" in kinds,
        "isturbed": bool(kinds & {"disturbed", "disturbed timeout"}),
        "max_iter": "capped" in kinds,
    }
    notes = " ".join(note for table in [found.summary, found.cells, *own] for note in table.notes)
    assert [words for words, true in applies.items() if words in notes and not true] == []


@pytest.mark.parametrize("seed", SEEDS)
def test_the_papers_tables_in_the_terminal_and_in_verify(draw, outputs, capsys, seed):
    runs, _ = troubled(draw, seed, methods=["cycDR", "DR"], sizes=(10, 20))
    stored = outputs(runs, protocol="[stated, reconstructed]", **PAPERS).stored
    grid_report = GridReport(stored, in_paper=True)
    [finding] = Verification([stored]).findings
    for table in [*grid_report.tables.values(), *finding.tables]:
        check_marks(table)
    terminal.show([preview(grid_report)], ())
    check_text(capsys.readouterr().out)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_comparison(draw, outputs, seed):
    runs, _ = troubled(draw, seed, methods="ab")
    for row in runs.rows.values():
        row.pop("machine", None)
    quiet = draw(np.random.default_rng(seed), methods="ab", trials=3)
    comparison = report._Comparison(outputs(runs).against(outputs(quiet)))
    for table in comparison.latex_tables():
        check_marks(table)
    check_text(comparison.terminal())


def test_the_note_on_inconsistent_problems_stands_where_it_changes_a_count(draw, outputs):
    runs = draw(np.random.default_rng(0), methods="a", sizes=(3,), trials=2)
    runs.rows["a", 3, 0]["violation"] = 0.5
    table = outputs(runs, problem="{name: localisation, noise: 1}").table("solved")
    assert table.rows == [["a", "2/2"]]
    assert table.notes == ["On an inconsistent problem, a run counts as solved if it converged."]
