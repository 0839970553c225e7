"""Law 2: a timeout that was spent off the CPU decides nothing. test_retime.py has the runner's part."""

import numpy as np
import pytest

from cycdr.benchmarks import plot_profile, plot_sweep
from cycdr.benchmarks.compare.conclusions import conclusions
from cycdr.benchmarks.reports.tables.table import Bold


@pytest.fixture(params=range(8))
def runs(request, draw):
    """Runs in which some of b's timeouts were spent off the CPU, and the best that timing those again could give."""
    rng = np.random.default_rng(request.param)
    retimed = draw(rng, methods="ab")
    for key in retimed.some(rng, rng.choice([0, 0.2])):
        retimed.time_out(key)
    busy = retimed.copy()
    for key in [("b", 2, 0), *retimed.some(rng, rng.choice([0.1, 0.7]))]:
        if key[0] == "b":
            busy.time_out(key, on_cpu=rng.uniform(0, 0.7))
            retimed.rows[key] = {"iterations": 1, "projections": 1, "time_s": 1e-9, "cpu_s": 1e-9}
    return busy, retimed


def bold_columns(table, method):
    [row] = [row for row in table.rows if row[0] == method]
    return {heading for heading, cell in zip(table.headings, row, strict=True) if isinstance(cell, Bold)}


def test_every_output_marks_it(runs, outputs):
    busy, _ = runs
    found = outputs(busy)
    columns = [found.column(found.summary, heading) for heading in ("Solved", "Timed out", "Median iterations")]
    columns += [found.column(found.table(y, "mean"), y.capitalize()) for y in ("solved", "iterations")]
    for column in columns:
        assert {method: "¶" in cell for method, cell in column.items()} == {"a": False, "b": True}

    for row in found.cells.rows:
        cells = dict(zip(found.cells.headings, row, strict=True))
        has_one = any(run["cpu_s"] < run["time_s"] for run in busy.of("b", int(cells["N"])))
        assert ("¶" in cells["Solved b"], "¶" in cells["Iterations b"]) == (has_one, has_one)
        assert "¶" not in cells["Solved a"] + cells["Iterations a"] + cells["Time (ms) a"]

    for _, warnings in (found.plot(plot_sweep, "sets", "solved"), found.plot(plot_profile)):
        assert sum(warning.startswith("b: Disturbed") for warning in warnings) == 1


def test_what_the_rival_gains_it_would_keep_if_the_runs_were_timed_again(runs, outputs):
    busy, retimed = map(outputs, runs)
    claim = "a comes first, and is clearly ahead of b"
    assert claim not in busy.summary.notes[0] or claim in retimed.summary.notes[0]
    assert bold_columns(busy.summary, "a") <= bold_columns(retimed.summary, "a")
    for y in ("solved", "time_s"):
        assert bold_columns(busy.table(y), "a") <= bold_columns(retimed.table(y), "a")

    [conclusion] = conclusions(busy.against(retimed))
    in_retimed, in_busy = conclusion.sides
    cells = {size for (_, size, _), row in runs[0].rows.items() if row["cpu_s"] < row["time_s"]}
    assert in_busy.disturbed_cells == len(cells)
    assert in_busy.scores["a"].wins <= min(in_retimed.scores["a"].wins, 3 - len(cells))


def test_timeouts_on_the_cpu_are_not_marked_and_do_decide(draw, outputs):
    runs = draw(np.random.default_rng(0), methods="ab")
    for key in runs.rows:
        if key[0] == "b" and key[2] > 0:
            runs.time_out(key, on_cpu=0.81)
    summary = outputs(runs).summary
    assert summary.notes[0] == "a comes first, and is clearly ahead of b: it solves 15 of 15 instances, against 3."
    assert "Solved" in bold_columns(summary, "a")
    assert "¶" not in str(summary)


def test_it_leaves_the_order_open_where_it_makes_two_methods_solve_equally_many(draw, outputs):
    runs = draw(np.random.default_rng(0), methods="ab")
    for row in runs.of("b"):
        row["projections"] *= 1000
    runs.time_out(("a", 2, 0))
    runs.time_out(("b", 2, 0), on_cpu=0.1)
    assert outputs(runs).summary.notes[0] == "a comes first, but disturbed timeouts leave the order open."
