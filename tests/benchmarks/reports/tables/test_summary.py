import itertools
import re

import pytest

from cycdr.benchmarks.core.records import UNMADE
from cycdr.benchmarks.reports.analysis import ranking as ranking_module
from cycdr.benchmarks.reports.analysis.ranking import Ranking
from cycdr.benchmarks.reports.analysis.sections import sections
from cycdr.benchmarks.reports.tables.cells import cell_table
from cycdr.benchmarks.reports.tables.summary import summary_table
from cycdr.benchmarks.reports.tables.table import Bold
from cycdr.benchmarks.reports.tables.verdicts import in_words

NAMES = ["a", "b", "c"]
NOISY = {"problem": "{name: localisation, noise: 1}"}
CAPPED = {"status": "max_iter"}


@pytest.fixture
def ordered(store):
    """Ten instances of three methods, whose rows are good but for change(method, trial)."""

    def make(change, **keys):
        methods = [{"name": "cycP", "label": name} for name in NAMES]
        stored = store(lambda trial: change(trial.method, trial.trial), **{"methods": methods} | keys)
        return Ranking(sections(stored)[0])

    return make


def column(ranking, heading):
    """The summary's cells in the order of NAMES, with a star for bold."""
    table = summary_table(ranking)
    cells = {row[0]: row[table.headings.index(heading)] for row in table.rows}
    return ["*" * isinstance(cells[name], Bold) + cells[name] for name in NAMES]


def notes(ranking):
    return " ".join(summary_table(ranking).notes)


def test_ratios_are_paired_so_that_different_instances_add_no_noise(ordered):
    made = ordered(lambda method, trial: {"projections": 10**trial * {"a": 4, "b": 2, "c": 12}[method]})
    assert column(made, "Ratio of projections") == ["baseline", "*0.500 (0.500–0.500)", "3.00 (3.00–3.00)"]
    assert [row[0] for row in summary_table(made).rows] == ["b", "a", "c"]
    sentence = "b comes first, and is clearly ahead of a, which needs 2.00 (2.00–2.00) times its projections."
    assert sentence in in_words(made) and sentence in notes(made)


def test_three_instances_cannot_tell_even_a_large_ratio_and_only_the_least_figure_is_bold(ordered):
    costs = {"a": [100] * 3, "b": [460, 4400, 1200], "c": [10**5] * 3}
    made = ordered(lambda method, trial: {"projections": costs[method][trial]}, trials=3)
    assert made.methods == NAMES and column(made, "Median projections") == ["*100", "1200", "100000"]
    assert "this sample cannot tell whether it is ahead of b" in notes(made)


def test_a_sure_difference_within_the_margin_is_a_tie(ordered):
    made = ordered(lambda method, trial: {"projections": {"a": 100, "b": 102, "c": 900}[method]})
    assert "a comes first, but is tied to within a factor of 1.05 with b, which needs 1.02" in notes(made)


def test_equal_figures_are_bold_alike_and_a_column_of_equal_figures_has_no_bold(ordered):
    costs = {"a": [500, 600, 700], "b": [100, 600, 601], "c": [700] * 3}
    made = ordered(lambda method, trial: {"projections": costs[method][trial]}, trials=3)
    assert column(made, "Median projections") == ["*600", "*600", "700"]
    assert column(made, "Median iterations") == ["5"] * 3


@pytest.mark.parametrize(
    ("solved", "words"), [(3, "is clearly ahead of b"), (6, "cannot tell whether it is ahead of b")]
)
def test_solving_more_comes_before_being_quick(ordered, solved, words):
    def change(method, trial):
        stalled = {"violation": 1.0} if trial >= solved else {}
        return {"a": {}, "b": {"projections": 1} | stalled, "c": {"status": "error"}}[method]

    made = ordered(change)
    assert made.methods == NAMES and f"{words}: it solves 10 of 10 instances, against {solved}." in notes(made)
    assert column(made, "Solved") == ["*10/10", f"{solved}/10", "0/10"]
    assert (column(made, "Stalled"), column(made, "Failed")) == (["0", str(10 - solved), "0"], ["0", "0", "10"])
    assert column(made, "Median projections") == ["*100", "1", "–"]
    assert column(made, "Ratio of projections") == ["baseline", f"0.0100 (0.0100–0.0100), {solved} of 10", "–"]


