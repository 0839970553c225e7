"""Law 6: a value and its marks come from its own rows."""

import itertools

import numpy as np
import pytest

from cycdr.benchmarks import plot_sweep
from cycdr.benchmarks.reports.tables.pooled import pooled_table

SIZES = (2, 3, 4)
STATISTICS = {"median": np.median, "mean": np.mean, "min": np.min, "max": np.max}


@pytest.mark.parametrize("seed", range(4))
def test_an_empty_value_of_a_finished_run_is_left_out_with_a_note(draw, outputs, seed):
    rng = np.random.default_rng(seed)
    runs = draw(rng, methods="ab")
    for key, row in runs.rows.items():
        row["distance"] = float(rng.uniform(1, 9)) if key[2] < 2 or rng.random() < 0.4 else None
    runs.fail(("b", 3, 4))
    found = outputs(runs)
    empty = sum(row["distance"] is None for row in runs.rows.values()) - 1

    def values(method, size=None):
        return [row["distance"] for row in runs.of(method, size) if row["distance"]]

    for name, statistic in STATISTICS.items():
        table = found.table("distance", name)
        worst = [np.inf] if name == "median" else []
        expected = {"a": statistic(values("a")), "b": statistic(values("b") + worst)}
        printed = {method: float(cell) for method, cell in found.column(table, "Distance").items()}
        assert printed == pytest.approx(expected, abs=0.0051)
        assert f"Left out: {empty} finished runs with no value of distance." in table.notes

    heights, warnings = found.plot(plot_sweep, "sets", "distance")
    assert heights["a"] == pytest.approx([np.median(values("a", size)) for size in SIZES])
    assert heights["b"] == pytest.approx([np.median(values("b", size) + [np.inf] * (size == 3)) for size in SIZES])
    assert warnings == [f"the plot leaves out {empty} finished runs of a and b: they have no distance"]


@pytest.mark.parametrize("seed", range(6))
def test_a_mark_follows_the_values_whose_rows_earn_it(draw, outputs, seed):
    rng = np.random.default_rng(seed)
    runs = draw(rng, methods="ab")
    expected = {}
    for method, size in itertools.product("ab", SIZES):
        key = (method, size, 0)
        mark = expected[method, size] = rng.choice(["", "†", "‡", "§", "failed elsewhere"])
        if mark == "†":
            runs.cap(key)
        elif mark == "failed elsewhere":  # it has no time, so it says nothing of the times
            runs.fail(key)
            expected[method, size] = ""
        if mark in ("‡", "failed elsewhere"):
            runs.rows[key]["machine"] = "there"
        if mark in ("§", "failed elsewhere"):
            runs.rows[key]["engine"] = "numpy"
    found = outputs(runs)

    def marks(cell):
        return "".join(character for character in cell if character in "†‡§¶")

    lines = found.table("time_s", "mean", x=["sets"]).rows
    assert {(method, int(N)): marks(own[i]) for N, *own in lines for i, method in enumerate("ab")} == expected
    for method, size in expected:
        time = found.cells.rows[SIZES.index(size)][found.cells.headings.index(f"Time (ms) {method}")]
        assert ("‡" in time) == (expected[method, size] == "‡")


@pytest.mark.parametrize("seed", range(4))
def test_the_cap_marks_a_statistic_if_a_longer_run_could_change_it(draw, outputs, seed):
    rng = np.random.default_rng(seed)
    runs = draw(rng, sizes=(2,))
    for method in "abc":
        for trial in range(rng.integers(6)):
            runs.cap((method, 2, trial))
    frame = outputs(runs).frame
    for name, statistic in STATISTICS.items():
        for method, cell in pooled_table(frame, [], ["iterations"], name).rows:
            counts = np.array([row["iterations"] for row in runs.of(method)])
            longer = np.where(counts == runs.max_iter, 10 * counts, counts)
            assert ("†" in cell) == (statistic(longer) > statistic(counts))
