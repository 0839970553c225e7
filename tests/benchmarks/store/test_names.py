"""A name that a paper uses stays with its experiment."""

import json
from pathlib import Path

import pytest

from cycdr.benchmarks.core.errors import UserError
from cycdr.benchmarks.store.names import assign_slugs
from cycdr.benchmarks.store.stored import load_results


@pytest.fixture
def names(store, tmp_path):
    def names(shifts, out="out"):
        (tmp_path / "p.py").write_text("def p(n, N, rng, shift): ...")
        stored = store(problem=f"{{name: p.py:p, shift: !sweep {shifts}}}", trials=1, out=out)
        return {problem.parameters["shift"]: stored.names["problems"][problem.label] for problem in stored.grid.problem}

    return names


def edit_manifest(tmp_path, **changes):
    path = tmp_path / "out/grid.manifest.json"
    path.write_text(json.dumps(json.loads(path.read_bytes()) | changes))


@pytest.mark.parametrize("out", ["out", "another"], ids=["in its folder", "in a new folder"])
def test_a_sweep_that_grows_keeps_its_names(names, out):
    before, after = names([-1, 1]), names([-2, -1, 1], out)
    assert before.items() < after.items() and len(set(after.values())) == 3 and after[-2] == "p-shift-2"


def test_a_new_folder_gets_the_suffixes_that_earlier_releases_gave():
    [released] = load_results(Path(__file__).parents[1] / "fixtures/format4")
    assert assign_slugs(released.grid, {}) == released.names
    assert released.names["problems"]["pair(shift=1)"] == "pair-shift-1_0975519a"


def test_a_name_is_not_given_again_after_its_problem_has_left(names):
    assert names([1]) == {1: "p-shift-1"}
    assert names([-1])[-1] != "p-shift-1"
    assert names([-1, 1])[1] == "p-shift-1"


def test_the_numbered_names_of_an_older_release_stay(names, tmp_path):
    names([-1, 1])
    edit_manifest(tmp_path, format_version=3, names=None)
    assert names([-2, -1, 1]) == {-2: "p-shift-2", -1: "p-shift-1_1", 1: "p-shift-1_2"}


def test_a_name_in_a_manifest_cannot_lead_out_of_the_folder(names, tmp_path):
    names([1])
    edit_manifest(tmp_path, names={"problems": {"p(shift=1)": "../../x"}})
    with pytest.raises(UserError, match="damaged.*cannot be part of a file's name"):
        load_results(tmp_path / "out")