def test_a_method_that_solves_more_comes_first_though_its_ratio_is_above_1(ordered):
    made = ordered(lambda method, trial: {"projections": 200} if method == "b" else CAPPED if trial < 5 else {})
    assert made.methods[0] == "b" and column(made, "Median projections")[1] == "*200"
    assert column(made, "Ratio of projections")[1] == "2.00 (2.00–2.00), 5 of 10"  # not bold, as it rests on half
    assert "among the methods that solve most often" in notes(made)


def test_methods_that_always_fail_have_no_figure_and_none_is_ahead(ordered):
    made = ordered(lambda method, trial: {"status": "error"})
    assert {cell for row in summary_table(made).rows for cell in row[4:]} == {"–"}
    assert "Bold" not in notes(made) and "No method is ahead" in notes(made)


@pytest.mark.parametrize("other", [{"engine": "numpy"}, {"machine": "other"}], ids=["engine", "machine"])
def test_times_have_no_ratio_across_engines_or_machines(ordered, other):
    made = ordered(lambda method, trial: {"time_s": 9.0} if method == "b" else other if method == "c" else {})
    assert column(made, "Ratio of time") == ["baseline", "9.00 (9.00–9.00)", "–"]


def test_a_fixed_budget_is_sorted_by_where_it_gets_to_and_the_floor_of_its_ratios_is_stated(ordered):
    violations = {"a": 1e-3, "b": 1e-14, "c": 1e-40}
    made = ordered(lambda method, trial: CAPPED | {"violation": violations[method]}, eps=0, max_iter=5)
    assert made.methods == ["c", "b", "a"] and column(made, "Median violation")[1:] == ["1.00e-14", "*1.00e-40"]
    assert "a violation below 1e-12 counts as 1e-12" in notes(made) and "not clearly ahead of b" in notes(made)
    assert "counts as 1e-12" not in notes(ordered(lambda method, trial: CAPPED, eps=0, max_iter=5))


def test_the_summary_has_the_medians_of_all_runs(ordered):
    def change(method, trial):
        factor = {"a": 3, "b": 1, "c": 1.02}[method]
        work = {
            "iterations": 1 + trial**2,
            "projections": round(factor * 100 * (1 + trial)),
            "time_s": (1 + trial) / 100,
        }
        return work | {"violation": 10.0 ** (-7 - trial)} | ({"status": "error"} if (method, trial) == ("a", 0) else {})

    made = ordered(change, stop="violation")
    table = summary_table(made)
    assert [row[0] for row in table.rows] == ["b", "c", "a"]
    assert column(made, "Median iterations") == ["31.5", "*21.5", "*21.5"]  # a's failure counts as its worst run
    assert column(made, "Median projections") == ["1950", "*550", "561"]
    assert column(made, "Median time (s)") == ["0.0650", "*0.0550", "*0.0550"]
    assert column(made, "Median violation")[1] == "*5.50e-12"
    assert column(made, "Ratio of projections")[1] == "0.333 (0.333–0.333), 9 of 10"
    assert table.notes[-1] == "a: 1 trial failed. The first failure: error"


def test_a_known_truth_gives_the_root_mean_square_distance_which_one_large_error_spoils(ordered):
    errors = {"a": [1.0, 7.0] * 5, "b": [1e-4] * 9 + [100.0], "c": [20.0] * 10}
    made = ordered(lambda method, trial: {"distance": errors[method][trial]}, **NOISY)
    assert column(made, "RMS distance") == ["*5.00", "31.6", "20.0"]
    assert "b comes first, and is ahead of a" in notes(made) and "the larger RMS distance" in notes(made)


