"""Law 1: time off the CPU decides nothing."""

import itertools

import numpy as np
import pytest
from scipy.stats import gmean

from cycdr.benchmarks import plot_profile, plot_sweep
from cycdr.benchmarks.compare.conclusions import conclusions
from cycdr.benchmarks.compare.ratios import by_cell, by_group, estimate
from cycdr.benchmarks.compare.tables import cell_table
from cycdr.benchmarks.reports.plots import selection
from cycdr.benchmarks.reports.plots.styles import styles_for
from cycdr.benchmarks.reports.tables.table import Bold

SEEDS = range(8)
SIZES = (2, 3, 4)
STATISTICS = {"median": np.median, "mean": np.mean, "min": np.min, "max": np.max}


def is_disturbed(rows, statistic):
    return statistic([row["cpu_s"] for row in rows]) < 0.8 * statistic([row["time_s"] for row in rows])


@pytest.fixture(params=SEEDS)
def runs(request, draw):
    """Runs on a quiet machine, and the same runs with a busy spell in some cells. Only times can order them."""
    rng = np.random.default_rng(request.param)
    quiet = draw(rng)
    for row in quiet.rows.values():
        row["projections"] = 0
    busy = quiet.copy()
    for method, size in itertools.product("abc", SIZES):
        share = rng.choice([0, 0, 0.3, 1])
        for row in busy.of(method, size):
            if rng.random() < share:
                row["time_s"] *= rng.uniform(1.1, 5)
    return quiet, busy


def check_column(cells, disturbed):
    assert {method: "¶" in cell for method, cell in cells.items()} == disturbed
    assert any(isinstance(cell, Bold) for cell in cells.values()) != any(disturbed.values())


def test_a_statistic_is_marked_and_loses_the_bold_if_it_is_disturbed(runs, outputs):
    _, busy = runs
    found = outputs(busy)
    for name, statistic in STATISTICS.items():
        disturbed = {method: is_disturbed(busy.of(method), statistic) for method in "abc"}
        check_column(found.column(found.table("time_s", name), "Time (s)"), disturbed)
        if name == "median":
            check_column(found.column(found.summary, "Median time (s)"), disturbed)

    place = found.cells.headings.index("Time (s)")
    for row in found.cells.rows:
        own = busy.of(row[2], int(row[1]))
        assert ("¶" in row[place]) == (is_disturbed(own, np.mean) or is_disturbed(own, np.max))


def test_a_ratio_with_a_disturbed_side_is_marked_and_puts_no_method_ahead(runs, outputs):
    _, busy = runs
    found = outputs(busy)
    disturbed = {method: is_disturbed(busy.of(method), gmean) for method in "abc"}
    ratios = found.column(found.summary, "Ratio of time")
    for method in "bc":
        assert ("¶" in ratios[method]) == (disturbed[method] or disturbed["a"])
    first, second, _ = found.ranking.methods
    assert ("only by disturbed times" in found.summary.notes[0]) == (disturbed[first] or disturbed[second])


def test_a_plot_names_the_methods_whose_statistic_is_disturbed(runs, outputs):
    _, busy = runs
    found = outputs(busy)

    def named(notes):
        starts = [note.partition(":")[0] for note in notes if "isturbed" in note]
        return {method for method in "abc" for start in starts if method in start.replace(",", "").split()}

    medians = {method for method in "abc" for size in SIZES if is_disturbed(busy.of(method, size), np.median)}
    assert named(found.plot(plot_sweep, "sets", "time_s")[1]) == medians
    sides = {method for method in "abc" if is_disturbed(busy.of(method), gmean)}
    assert named(found.plot(plot_profile, "time_s")[1]) == sides

    profile = next(selection.of_section(found.section))
    caption = profile.figure_spec(styles_for(found.stored.grid.methods)).caption
    assert named(caption.split(". ")) >= medians | sides


def test_compare_draws_no_verdict_from_a_disturbed_side(runs, outputs):
    quiet, busy = runs
    pair = outputs(busy).against(outputs(quiet))
    assert (estimate(pair.rows, pair.margin).verdict == "disturbed") == is_disturbed(busy.rows.values(), gmean)
    for group in by_group(pair.rows, pair.margin).itertuples():
        assert (group.verdict == "disturbed") == is_disturbed(busy.of(group.method), gmean)
        assert group.verdict != "slower"  # the times on the CPU are equal

    table = cell_table(pair, by_cell(pair))
    for row in table.rows:
        own = busy.of(row[table.headings.index("Method")], int(row[table.headings.index("N")]))
        *_, base_time, other_time, ratio = row
        assert "¶" not in base_time
        assert ("¶" in other_time, "¶" in ratio) == (is_disturbed(own, np.mean), is_disturbed(own, gmean))


def test_compare_gives_no_win_in_a_cell_with_a_disturbed_mean(runs, outputs):
    quiet, busy = runs
    [conclusion] = conclusions(outputs(busy).against(outputs(quiet)))
    scores = conclusion.sides[1].scores
    clean = [size for size in SIZES if not any(is_disturbed(busy.of(method, size), np.mean) for method in "abc")]
    fastest = [min("abc", key=lambda method: sum(row["time_s"] for row in busy.of(method, size))) for size in clean]
    assert {method: score.wins for method, score in scores.items()} == {name: fastest.count(name) for name in "abc"}

    def side_is_disturbed(method):
        sums = [{key: sum(row[key] for row in busy.of(method, size)) for key in ("time_s", "cpu_s")} for size in SIZES]
        return is_disturbed(sums, gmean)

    for method in "bc":
        assert scores[method].disturbed == (side_is_disturbed(method) or side_is_disturbed("a"))


def test_a_disturbed_maximum_marks_a_cell_whose_mean_is_not_disturbed(draw, outputs):
    runs = draw(np.random.default_rng(0), methods="a", sizes=(2,), trials=10)
    for (_, _, trial), row in runs.rows.items():
        row.update(time_s=2.0 if trial == 0 else 1.0, cpu_s=1.0)
    found = outputs(runs)
    assert found.cells.rows[0][found.cells.headings.index("Time (s)")] == "1.10 (2.00)¶"
    assert found.table("time_s", "mean").rows == [["a", "1.10"]]
