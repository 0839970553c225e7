import dataclasses
import json
import re

import pytest

from cycdr.benchmarks.site import terminal
from cycdr.benchmarks.site.grid_report import GridReport
from cycdr.benchmarks.site.preview import preview

LIKE_TABLE_1 = {"problem": "ball", "protocol": "[stated, reconstructed]", "n": 100, "eps": "1e-3", "trials": 2}


def made_up(trial):
    """Iterations from which the protocol, the method and the trial can be read."""
    iterations = {"stated": 100, "reconstructed": 200}[trial.protocol] + {"cycDR": 10, "DR": 20}[trial.method]
    return {"iterations": iterations + trial.trial, "time_s": iterations / 1e4, "error": iterations / 1e9}


@pytest.fixture
def shown(capsys, monkeypatch):
    def show(*grids, computed=(), columns=120):
        monkeypatch.setenv("COLUMNS", str(columns))
        terminal.show([preview(GridReport(stored, in_paper=True)) for stored in grids], computed)
        text = capsys.readouterr().out
        lines = [re.split("  +", line.strip()) for line in text.splitlines() if re.match(r" *100 +\d+  ", line)]
        assert max(map(len, text.splitlines())) <= columns
        return text, lines

    return show


def test_a_line_has_both_protocols_the_published_counts_and_the_time(store, shown):
    text, [line] = shown(store(made_up, **LIKE_TABLE_1, N=100))
    cyclic, classical = ["110.5 (111)", "210.5 (211)"], ["120.5 (121)", "220.5 (221)"]
    assert line == ["100", "100", *cyclic, "2.1 (3)", "11.0", *classical, "97.9 (151)", "12.0"]  # the paper's Table 1
    assert re.search("stated +reconstructed +paper +ms +stated +reconstructed +paper +ms", text)
    assert "1 of 1 cells of balls, ε = 1e-3" in text and "Solved" not in text


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        (120, ["110.5 (111)", "210.5 (211)", "11.0", "1.10e-07", "120.5 (121)", "220.5 (221)", "12.0", "1.20e-07"]),
        (80, ["110.5", "210.5", "11.0", "1.10e-07", "120.5", "220.5", "12.0", "1.20e-07"]),
        (60, ["110.5", "210.5", "1.10e-07", "120.5", "220.5", "1.20e-07"]),
        (45, ["110.5", "210.5", "120.5", "220.5"]),
    ],
    ids=["wide", "no maxima", "no times", "no errors"],
)
def test_a_new_tolerance_shows_as_much_as_the_terminal_has_room_for(store, shown, columns, expected):
    text, lines = shown(store(made_up, **LIKE_TABLE_1 | {"eps": "1e-4"}, N=100), columns=columns)
    assert lines == [["100", "100", *expected]]
    assert ("(max)" in text) == (columns == 120)


def test_a_time_stands_only_under_its_own_protocol(store, shown):
    stated = store(made_up, **LIKE_TABLE_1 | {"protocol": "stated"}, N=10, methods="cycDR")
    other = store(made_up, out="other", **LIKE_TABLE_1 | {"protocol": "reconstructed"}, N=20, methods="cycDR")
    text, lines = shown(stated, other)
    assert "time in ms under the stated protocol" in " ".join(text.split())
    assert [line[-1] for line in lines] == ["11.0", "–"]


def test_a_saved_summary_comes_in_parts_if_the_terminal_is_narrow(store, capsys, monkeypatch):
    saved = json.dumps(preview(GridReport(store(made_up, problem="slab", methods="[cycDR, DR]"))))

    def values_of_cyclic(columns):
        monkeypatch.setenv("COLUMNS", str(columns))
        terminal.show([json.loads(saved)], ())
        lines = capsys.readouterr().out.splitlines()
        assert max(map(len, lines)) <= columns
        return [line.split()[1:] for line in lines if line.startswith("cycDR  ")]

    [whole], parts = values_of_cyclic(200), values_of_cyclic(50)
    assert "*114.5" in whole and len(parts) > 1
    assert [value for part in parts for value in part] == whole


def test_only_the_cells_that_were_just_computed_are_shown(store, shown):
    stored = store(made_up, **LIKE_TABLE_1, N=[10, 20, 30])
    text, lines = shown(stored, computed=[row for row in stored.rows if row.identity.sets == 30])
    assert [line[1] for line in lines] == ["30"] and "1 of 3 cells" in text


def test_many_cells_fit_a_screen_and_several_grids_get_a_few_lines_each(store, shown):
    stored = store(made_up, **LIKE_TABLE_1, N=list(range(1, 41)))
    text, lines = shown(stored)
    assert len(text.strip().splitlines()) <= 24 and (lines[0][1], lines[-1][1]) == ("1", "40")
    other = dataclasses.replace(stored, grid=dataclasses.replace(stored.grid, name="other"))
    assert [line[1] for line in shown(stored, other)[1]] == ["1", "40", "1", "40"]


def test_another_cap_has_no_published_counts(store, shown):
    text, _ = shown(store(made_up, **LIKE_TABLE_1, N=100, max_iter=500))
    assert "2.1 (3)" not in text


def test_a_method_has_its_label_and_the_published_counts_of_what_it_runs(store, shown):
    text, [line] = shown(store(**LIKE_TABLE_1, N=100, methods="{name: DR, label: classical}"))
    assert "classical" in text and "97.9 (151)" in line