def test_an_inconsistent_problem_counts_the_runs_that_converged_and_the_cap_wins_nothing(ordered):
    capped = CAPPED | {"projections": 1, "distance": 1.0}
    made = ordered(lambda method, trial: capped if method == "b" else {"distance": 1.0}, **NOISY, max_iter=50)
    assert (column(made, "Converged"), column(made, "At cap")) == (["*10/10", "0/10", "*10/10"], ["0", "10", "0"])
    assert column(made, "RMS distance") == ["*1.00", "1.00†", "*1.00"]
    assert made.methods == ["a", "c", "b"] and "† Includes runs stopped at the cap of 50 iterations." in notes(made)
    for text in (notes(made), in_words(made)):
        assert "b hit the cap, but" in text and "set stop: distance." in text
        assert "raise max_iter" not in text and "solved" not in text


@pytest.mark.parametrize(
    ("keys", "distance", "advice"),
    [({}, None, "by their gap, set eps: 0."), ({"stop": "distance"}, 1.0, "may change if you raise max_iter.")],
    ids=["no truth", "a goal that can be reached"],
)
def test_the_advice_on_capped_runs_of_an_inconsistent_problem(ordered, keys, distance, advice):
    capped = CAPPED | {"projections": 1}
    made = ordered(lambda method, trial: {"distance": distance} | (capped if method == "b" else {}), **NOISY | keys)
    assert advice in notes(made)


@pytest.mark.parametrize(("spent", "may_change"), [(10, True), (10_000, False)])
def test_a_rank_may_change_only_if_the_runs_at_the_cap_could_still_win(ordered, spent, may_change):
    made = ordered(lambda method, trial: CAPPED | {"projections": spent} if method == "b" and trial > 1 else {})
    assert ("b's rank may change if you raise max_iter." in notes(made)) == may_change


def test_ranks_may_change_where_nothing_is_solved_but_not_far_behind_a_method_that_solves_all(ordered):
    assert "The ranks of b and c may change" in notes(ordered(lambda method, trial: CAPPED))
    made = ordered(lambda method, trial: CAPPED | {"projections": 10**4} if method == "b" else {})
    assert made.methods[-1] == "b" and "may change" not in notes(made)


def test_a_median_is_marked_only_where_the_cap_can_have_moved_it(ordered):
    def capping(runs):
        return ordered(lambda method, trial: CAPPED | {"projections": 999} if method == "b" and trial < runs else {})

    assert [column(capping(runs), "Median projections")[1] for runs in (4, 5, 8)] == ["100", "549.5†", "999†"]
    assert "max_iter" not in notes(capping(0))


def test_a_baseline_that_solves_nothing_leaves_the_order_to_the_medians(ordered):
    rows = {"a": {"status": "error"}, "b": {"projections": 300}, "c": {}}
    made = ordered(lambda method, trial: rows[method])
    assert made.methods == ["c", "b", "a"] and "c comes first, and is clearly ahead of b" in notes(made)
    assert "list another method first" in notes(made)


def test_repeating_the_runs_of_a_file_changes_no_interval_and_no_verdict(store, tmp_path):
    (tmp_path / "p.py").write_text("def f(path, rng): ...")
    costs = {"1.txt": 110, "2.txt": 900, "3.txt": 130}
    for name in costs:
        (tmp_path / name).write_text("")

    def lead(files, trials):
        def change(trial):
            return {"projections": costs[trial.instance]} if trial.method == "DR" else {}

        return summary_table(
            Ranking(sections(store(change, problem={"name": "p.py:f", "files": files}, trials=trials))[0])
        )

    for files in ("*.txt", "1.txt"):
        once, repeated = lead(files, 1), lead(files, 6)
        assert once.rows[1][-2] == repeated.rows[1][-2] and once.notes[0] == repeated.notes[0]
        assert "cannot tell" in repeated.notes[0]


