"""What a built-in problem declares is what its function returns."""

import pytest

from cycdr.benchmarks.problems.declarations import FAMILIES
from cycdr.benchmarks.problems.instance import checked_instance
from cycdr.solvers.engines.compiled.pack import Pack

# A file for each built-in problem that reads one.
FILES = {"mps": "NAME\nROWS\n G sum\nCOLUMNS\n x sum 1\n y sum 1\nRHS\n b sum 2\nENDATA\n"}


@pytest.mark.parametrize("name", FAMILIES)
def test_a_built_in_problem_has_a_truth_and_compiles_just_if_it_says_so(name, rng, tmp_path):
    declared = FAMILIES[name]
    if declared.survey:
        (tmp_path / "file").write_text(FILES[name], encoding="utf-8")
        case = checked_instance(declared.function(tmp_path / "file", rng))
    else:
        case = checked_instance(declared.function(4, 3, rng))
    assert declared.has_truth == (case.truth is not None)
    assert declared.compiles == isinstance(case.sets, Pack)
    assert case.test is None  # a config refuses `stop: test` for every built-in problem
