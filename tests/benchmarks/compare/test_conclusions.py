"""Whether the same method wins in both folders, and by how much."""

import math

import pytest

from cycdr.benchmarks.compare.conclusions import Score, conclusions
from cycdr.benchmarks.compare.matching import match
from cycdr.benchmarks.compare.timings import load_timings

KEYS = {"N": "[2, 3, 4]", "trials": 2}
PAPERS = {"n": 100, "N": "[10, 20]", "trials": 2, "protocol": "reconstructed"}


def dr_takes(*seconds, **changes):
    """DR takes these times for N = 2, 3, 4, and any other method 1 s."""
    return lambda trial: {"time_s": seconds[trial.sets - 2], **changes} if trial.method == "DR" else {}


def score(ratio, wins, disturbed=False, capped=False):
    return Score(pytest.approx(ratio, nan_ok=True), disturbed=disturbed, capped=capped, wins=wins)


@pytest.fixture
def concluded(tmp_path, monkeypatch):
    """The one conclusion about two folders that `store` made."""
    monkeypatch.chdir(tmp_path)

    def concluded(*folders):
        [base], [other] = load_timings(folders or ["a", "b"])
        [conclusion] = conclusions(match(base, other))
        return conclusion

    return concluded


def test_each_folder_gets_its_own_ratio_and_wins(store, concluded):
    store(dr_takes(2.0, 4.0, 8.0), out="a", **KEYS)
    store(dr_takes(0.5, 6.0, 9.0), out="b", **KEYS)
    a, b = concluded().sides
    assert a.scores == {"cycDR": score(1, wins=3), "DR": score(4, wins=0)}
    assert b.scores == {"cycDR": score(1, wins=2), "DR": score(3, wins=1)}
    assert (a.cells, b.cells, a.winner, b.winner) == (3, 3, "cycDR", "cycDR")


def test_a_conclusion_reaches_every_format(store, compared, tmp_path):
    store(dr_takes(2.0, 4.0, 8.0), out="a", **KEYS)
    store(dr_takes(0.5, 6.0, 9.0), out="b", **KEYS)
    result = compared()
    answer = (
        "grid: The winner is the same, as cycDR wins 3 of 3 cells in a, and 2 in b. "
        "DR takes 4.00 times as long as cycDR in a, and 3.00 times in b."
    )
    assert result.words.startswith("Overall, b takes")
    assert answer in result.words and answer in result.markdown and answer in result.latex
    assert "| Time over baseline a | Time over baseline b | Cells won a | Cells won b |" in result.markdown
    assert "| DR | 3 | 4.00 | 3.00 | 0 | 1 |" in result.markdown
    tabular = (tmp_path / "cmp/tables/compare-methods-b-a.tex").read_text(encoding="utf-8")
    assert r"DR & 3 & 4.00 & 3.00 & 0 & 1 \\" in " ".join(tabular.split())


@pytest.mark.parametrize(
    ("seconds", "winner", "words"),
    [
        ((0.5, 0.5, 2.0), "DR", "The winner differs, as cycDR wins 3 of 3 cells in a, and DR wins 2 of 3 cells in b."),
        ((0.5, 1.0, 2.0), None, "There is no clear winner, as cycDR wins 3 of 3 cells in a, and no single method wins"),
    ],
    ids=["another winner", "a tie"],
)
def test_a_change_of_winner_is_said(store, concluded, compared, seconds, winner, words):
    store(dr_takes(2.0, 2.0, 2.0), out="a", **KEYS)
    store(dr_takes(*seconds), out="b", **KEYS)
    assert [side.winner for side in concluded().sides] == ["cycDR", winner]
    assert words in compared().words


def test_a_tie_is_no_win(store, concluded):
    store(out="a", **KEYS)
    assert concluded("a", "a").sides[0].scores == {"cycDR": score(1, wins=0), "DR": score(1, wins=0)}


def test_the_baseline_is_the_first_folders(store, concluded):
    store(dr_takes(2.0, 2.0, 2.0), out="a", methods="[DR, cycDR]", **KEYS)
    store(dr_takes(4.0, 4.0, 4.0), out="b", **KEYS)
    conclusion = concluded()
    assert conclusion.methods == ["DR", "cycDR"]
    assert [side.scores["cycDR"] for side in conclusion.sides] == [score(0.5, wins=3), score(0.25, wins=3)]


@pytest.mark.parametrize("method", ["cycDR", "DR"])
def test_a_disturbed_time_decides_no_win(store, concluded, compared, method):
    def busy(trial):
        is_busy = trial.method == method and trial.sets > 2
        return dr_takes(2.0, 2.0, 2.0)(trial) | ({"cpu_s": 0.1} if is_busy else {})

    store(dr_takes(2.0, 2.0, 2.0), out="a", **KEYS)
    store(busy, out="b", **KEYS)
    _, b = concluded().sides
    assert (b.disturbed_cells, b.winner, b.scores["cycDR"].wins) == (2, None, 1)
    assert b.scores["DR"] == score(2, wins=0, disturbed=True)
    result = compared()
    assert "and b has a disturbed time in 2 of 3 cells. DR takes 2.00 times" in result.words
    assert "| DR | 3 | 2.00 | 2.00¶ | 0 | 0¶ |" in result.markdown