def test_a_ratio_of_times_says_on_how_many_instances_the_engines_were_alike(ordered):
    fallback = {"engine": "numpy", "time_s": 50.0, "note": "its step changes a global"}
    made = ordered(lambda method, trial: fallback if method == "b" and trial < 6 else {})
    assert column(made, "Median time (s)") == ["1.00", "50.0§", "1.00"]
    assert column(made, "Ratio of time")[1] == "1.00 (1.00–1.00), 4 of 10"
    assert "b, in 6 trials: its step changes a global" in notes(made)


def test_the_key_says_that_work_is_compared_only_where_both_methods_converged(ordered):
    def change(method, trial):
        return {"distance": 1.0} | (CAPPED | {"projections": 10_000} if method == "b" and trial < 3 else {})

    made = ordered(change, **NOISY)
    assert column(made, "Ratio of projections")[1] == "1.00 (1.00–1.00), 7 of 10"
    assert "(for projections, where both converged)" in notes(made)


def test_an_rms_distance_that_leaves_runs_out_says_so(ordered):
    assert "leaves out" not in notes(ordered(lambda method, trial: {"distance": 2.0}, **NOISY))
    made = ordered(lambda method, trial: {"distance": 2.0} if trial else {"distance": 99.0, "status": "error"}, **NOISY)
    assert column(made, "RMS distance") == ["2.00"] * 3
    assert "The RMS distance leaves out the runs that failed" in notes(made)


def test_a_key_without_ratios_does_not_speak_of_them(ordered):
    assert " ratio" not in notes(ordered(lambda method, trial: {} if method == "a" else CAPPED))


@pytest.mark.parametrize("hit", ["abc", "b"], ids=["for all methods", "for one method"])
def test_an_instance_that_could_not_be_made_counts_against_no_method(ordered, hit):
    unmade = {"status": "error", "note": f"{UNMADE}ValueError: no such row"}
    made = ordered(lambda m, trial: unmade if trial == 2 and m in hit else {"iterations": 1 + trial}, trials=3)
    assert (column(made, "Solved"), column(made, "Median iterations")) == (["2/2"] * 3, ["1.5"] * 3)
    for table in (summary_table(made), cell_table(made.section)):
        [note] = [note for note in table.notes if "no such row" in note]
        assert "1 instance that the problem could not make (n = 6, N = 2, trial 2)" in note
        assert "Partial" not in table.caption and "failed" not in " ".join(table.headings + table.notes).lower()


def test_the_work_of_sorting_grows_in_proportion_to_the_methods(store, monkeypatch):
    made = []
    monkeypatch.setattr(
        ranking_module, "Paired", lambda *fields, real=ranking_module.Paired: made.append(1) or real(*fields)
    )
    omegas = [0.5 + k / 100 for k in range(50)]
    summary_table(Ranking(sections(store(methods=f"{{name: cycP, omega: !sweep {omegas}}}", trials=2))[0]))
    assert 2 * 50 <= len(made) <= 2 * 50 + 2


@pytest.mark.parametrize(
    ("other", "times"),
    [
        pytest.param({}, ["2.00", "*1.00", "3.00"], id="comparable"),
        pytest.param({"engine": "numpy"}, ["2.00§", "1.00", "3.00"], id="another engine"),
        pytest.param({"machine": "other"}, ["2.00", "1.00", "3.00"], id="another machine"),
    ],
)
def test_no_time_is_bold_beside_one_that_it_cannot_be_compared_with(ordered, other, times):
    rows = {"a": {"time_s": 2.0} | other, "b": {"time_s": 1.0}, "c": {"time_s": 3.0}}
    assert column(ordered(lambda method, trial: rows[method]), "Median time (s)") == times


