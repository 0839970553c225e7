"""What sets Tables 1-4 apart from the tables of any other grid."""

import dataclasses
from pathlib import Path

import pytest
import yaml

from cycdr.benchmarks.config.grids import load_grid
from cycdr.benchmarks.published.borwein_tam import table_number
from cycdr.benchmarks.site.grid_report import GridReport

CONFIGS = Path(__file__).parents[3] / "configs"
TABLE_1 = yaml.safe_load((CONFIGS / "table1.yaml").read_text())
BOTH = "[stated, reconstructed]"


def first_trial_only(trial):
    return {} if (trial.dim, trial.sets, trial.trial) == (100, 10, 0) else None


def test_the_shipped_configs_are_the_papers_tables():
    names = ["table1", "table2", "table3", "table4", "quick"]
    assert [table_number(load_grid(CONFIGS / f"{name}.yaml")) for name in names] == [1, 2, 3, 4, None]


def test_a_papers_table_has_its_title_and_comes_before_its_summary(store):
    tables = GridReport(store(first_trial_only, **TABLE_1)).tables
    assert [table.title for table in tables.values()] == [
        "Table 1: balls, ε = 10⁻³, stated protocol",
        "Table 1: balls, ε = 10⁻³, reconstructed protocol",
        "Table 1: balls, ε = 10⁻³, stated protocol (summary)",
        "Table 1: balls, ε = 10⁻³, reconstructed protocol (summary)",
    ]
    assert tables["stated-ball-1e-3-cells"].label == "grid-stated-ball-1e-3"


@pytest.mark.parametrize(
    "edit",
    [
        {"N": [*TABLE_1["N"], 30]},
        {"n": 100},
        {"eps": "1e-4"},
        {"trials": 5},
        {"seed": 1},
        {"max_iter": 999},
        {"timeout": 5},
        {"protocol": "stated"},
        {"problem": "{name: sphere, label: ball}"},
        {"methods": "[{name: DR, label: cycDR}, {name: cycDR, label: DR}]"},
    ],
    ids=lambda edit: next(iter(edit)),
)
def test_an_edited_config_does_not_pass_for_the_papers_table(store, edit):
    stored = store(first_trial_only, **TABLE_1 | edit)
    stored.grid = dataclasses.replace(stored.grid, name="table1")
    for table in GridReport(stored, in_paper=True).tables.values():
        assert table.title.startswith("table1 (edited, not the paper's table): ")


def test_each_protocol_says_whether_it_matches_the_paper_and_points_to_no_other_table(store):
    tables = list(GridReport(store(problem="[ball, sphere]", protocol=BOTH)).tables.values())
    for stated, reconstructed, problem in [(*tables[:2], "balls"), (*tables[2:4], "spheres")]:
        assert stated.title == f"grid: {problem}, ε = 1e-6, stated protocol"
        assert "It is the reconstructed protocol that matches" in stated.introduction
        assert reconstructed.title == f"grid: {problem}, ε = 1e-6, reconstructed protocol"
        assert "is the one that matches" in reconstructed.introduction
        assert "table" not in stated.introduction + reconstructed.introduction


def test_a_grid_with_one_protocol_explains_it_and_a_study_does_not(store):
    [table, _] = GridReport(store(n=100, N=10), in_paper=True).tables.values()
    assert table.introduction.startswith("The stated protocol")
    assert [table.introduction for table in GridReport(store(out="study")).tables.values()] == ["", ""]


def test_only_the_papers_experiment_leaves_out_the_count_of_solved_trials(store):
    def change(trial):
        return {"status": "max_iter"} if trial.method == "DR" and trial.trial < 3 else {}

    study = GridReport(store(change)).tables["stated-sphere-1e-6-cells"]
    assert (study.headings[2:4], study.rows[0][2:4]) == (["Solved cycDR", "Solved DR"], ["10/10", "7/10"])
    papers = GridReport(store(change, protocol=BOTH)).tables["stated-sphere-1e-6-cells"]
    assert [group for group, _ in papers.groups] == ["", "Iterations", "Time (ms)", "Error"]
