import dataclasses
import re

import pytest

from cycdr.benchmarks.site import terminal
from cycdr.benchmarks.site.grid_report import GridReport
from cycdr.benchmarks.site.preview import preview

LIKE_TABLE_1 = {"problem": "ball", "protocol": "[stated, reconstructed]", "n": 100, "eps": "1e-3", "trials": 2}


def made_up(trial):
    """Iterations from which the protocol, the method and the trial can be read."""
    iterations = {"stated": 100, "reconstructed": 200}[trial.protocol] + {"cycDR": 10, "DR": 20}[trial.method]
    return {"iterations": iterations + trial.trial, "time_s": iterations / 1e4}


@pytest.fixture
def shown(capsys):
    def show(*grids, computed=()):
        terminal.show([preview(GridReport(stored, in_paper=True)) for stored in grids], computed)
        text = capsys.readouterr().out
        lines = [re.split("  +", line) for line in text.splitlines() if re.search(r"  \d+ +\d+  ", line)]
        return text, lines

    return show


def test_a_line_has_both_protocols_the_published_counts_and_the_time(store, shown):
    text, lines = shown(store(made_up, **LIKE_TABLE_1, N=[30, 100]))
    cyclic, classical = ["110.5 (111)", "210.5 (211)"], ["120.5 (121)", "220.5 (221)"]
    assert [line[1:] for line in lines] == [
        ["100", "30", *cyclic, "–", "11.0", *classical, "–", "12.0"],
        ["100", "100", *cyclic, "2.1 (3)", "11.0", *classical, "97.9 (151)", "12.0"],  # as in the paper's Table 1
    ]
    assert re.search("stated +reconstructed +paper +ms +stated +reconstructed +paper +ms", text)
    assert "Solved" not in text


def test_only_the_cells_that_were_just_computed_are_shown(store, shown):
    stored = store(made_up, **LIKE_TABLE_1, N=[10, 20, 30])
    text, lines = shown(stored, computed=[row for row in stored.rows if row.identity.sets == 30])
    assert [line[2] for line in lines] == ["30"] and "1 of 3 cells" in text


def test_many_cells_fit_a_screen_and_several_grids_get_a_few_lines_each(store, shown):
    stored = store(made_up, **LIKE_TABLE_1, N=list(range(1, 41)))
    text, lines = shown(stored)
    assert len(text.strip().splitlines()) <= 24 and (lines[0][2], lines[-1][2]) == ("1", "40")
    assert max(map(len, text.splitlines())) <= 120
    other = dataclasses.replace(stored, grid=dataclasses.replace(stored.grid, name="other"))
    assert [line[2] for line in shown(stored, other)[1]] == ["1", "40", "1", "40"]


def test_another_cap_has_no_published_counts(store, shown):
    text, _ = shown(store(made_up, **LIKE_TABLE_1, N=100, max_iter=500))
    assert "2.1 (3)" not in text


def test_a_method_has_its_label_and_the_published_counts_of_what_it_runs(store, shown):
    text, [line] = shown(store(**LIKE_TABLE_1, N=100, methods="{name: DR, label: classical}"))
    assert "classical" in text and "97.9 (151)" in line
