"""Law 5: solved means one thing."""

import numpy as np
import pytest

from cycdr.benchmarks import plot_profile, plot_sweep

INCONSISTENT = {"problem": "{name: localisation, noise: 1}"}
GOALS = {
    "step": ({}, lambda row: row["status"] == "converged" and row["violation"] <= 1e-3),
    "violation": ({"stop": "violation"}, lambda row: row["status"] == "converged"),
    "budget": ({"eps": 0}, lambda row: row["status"] == "max_iter" and row["violation"] <= 1e-8),
    "inconsistent": (INCONSISTENT, lambda row: row["status"] == "converged"),
    "inconsistent_budget": (
        INCONSISTENT | {"eps": 0},
        lambda row: row["status"] == "max_iter" and row["violation"] <= 1e-8,
    ),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("keys", "is_solved"), GOALS.values(), ids=GOALS)
def test_tables_and_plots_count_the_same_runs(draw, outputs, keys, is_solved, seed):
    rng = np.random.default_rng(seed)
    runs = draw(rng, methods="ab", sizes=(3,), trials=12)
    for key in runs.some(rng, 0.2):
        runs.rows[key]["violation"] = 0.5
    for key in runs.some(rng, 0.3):
        runs.cap(key)
    if keys.get("eps") == 0:
        for row in runs.rows.values():
            row["status"] = "max_iter"
    for key in runs.some(rng, 0.1):
        runs.time_out(key)
    found = outputs(runs, **keys)

    solved = {method: sum(map(is_solved, runs.of(method))) for method in "ab"}
    counts = {method: f"{number}/12" for method, number in solved.items()}
    assert found.column(found.table("solved"), "Solved") == counts
    if found.section.goal.has_success:
        assert found.column(found.summary, found.summary.headings[1]) == counts
    for heights, _ in (found.plot(plot_sweep, "sets", "solved"), found.plot(plot_profile)):
        assert {method: round(12 * heights[method][-1]) for method in "ab"} == solved


def test_the_column_of_load_stays_true_for_every_run_that_ended_on_an_inconsistent_problem(draw, outputs):
    runs = draw(np.random.default_rng(0), methods="a", sizes=(3,), trials=3)
    runs.cap(("a", 3, 1))
    runs.time_out(("a", 3, 2))
    found = outputs(runs, **INCONSISTENT)
    assert found.table("solved").rows == [["a", "1/3"]]
    assert list(found.frame.solved) == [True, True, False]
