import math

import numpy as np
import pytest
from scipy import stats

from cycdr.benchmarks.reports.analysis import statistics
from cycdr.benchmarks.reports.analysis.ranking import Ranking, costs
from cycdr.benchmarks.reports.analysis.sections import sections
from cycdr.benchmarks.reports.tables.summary import summary_table
from cycdr.benchmarks.reports.tables.table import Bold
from cycdr.benchmarks.reports.tables.verdicts import in_words
from cycdr.benchmarks.store.stored import load_results

NAMES = ["a", "b", "c"]
GOOD = {"status": "converged", "iterations": 5, "projections": 100, "time_s": 1, "violation": 1e-7}


def ranked(project):
    return Ranking(sections(load_results(project.path / "out")[0])[0])


@pytest.fixture
def ranking(project):
    """Ten instances of three methods, whose rows are GOOD but for change(method, trial)."""

    def make(change, **keys):
        methods = [{"name": "cycP", "label": name} for name in NAMES]
        project.run(**{"n": 6, "N": 2, "trials": 10, "eps": 1e-6, "methods": methods} | keys)
        project.edit(lambda row: GOOD | change(row["method"], int(row["trial"])))
        return ranked(project)

    return make


def places(ranking, measure):
    return [ranking.standings[measure][name].place for name in NAMES]


def column(ranking, heading):
    """The summary's cells in the order of NAMES, with a star for bold."""
    table = summary_table(ranking)
    cells = {row[0]: row[table.headings.index(heading)] for row in table.rows}
    return ["*" * isinstance(cells[name], Bold) + cells[name] for name in NAMES]


def notes(ranking):
    return " ".join(summary_table(ranking).notes)


def test_the_interval_is_students():
    logs = np.array([0.1, 0.5, 0.2, 0.9])
    expected = stats.ttest_1samp(logs, 0).confidence_interval()
    assert np.log(statistics.geometric_mean(logs)) == pytest.approx([0.425, *expected])
    assert math.isnan(statistics.geometric_mean([1.0]).low)


def test_the_sign_test():
    pairs = [(4, 0), (5, 0), (6, 1), (7, 1), (0, 0), (0, 9)]  # 1/16, 1/32, 8/128, 9/256
    assert [statistics.clearly_more(*pair) for pair in pairs] == [False, True, False, True, False, False]


def test_ratios_are_paired_so_that_unlike_instances_add_no_noise(ranking):
    made = ranking(lambda method, trial: {"projections": 10**trial * {"a": 4, "b": 2, "c": 12}[method]})
    standing = made.standings["projections"]
    assert [standing[name].ratio for name in "bc"] == [pytest.approx([0.5] * 3), pytest.approx([3] * 3)]
    assert places(made, "projections") == [2, 1, 3]
    assert "Best by projections: b, with 0.500 times the projections of a." in in_words(made)


def test_what_cannot_be_told_apart_ties(ranking):
    def change(method, trial):
        noisy = 400 if trial % 2 else 40
        return {
            "a": {"violation": 1.85e-7},
            "b": {"violation": 2.23e-7, "time_s": 1.2},
            "c": {"violation": 1e-15, "projections": noisy},
        }[method]

    made = ranking(change)
    assert [places(made, measure) for measure in ("projections", "time_s", "violation")] == [[1, 1, 1]] * 3


def test_solving_more_comes_before_being_quick_and_solving_nothing_has_no_place(ranking):
    def change(method, trial):
        stalled = {"violation": 1} if trial >= 3 else {}
        return {"a": {}, "b": {"projections": 1} | stalled, "c": {"status": "error"}}[method]

    made = ranking(change)
    assert places(made, "projections") == [1, 2, None]
    assert column(made, "Solved") == ["*10/10", "3/10", "0/10"]
    assert (column(made, "Stalled"), column(made, "Failed")) == (["0", "7", "0"], ["0", "0", "10"])
    assert column(made, "Median projections") == ["*100", "1", "–"]
    assert column(made, "Ratio of projections") == ["baseline", "0.0100 (0.0100–0.0100)", "–"]
    ratios = statistics.profile(costs(made.section, "projections"))
    assert [list(ratios[name]) for name in NAMES] == [[1] * 7 + [100] * 3, [1] * 3 + [np.inf] * 7, [np.inf] * 10]


def test_methods_that_always_fail_have_no_place(ranking):
    made = ranking(lambda method, trial: {"status": "error"})
    assert {cell for row in summary_table(made).rows for cell in row[4:]} == {"–"}
    assert "Bold" not in notes(made)