@pytest.mark.parametrize("method", ["cycDR", "DR"])
def test_a_ratio_is_marked_if_the_method_or_the_baseline_hit_the_cap(store, concluded, method):
    store(out="a", **KEYS)
    store(lambda trial: {"status": "max_iter"} if (trial.method, trial.sets) == (method, 2) else {}, out="b", **KEYS)
    assert [side.scores["DR"].capped for side in concluded().sides] == [False, True]


def test_no_conclusion_is_drawn_across_engines(store, concluded, compared):
    keys = KEYS | {"methods": "[cycDR, DR, cycP]"}
    store(dr_takes(0.1, 0.1, 0.1), out="a", **keys)
    store(dr_takes(0.1, 0.1, 0.1, engine="numpy"), out="b", **keys)
    conclusion = concluded()
    assert (conclusion.methods, conclusion.other_engine) == (["cycDR", "cycP"], ["DR"])
    assert conclusion.sides[0].scores == {"cycDR": score(1, wins=0), "cycP": score(1, wins=0)}
    store(dr_takes(0.1, 0.1, 0.1, engine="numpy"), out="c", **KEYS)
    assert concluded("a", "c").sides == []
    assert "grid: Not compared with cycDR, which ran on another engine: DR." in compared("a", "c").words


def test_methods_meet_only_on_instances_that_both_have(store, concluded):
    def change(trial):
        if trial.trial == 0:
            return None if trial.method == "DR" or trial.sets == 2 else {"time_s": 100.0}
        return None if (trial.method, trial.sets) == ("DR", 2) else dr_takes(2.0, 2.0, 2.0)(trial)

    store(change, out="a", **KEYS)
    side = concluded("a", "a").sides[0]
    assert (side.cells, side.scores) == (2, {"cycDR": score(1, wins=2), "DR": score(2, wins=0)})


def test_methods_that_never_all_meet_win_nothing(store, concluded):
    gaps = {("DR", 0), ("cycP", 1)}
    methods = "[cycDR, DR, cycP]"
    store(lambda trial: None if (trial.method, trial.trial) in gaps else {}, out="a", trials=2, methods=methods)
    side = concluded("a", "a").sides[0]
    assert (side.cells, side.scores["DR"]) == (0, score(1, wins=0))


def test_a_method_that_always_timed_out_loses_and_has_no_ratio(store, concluded, compared):
    store(dr_takes(0.5, 0.5, 0.5), out="a", **KEYS)
    store(dr_takes(0.1, 0.1, 0.1, status="timeout", timeout=0.1), out="b", **KEYS)
    a, b = concluded().sides
    assert (a.scores["DR"], b.scores["DR"]) == (score(math.nan, wins=3), score(math.nan, wins=0))
    assert (a.solved_fewer, b.solved_fewer, b.winner) == ({}, {"DR": 3}, "cycDR")
    assert "| DR | 3 | – | – | 3 | 0 |" in compared().markdown


def test_an_instance_that_could_not_be_made_counts_against_no_method(store, concluded):
    unmade = {"status": "error", "note": "the problem failed: ValueError"}
    store(lambda trial: unmade if trial.trial == 0 else dr_takes(2.0, 2.0, 2.0)(trial), out="a", **KEYS)
    assert concluded("a", "a").sides[0].scores["cycDR"].wins == 3


def test_a_win_without_a_solution_is_pointed_out(store, concluded):
    store(dr_takes(2.0, 2.0, 2.0, status="max_iter"), out="a", **KEYS)
    store(dr_takes(0.5, 2.0, 4.0, status="max_iter"), out="b", **KEYS)
    assert [side.solved_fewer for side in concluded().sides] == [{}, {"DR": 3}]


def test_the_tables_are_pooled_and_the_paper_has_its_own_conclusion(store, concluded, compared, tmp_path):
    def add(name, **keys):
        store(lambda trial: {"time_s": 5.0} if trial.method == "DR" else {}, out="a", eps="1e-3", **PAPERS | keys)
        for path in (tmp_path / "a").glob("grid.*"):
            path.rename(path.with_name(path.name.replace("grid", name)))

    add("table1", problem="ball", N=10)
    add("table3", problem="sphere", N=10)
    conclusion = concluded("a", "paper")
    lead = (0.022 / 0.004 * 0.272 / 0.021) ** 0.5  # the first lines of Tables 1 and 3
    assert (conclusion.grid, conclusion.protocol) == ("table1+table3", "reconstructed")
    assert [side.scores["DR"] for side in conclusion.sides] == [score(5, wins=0), score(lead, wins=0)]

    result = compared("a", "paper")
    assert "table1+table3, reconstructed:" in result.words and result.words.count("reconstructed DR") == 1
    assert [group["grid"] for group in result.groups] == ["table1", "table1", "table3", "table3"]
    assert "Borwein" in (tmp_path / "cmp/tables/compare-methods-paper-a.tex").read_text(encoding="utf-8")
    add("table2", protocol="stated", methods="[cycDR, cycP]")
    assert "table2 stated cycP" in compared("a", "a").words
