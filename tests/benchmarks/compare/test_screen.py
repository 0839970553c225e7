"""What compare prints."""

import re

import pytest

QUICK = {"problem": "ball", "protocol": "[stated, reconstructed]", "n": 100, "eps": "1e-3", "trials": 2}


def rename(folder, name):
    for path in folder.glob("grid.*"):
        path.rename(path.with_name(path.name.replace("grid", name)))


def quick_times(trial):
    """DR takes half as long as in the reference, with much noise. cycDR takes a fifth as long."""
    noise = {10: 0.5, 20: 1, 50: 2}[trial.sets]
    return {"time_s": 0.002 * (0.5 * noise if trial.method == "DR" else 0.2)}


@pytest.fixture
def quick_against_the_reference(store, compared, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    store(lambda trial: {"time_s": 0.002}, out="reference", N=[10, 20, 50, 100], **QUICK)
    rename(tmp_path / "reference", "table1")
    store(quick_times, out="mine", N=[10, 20, 50], **QUICK)
    rename(tmp_path / "mine", "quick")
    return compared("reference", "mine")


def test_only_the_users_own_grids_are_named_but_the_csvs_keep_those_of_the_base(quick_against_the_reference):
    result = quick_against_the_reference
    assert "quick, stated: " in result.words and "table1" not in result.words
    assert {line["grid"] for line in result.groups + result.cells} == {"table1"}
    assert "Only in reference: N 100." in result.markdown


def test_a_large_ratio_without_a_verdict_says_why_and_what_to_run(quick_against_the_reference):
    result = quick_against_the_reference
    assert re.search("quick stated DR (3 )?0.500 0.0894 to 2.80 too short to tell", result.words)
    assert "run make tables" in result.words and "no clear difference" not in result.words
    assert [group["verdict"] for group in result.groups] == ["no clear difference", "faster"] * 2


def test_the_papers_cells_have_their_times_in_milliseconds(quick_against_the_reference):
    markdown = quick_against_the_reference.markdown
    assert "Mean time (ms) mine" in markdown and "| 2.00 | 0.400 | 0.200 |" in markdown


@pytest.mark.parametrize("methods", [2, 12])
def test_it_takes_at_most_30_rows_of_80_columns_and_starts_with_the_answer(store, compared, monkeypatch, methods):
    monkeypatch.setenv("COLUMNS", "80")
    keys = {"N": [2, 3], "trials": 2, "methods": [{"name": "cycP", "omega": 1 + i / 20} for i in range(methods)]}
    store(out="a", **keys)
    store(lambda trial: {"iterations": 7, "cpu_s": 0.1, "engine": "numpy"}, out="b", **keys)
    result = compared()
    *lines, files = result.printed.split("\n\nEach cell's ratio")
    lines = lines[0].splitlines()
    assert len(lines) + 3 <= 30 and max(map(len, lines)) <= 80
    assert lines[0].startswith("Overall, one iteration in b") and "engine: numba -> numpy" in result.words
    assert ("did not fit" in result.words) == (methods == 12)
    assert "To tell smaller ones, run more trials." in result.words
    assert result.words.count("¶ Rests on a disturbed time.") == 1
