"""Law 3: failing never helps."""

import numpy as np
import pytest

from cycdr.benchmarks import plot_profile, plot_sweep
from cycdr.benchmarks.compare.answers import winners
from cycdr.benchmarks.compare.conclusions import conclusions
from cycdr.benchmarks.reports.tables.table import Bold

INCONSISTENT = {"problem": "{name: localisation, noise: 1}"}
GOALS = {"solve": {}, "budget": {"eps": 0}, "inconsistent": INCONSISTENT, "no_success": INCONSISTENT | {"eps": 0}}
SEEDS = range(4)


def before_and_after(draw, seed, keys):
    """Runs of three close methods, and the same with b's worst run on each measure as a timeout or a failure."""
    rng = np.random.default_rng(seed)
    before = draw(rng, sizes=(2, 3), trials=3)
    for (method, size, trial), row in before.rows.items():
        luck = rng.uniform(1, 1.2)
        for name in ("violation", "gap", "time_s", "cpu_s"):
            row[name] = before.rows["a", size, trial][name] * (1 if method == "a" else luck)
        row["distance"] = row["gap"] if seed % 2 else None
        if keys.get("eps") == 0:
            row.update(status="max_iter", violation=row["violation"] + 1e-4)

    worst = ("b", 3, int(rng.integers(3)))
    for (method, _, _), row in before.rows.items():
        factor = 1e3 if row is before.rows[worst] else 0.5 if method == "b" else 1
        row.update({name: row[name] * factor for name in ("gap", "distance", "time_s", "cpu_s") if row[name]})
        row["violation"] *= factor
    if keys.get("eps") != 0 and rng.random() < 0.5:
        for method in "abc":
            before.cap((method, *worst[1:]))
    after = before.copy()
    (after.fail if rng.random() < 0.5 else after.time_out)(worst)
    return before, after


def bold_cells(table):
    """Where b is bold, in a table with a line for each method."""
    [row] = [row for row in table.rows if row[0] == "b"]
    return {heading for heading, cell in zip(table.headings, row, strict=True) if isinstance(cell, Bold)}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("keys", GOALS.values(), ids=GOALS)
def test_it_gains_no_place_and_no_bold(draw, outputs, keys, seed):
    before, after = (outputs(runs, **keys) for runs in before_and_after(draw, seed, keys))
    assert after.ranking.methods.index("b") >= before.ranking.methods.index("b")
    assert bold_cells(after.summary) <= bold_cells(before.summary)
    for statistic in ("median", "mean", "min", "max"):
        assert bold_cells(after.table("gap", statistic)) <= bold_cells(before.table("gap", statistic))


@pytest.mark.parametrize("seed", SEEDS)
def test_it_looks_no_better_in_a_plot(draw, outputs, seed):
    before, after = map(outputs, before_and_after(draw, seed, {}))
    medians = [found.plot(plot_sweep, "sets", "time_s")[0]["b"] for found in (before, after)]
    assert all(np.less_equal(*medians))
    shares = [found.plot(plot_profile, "time_s")[0]["b"] for found in (before, after)]
    assert shares[1][0] <= shares[0][0]
    assert shares[1][-1] <= shares[0][-1]


@pytest.mark.parametrize("seed", SEEDS)
def test_it_gains_no_win_in_compare_and_changes_nothing_in_the_other_folder(draw, outputs, seed):
    before, after = map(outputs, before_and_after(draw, seed, {}))
    [unchanged] = conclusions(before.against(before))
    [changed] = conclusions(after.against(before))

    def wins(side):
        return {method: score.wins for method, score in side.scores.items()}

    assert wins(changed.sides[0]) == wins(unchanged.sides[0])
    assert wins(changed.sides[1])["b"] <= wins(unchanged.sides[1])["b"]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_winner_that_solved_fewer_is_said_to(draw, outputs, seed):
    rng = np.random.default_rng(seed)
    runs = draw(rng, methods="ab")
    for key, row in runs.rows.items():
        row["time_s"] = row["cpu_s"] = 1.0 if key[0] == "b" else 100.0
    base = outputs(runs.copy())
    size = int(rng.choice([2, 3, 4]))
    for trial in range(rng.integers(1, 6)):
        [runs.fail, runs.time_out, runs.cap][seed % 3](("b", size, trial))
    pair = outputs(runs).against(base)
    [line] = winners(pair, conclusions(pair))
    sentence = line.split(". ")[0]
    assert "b wins" in sentence
    assert sentence.endswith("but b solved fewer trials than another method in 1 cell of run1")


def test_a_median_of_results_keeps_its_mark_if_a_capped_run_fails_instead(draw, outputs):
    runs = draw(np.random.default_rng(0), methods="a", sizes=(2,), trials=5)
    for trial in range(3):
        runs.cap(("a", 2, trial))
    assert outputs(runs).table("violation").rows == [["a", "0.100†"]]
    runs.fail(("a", 2, 0))
    assert outputs(runs).table("violation").rows == [["a", "0.100†"]]