@pytest.mark.parametrize(
    ("busy", "times", "ratios"),
    [
        pytest.param("", ["2.00", "*1.00", "4.00"], ["*0.500 (0.500–0.500)", "2.00 (2.00–2.00)"], id="quiet"),
        pytest.param("a", ["2.00¶", "1.00", "4.00"], ["0.500 (0.500–0.500)¶", "2.00 (2.00–2.00)¶"], id="the baseline"),
        pytest.param("b", ["2.00", "1.00¶", "4.00"], ["0.500 (0.500–0.500)¶", "2.00 (2.00–2.00)"], id="the quickest"),
    ],
)
def test_a_disturbed_time_is_marked_and_decides_neither_bold_nor_the_lead(ordered, busy, times, ratios):
    def change(method, trial):  # without projections, time decides the order
        seconds = {"a": 2.0, "b": 1.0, "c": 4.0}[method]
        return {"projections": 0, "time_s": seconds, "cpu_s": seconds / 2 if method == busy else seconds}

    made = ordered(change)
    assert (column(made, "Median time (s)"), column(made, "Ratio of time")[1:]) == (times, ratios)
    assert ("clearly ahead" in notes(made), "¶ Rests on a disturbed time" in notes(made)) == (not busy, bool(busy))


def test_a_median_that_rests_on_the_cap_is_not_bold_even_if_it_is_the_least(ordered):
    def change(method, trial):  # each method solves 4 instances, but only b's other runs were cut short
        unsolved = CAPPED | {"projections": 50} if method == "b" else {"violation": 1.0}
        return {} if trial < 4 else unsolved

    assert column(ordered(change), "Median projections") == ["100", "50†", "100"]


@pytest.mark.parametrize(("factor", "clear"), [(1.9, False), (2.1, True)])
def test_a_violation_is_clearly_smaller_only_beyond_a_factor_of_2(ordered, factor, clear):
    violations = {"a": 1e-3, "b": factor * 1e-3, "c": 1.0}
    made = ordered(lambda method, trial: CAPPED | {"violation": violations[method]}, eps=0, max_iter=5)
    assert ("is clearly ahead of b" in notes(made)) == clear


@pytest.mark.parametrize("listed", list(itertools.permutations(NAMES)), ids="".join)
def test_a_weak_baseline_does_not_change_the_order(ordered, listed):
    def change(method, trial):  # a solves only the two instances on which b is the cheaper
        if method == "a":
            return {} if trial < 2 else CAPPED
        return {"projections": 100 if method == "c" else 90 if trial < 2 else 400}

    made = ordered(change, methods=[{"name": "cycP", "label": name} for name in listed])
    assert made.methods == ["c", "b", "a"]
    assert f"c comes first, and is clearly ahead of b, which needs {0.9**0.2 * 4**0.8:.2f} (" in notes(made)


def test_a_ratio_from_two_samples_has_no_interval_and_no_bold(ordered):
    costs = {"a": {}, "b": {"projections": 50}, "c": {"projections": 20}}
    made = ordered(lambda method, trial: CAPPED if method == "a" and trial > 1 else costs[method])
    assert column(made, "Ratio of projections") == ["baseline", "0.500, 2 of 10", "0.200, 2 of 10"]


def test_the_sentence_agrees_with_its_interval_and_no_baseline_changes_the_order(ordered, rng):
    seen = set()
    for _ in range(30):
        means = rng.permutation([7, 7 + rng.choice([0, 0.06, 0.3]), 7.4])[:, None]
        costs = rng.lognormal(means, rng.choice([0.02, 0.04, 0.4]), (3, 10)).round()
        capped = rng.integers(10, size=3)

        def change(method, trial, costs=costs, capped=capped):
            place = NAMES.index(method)
            return CAPPED if trial == capped[place] else {"projections": int(costs[place, trial])}

        made = ordered(change)
        assert ordered(change, methods=[{"name": "cycP", "label": name} for name in "cba"]).methods == made.methods
        sentence = notes(made).split(" A trial")[0]
        ratio, low, high = map(float, re.search(r"needs (\S+) \((\S+)–(\S+)\)", sentence).groups())
        kind = re.search("tied|cannot tell|clearly ahead|may be less", sentence)[0]
        holds = {"tied": high <= 1.05, "cannot tell": low <= 1, "clearly ahead": low >= 1.05, "may be less": low > 1}
        assert ratio >= 1 and holds[kind], sentence
        seen.add(kind)
    assert len(seen) == 4