@pytest.mark.parametrize("other", [{"engine": "numpy"}, {"machine": "other"}])
def test_times_are_never_ranked_or_profiled_across_engines_or_machines(ranking, other):
    made = ranking(lambda method, trial: {"time_s": 9} if method == "b" else other if method == "c" else {})
    assert places(made, "time_s") == [1, 2, None]
    assert made.standings["time_s"]["c"].ratio is None
    assert list(statistics.profile(costs(made.section, "time_s"))) == ["a", "b"]


def test_a_fixed_budget_is_ranked_by_where_it_gets_to(ranking):
    made = ranking(lambda method, trial: {"violation": {"a": 1e-3, "b": 1e-14, "c": 0}[method]}, eps=0, max_iter=5)
    assert places(made, "violation") == [3, 1, 1]
    assert places(made, "time_s") == [None] * 3


def test_the_summary_has_the_medians_of_all_runs_and_the_best_in_bold_with_its_ties(ranking):
    def change(method, trial):
        factor = {"a": 3, "b": 1, "c": 1.02}[method]
        work = {
            "iterations": 1 + trial**2,
            "projections": round(factor * 100 * (1 + trial)),
            "time_s": (1 + trial) / 100,
        }
        return work | {"violation": 10.0 ** (-7 - trial)} | ({"status": "error"} if (method, trial) == ("a", 0) else {})

    made = ranking(change, stop="violation")
    table = summary_table(made)
    assert [row[0] for row in table.rows] == ["b", "c", "a"]
    assert column(made, "Median iterations") == ["31.5", "21.5", "21.5"]  # a's failure counts as its worst run
    assert column(made, "Median projections") == ["1950", "*550", "*561"]
    assert column(made, "Median time (s)") == ["*0.0650", "*0.0550", "*0.0550"]
    assert column(made, "Median violation")[1] == "5.50e-12"
    assert column(made, "Ratio of projections")[1] == "0.333 (0.333–0.333)"
    assert table.notes[2:] == ["a: 1 trial failed. The first failure: error"]
    assert not {"Place", "Pairs"} & set(" ".join(table.headings).split())


NOISY = {"problem": {"name": "localisation", "noise": 1}}


def test_a_known_truth_gives_the_root_mean_square_distance_which_one_large_error_spoils(ranking):
    errors = {"a": [1, 7] * 5, "b": [1e-4] * 9 + [100], "c": [20] * 10}
    made = ranking(lambda method, trial: {"distance": errors[method][trial]}, **NOISY)
    assert column(made, "RMS distance") == ["*5.00", "*31.6", "20.0"]


def test_an_inconsistent_problem_counts_the_runs_that_converged_and_the_cap_wins_nothing(ranking):
    capped = {"status": "max_iter", "projections": 1, "distance": 1}
    made = ranking(lambda method, trial: capped if method == "b" else {"distance": 1}, **NOISY, max_iter=50)
    assert (column(made, "Converged"), column(made, "At cap")) == (["10/10", "0/10", "10/10"], ["0", "10", "0"])
    assert column(made, "RMS distance") == ["*1.00", "1.00†", "*1.00"]
    assert places(made, "projections") == [1, None, 1]
    assert made.in_order("distance") == ["a", "c", "b"]
    for text in (notes(made), in_words(made)):
        assert (
            "The cap decides the place of b:" in text and "max_iter is raised from 50" in text and "solved" not in text
        )
    assert "Tied for best by distance: a and c." in in_words(made)


@pytest.mark.parametrize(("spent", "decides"), [(10, True), (10_000, False)])
def test_the_cap_decides_only_if_a_run_that_it_stopped_could_still_win(ranking, spent, decides):
    capped = {"status": "max_iter", "projections": spent}
    made = ranking(
        lambda method, trial: capped if method == "b" and trial > 1 else {"projections": 100 + 900 * (method == "b")}
    )
    assert places(made, "projections") == [1, 3, 1]
    assert column(made, "Median projections")[1] == f"{spent}†"
    assert ("The cap decides" in notes(made)) == decides


def test_a_median_is_not_marked_where_the_cap_cannot_have_moved_it(ranking):
    made = ranking(lambda method, trial: {"status": "max_iter", "projections": 999} if trial < 4 else {})
    assert column(made, "Median projections") == ["*100"] * 3


