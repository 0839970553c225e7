"""Whether the same method wins in both folders, and by how much."""

import pytest

KEYS = {"N": "[2, 3, 4]", "trials": 2}
PAPERS = {"n": 100, "N": "[10, 20]", "trials": 2, "protocol": "reconstructed"}


def dr_takes(*seconds, **changes):
    """DR takes these times for N = 2, 3, 4, and any other method 1 s."""
    return lambda trial: {"time_s": seconds[trial.sets - 2], **changes} if trial.method == "DR" else {}


def test_each_folder_gets_its_own_ratio_and_wins(store, compared, tmp_path):
    store(dr_takes(2.0, 4.0, 8.0), out="a", **KEYS)
    store(dr_takes(0.5, 6.0, 9.0), out="b", **KEYS)
    result = compared()
    answer = (
        "grid: The winner is the same, as cycDR wins 3 of 3 cells in a, and 2 in b. "
        "DR takes 4.00 times as long as cycDR in a, and 3.00 times in b."
    )
    _, overall, winner, *_ = result.printed.splitlines()
    assert overall.startswith("  Overall, b takes") and winner.strip() == answer
    assert answer in result.markdown and answer in result.latex
    assert "grid cycDR 3 baseline baseline 3 2 grid DR 3 4.00 3.00 0 1" in result.words
    assert "| Time over baseline a | Time over baseline b | Cells won a | Cells won b |" in result.markdown
    assert "| DR | 3 | 4.00 | 3.00 | 0 | 1 |" in result.markdown
    tabular = (tmp_path / "cmp/tables/compare-methods-b-a.tex").read_text(encoding="utf-8")
    assert r"DR & 3 & 4.00 & 3.00 & 0 & 1 \\" in " ".join(tabular.split())


@pytest.mark.parametrize(
    ("seconds", "expected"),
    [
        ((0.5, 0.5, 2.0), "The winner differs, as cycDR wins 3 of 3 cells in a, and DR wins 2 of 3 cells in b."),
        ((0.5, 1.0, 2.0), "The winner is open, as cycDR wins 3 of 3 cells in a, and no single method wins the most"),
    ],
    ids=["another winner", "a tie"],
)
def test_a_change_of_winner_is_said(store, compared, seconds, expected):
    store(dr_takes(2.0, 2.0, 2.0), out="a", **KEYS)
    store(dr_takes(*seconds), out="b", **KEYS)
    assert expected in compared().words


def test_a_tie_is_no_win(store, compared):
    store(out="a", **KEYS)
    assert "DR 3 1.00 1.00 0 0" in compared("a", "a").words


def test_the_baseline_is_the_first_folders(store, compared):
    store(dr_takes(2.0, 2.0, 2.0), out="a", methods="[DR, cycDR]", **KEYS)
    store(dr_takes(4.0, 4.0, 4.0), out="b", **KEYS)
    assert "cycDR takes 0.500 times as long as DR in a, and 0.250 times in b" in compared().words


@pytest.mark.parametrize("method", ["cycDR", "DR"])
def test_a_disturbed_time_decides_no_win(store, compared, method):
    def busy(trial):
        is_busy = trial.method == method and trial.sets > 2
        return dr_takes(2.0, 2.0, 2.0)(trial) | ({"cpu_s": 0.1} if is_busy else {})

    store(dr_takes(2.0, 2.0, 2.0), out="a", **KEYS)
    store(busy, out="b", **KEYS)
    words = compared().words
    assert "open, as cycDR wins 3 of 3 cells in a, and b has a disturbed time in 2 of 3 cells." in words
    assert "2.00 times as long as cycDR in a, and 2.00¶ times in b" in words
    assert "baseline baseline 3 1¶ grid DR 3 2.00 2.00¶ 0 0¶" in words


def test_no_conclusion_is_drawn_across_engines(store, compared):
    keys = KEYS | {"methods": "[cycDR, DR, cycP]"}
    store(dr_takes(0.1, 0.1, 0.1), out="a", **keys)
    store(dr_takes(0.1, 0.1, 0.1, engine="numpy"), out="b", **keys)
    words = compared().words
    assert "Not compared with cycDR, which ran on another engine: DR." in words
    assert "baseline baseline 0 0 grid cycP 3 1.00 1.00 0 0" in words and "0.100" not in words
    store(dr_takes(0.1, 0.1, 0.1, engine="numpy"), out="c", **KEYS)
    words = compared("a", "c").words
    assert "another engine: DR." in words and "winner" not in words and "Cells won" not in words


def test_methods_meet_only_on_instances_that_both_have(store, compared):
    def change(trial):
        if trial.trial == 0:
            return None if trial.method == "DR" or trial.sets == 2 else {"time_s": 100.0}
        return None if (trial.method, trial.sets) == ("DR", 2) else dr_takes(2.0, 2.0, 2.0)(trial)

    store(change, out="a", **KEYS)
    assert "baseline baseline 2 2 grid DR 2 2.00 2.00 0 0" in compared("a", "a").words


def test_methods_that_never_all_meet_win_nothing(store, compared):
    gaps = {("DR", 0), ("cycP", 1)}
    store(
        lambda trial: None if (trial.method, trial.trial) in gaps else {},
        out="a",
        trials=2,
        methods="[cycDR, DR, cycP]",
    )
    assert "grid DR 0 1.00 1.00 0 0" in compared("a", "a").words


def test_a_win_without_a_solution_is_pointed_out(store, compared):
    store(dr_takes(2.0, 2.0, 2.0), out="a", **KEYS)
    store(dr_takes(0.5, 0.5, 4.0, status="max_iter"), out="b", **KEYS)
    words = compared().words
    assert "DR wins 2 of 3 cells in b, but DR solved fewer trials than another method in 3 cells of b." in words
    assert "in a, and 1.00† times in b." in words


def test_the_tables_are_pooled_in_the_terminal_and_the_paper_has_its_own_conclusion(store, compared, tmp_path):
    def add(name, **keys):
        store(lambda trial: {"time_s": 5.0} if trial.method == "DR" else {}, out="a", eps="1e-3", **PAPERS | keys)
        for path in (tmp_path / "a").glob("grid.*"):
            path.rename(path.with_name(path.name.replace("grid", name)))

    add("table1", problem="ball", N=10)
    add("table3", problem="sphere", N=10)
    result = compared("a", "paper")
    lead = (0.022 / 0.004 * 0.272 / 0.021) ** 0.5  # the first lines of Tables 1 and 3
    assert "cycDR wins 2 of 2 cells in a, and 2 in paper" in result.words
    assert f"DR takes 5.00 times as long as cycDR in a, and {lead:.2f} times in paper" in result.words
    assert "table1+table3 reconstructed DR 2" in result.words and "table1 reconstructed" not in result.words
    assert [group["grid"] for group in result.groups] == ["table1", "table1", "table3", "table3"]
    assert "Borwein" in (tmp_path / "cmp/tables/compare-methods-paper-a.tex").read_text(encoding="utf-8")
    add("table2", protocol="stated", methods="[cycDR, cycP]")
    assert "table2 stated cycP" in compared("a", "a").words
