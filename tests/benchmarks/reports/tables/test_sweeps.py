import pytest

from cycdr.benchmarks.reports.analysis.sections import sections
from cycdr.benchmarks.reports.analysis.sweeps import sweeps
from cycdr.benchmarks.reports.tables.sweeps import sweep_table
from cycdr.benchmarks.reports.tables.table import Bold

PROBLEM = "{name: p.py:lines, angle: !sweep [0.5, 0.1]}"


def tables(store, tmp_path, change, **keys):
    (tmp_path / "p.py").write_text("def lines(n, N, rng, angle): ...")
    found = sweeps(sections(store(change, **{"problem": PROBLEM, "trials": 3} | keys)))
    return {sweep.name: sweep_table(sweep) for sweep in found}


def starred(table, heading):
    return ["*" * isinstance(cell, Bold) + cell for cell in (row[table.headings.index(heading)] for row in table.rows)]


def test_a_swept_problem_has_a_line_for_each_value_and_columns_for_each_method(store, tmp_path):
    def change(trial):
        scale = {"cycDR": 10 if "0.5" in trial.problem else 90, "DR": 20}[trial.method]
        return {"iterations": scale * 2**trial.trial}

    [(name, table)] = tables(store, tmp_path, change).items()
    assert (name, table.label) == ("stated-lines-by-angle-1e-6-n6-N2-sweep", f"grid-{name}")
    assert table.groups == [("", 1), ("cycDR", 3), ("DR", 3)] and starred(table, "angle") == ["0.5", "0.1"]
    assert (starred(table, "cycDR iterations"), starred(table, "DR iterations")) == (["*20", "180"], ["40", "*40"])
    assert "Partial" not in table.caption


def test_a_method_that_solves_fewer_shows_it_and_is_not_bold(store, tmp_path):
    def change(trial):
        capped = {"status": "max_iter", "iterations": 1000} if trial.trial == 0 and "0.1" in trial.problem else {}
        return {"iterations": 2} | capped if trial.method == "DR" else {}

    [table] = tables(store, tmp_path, change).values()
    assert (starred(table, "DR solved"), starred(table, "DR iterations")) == (["3/3", "2/3"], ["*2", "2"])


def test_a_fixed_budget_shows_the_violation_and_each_cell_has_its_table(store, tmp_path):
    found = tables(store, tmp_path, lambda trial: {"status": "max_iter", "violation": 1e-30}, eps=0, N=[2, 3])
    assert list(found) == [f"stated-lines-by-angle-0-n6-N{N}-sweep" for N in (2, 3)]
    assert [starred(table, "DR violation") for table in found.values()] == [["1.00e-30"] * 2] * 2


@pytest.mark.parametrize("noises", [[1, 0], [0, 1]], ids=["consistent last", "consistent first"])
@pytest.mark.parametrize(
    ("eps", "heading", "counts"),
    [("1e-6", "solved or converged", {0: "2/3", 1: "0/3"}), (0, "solved", {0: "2/3", 1: "–"})],
    ids=["a tolerance", "a fixed budget"],
)
def test_each_line_counts_successes_by_its_own_goal(store, tmp_path, noises, eps, heading, counts):
    def change(trial):
        succeeds = "noise=0" in trial.problem and trial.trial > 0
        return {"violation": 1e-9} if succeeds else {"status": "max_iter", "violation": 1.0}

    problem = f"{{name: localisation, noise: !sweep {noises}}}"
    [table] = tables(store, tmp_path, change, problem=problem, stop="violation", eps=eps).values()
    assert starred(table, f"DR {heading}") == [counts[noise] for noise in noises]