def test_the_words_say_when_times_leave_an_engine_out_or_the_baseline_is_of_no_use(ranking):
    rows = {"a": {"engine": "numpy", "status": "error"}, "b": {"time_s": 1e-3}, "c": {"engine": "numpy"}}
    made = ranking(lambda method, trial: rows[method])
    assert "Best by time among the methods on NumPy: c." in in_words(made)
    assert "list another method first" in notes(made)


TWO_LINES = """
import numpy as np
from cycdr.solvers import Hyperplane

def lines(path, rng):
    angle = float(path.read_text())
    return [Hyperplane([0, 1], 0), Hyperplane([np.sin(angle), np.cos(angle)], 0)], [5.0, 3.0]
"""


@pytest.mark.parametrize(
    ("angles", "expected"), [([1.4, 1.42, 1.44, 1.46, 1.48, 1.5, 0.1], [1, 2]), ([0.1], [None, 1])]
)
def test_repeating_the_runs_of_a_file_changes_no_place_and_no_interval(project, angles, expected):
    """Over-relaxation is slower on lines that are nearly orthogonal, and alone solves those at 0.1 before the cap."""
    project.write("p.py", TWO_LINES)
    for angle in angles:
        project.write(f"{angle}.txt", str(angle))
    found = []
    for trials in (1, 6):
        keys = f"eps: 1e-6\nstop: violation\nmax_iter: 300\ntrials: {trials}\nengine: numpy\n"
        project.write(
            "g.yaml", keys + "problem: {name: p.py:lines, files: '*.txt'}\nmethods: [cycP, {name: cycP, omega: 1.8}]"
        )
        assert project.cycdr("run", "g.yaml", "--out", "out").status == 0
        found.append(list(ranked(project).standings["projections"].values()))
    for once, repeated, place in zip(*found, expected, strict=True):
        assert once.place == repeated.place == place
        assert once.ratio == pytest.approx(repeated.ratio, nan_ok=True)


def test_a_method_that_fell_back_to_numpy_in_some_trials_is_marked_with_the_cause(ranking):
    fallback = {"engine": "numpy", "time_s": 50, "note": "its step changes a global"}
    made = ranking(lambda method, trial: fallback if method == "b" and trial < 6 else {})
    assert column(made, "Median time (s)") == ["*1.00", "50.0§", "*1.00"]
    assert column(made, "Ratio of time")[1] == "1.00 (1.00–1.00)"  # from its four compiled trials
    assert "b, in 6 trials: its step changes a global" in notes(made)


def test_the_cap_decides_nothing_between_methods_that_solve_nothing_and_are_far_behind(ranking):
    spent = {"b": 10**6, "c": 10**4}
    made = ranking(
        lambda method, trial: {"status": "max_iter", "projections": spent[method]} if method in spent else {}
    )
    assert made.placed_by_the_cap == []
    assert ranking(lambda method, trial: {"status": "max_iter"}).placed_by_the_cap == NAMES


def test_the_key_says_that_work_is_compared_only_where_both_methods_converged(ranking):
    def change(method, trial):
        late = {"status": "max_iter", "projections": 10_000} if method == "b" and trial < 3 else {}
        return {"distance": 1} | late

    made = ranking(change, **NOISY)
    assert column(made, "Ratio of projections")[1] == "1.00 (1.00–1.00)"
    assert "(for projections, where both converged)" in notes(made)


def test_an_rms_distance_that_leaves_runs_out_says_so(ranking):
    assert "leaves out" not in notes(ranking(lambda method, trial: {"distance": 2}, **NOISY))
    made = ranking(lambda method, trial: {"distance": 2} if trial else {"distance": 99, "status": "error"}, **NOISY)
    assert column(made, "RMS distance") == ["*2.00"] * 3
    assert "The RMS distance leaves out the runs that failed" in notes(made)


def test_the_key_explains_a_bold_method_whose_ratio_is_above_1(ranking):
    def change(method, trial):
        return {"projections": 200} if method == "b" else {"status": "max_iter"} if trial < 5 else {}

    made = ranking(change)
    assert column(made, "Median projections")[1] == "*200" and column(made, "Ratio of projections")[1][0] == "2"
    assert "Solving clearly more instances counts before the ratio" in notes(made)


def test_a_key_without_ratios_does_not_speak_of_them(ranking):
    assert "ratio" not in notes(ranking(lambda method, trial: {} if method == "a" else {"status": "max_iter"}))
