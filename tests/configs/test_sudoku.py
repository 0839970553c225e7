import itertools
import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array

from cycdr.configs.sudoku import puzzle
from cycdr.solvers import solve

ROOT = Path(__file__).parents[2]
PUZZLES = (ROOT / "configs/sudoku.txt").read_text().splitlines()[1:]


def rules():
    """For rows, columns, boxes and cells: an 81 x 729 matrix whose product with a valid x is all ones."""
    matrices = np.zeros((4, 9, 9, 729))
    for place, (i, j, k) in enumerate(itertools.product(range(9), repeat=3)):
        for rule, group in enumerate([(i, k), (j, k), (i // 3 * 3 + j // 3, k), (i, j)]):
            matrices[rule, *group, place] = 1
    return matrices.reshape(4, 81, 729)


RULES = rules()


def integer_solution(line, other_than=None):
    """By HiGHS, which shares nothing with the generator or the sets. None if there is no solution."""
    clues = np.array([cell == digit for cell in line for digit in "123456789"], float)
    constraints = [LinearConstraint(csr_array(RULES.reshape(-1, 729)), 1, 1)]
    if other_than is not None:
        constraints.append(LinearConstraint(other_than.ravel(), ub=80))
    found = milp(np.zeros(729), integrality=1, bounds=(clues, 1), constraints=constraints)
    assert found.status in (0, 2)  # solved, or proved infeasible
    return None if found.status else found.x.round().reshape(9, 9, 9)


@pytest.mark.slow
def test_each_shipped_puzzle_has_one_solution_which_passes_its_test(rng):
    assert len(set(PUZZLES)) == 50
    for line in PUZZLES:
        solution = integer_solution(line)
        assert integer_solution(line, other_than=solution) is None
        case = puzzle(line, rng)
        assert case.test(solution) and all((C.project(solution) == solution).all() for C in case.sets)


@pytest.mark.slow
def test_the_puzzles_are_the_generators_and_need_their_clues():
    line = runpy.run_path(str(ROOT / "scripts/make_sudokus.py"))["minimal_puzzle"](0)
    assert line == PUZZLES[0]
    solution = integer_solution(line)
    for cell in [cell for cell in range(81) if line[cell] != "."][:5]:
        assert integer_solution(f"{line[:cell]}.{line[cell + 1 :]}", other_than=solution) is not None


def test_each_projection_is_the_nearest_point(rng):
    """All points of such a set have one norm, so the nearest to x has the largest inner product with x."""
    x = rng.standard_normal((9, 9, 9))
    *sets, clues = puzzle("5" + "." * 80, rng).sets
    for C, rule in zip(sets, RULES, strict=True):
        best = milp(-x.ravel(), integrality=1, bounds=(0, 1), constraints=LinearConstraint(rule, 1, 1))
        assert (C.project(x).ravel() == best.x.round()).all()
    assert np.argwhere(clues.project(x) != x).tolist() == [[0, 0, 4]] and clues.project(x)[0, 0, 4] == 1


def test_the_test_needs_every_rule_and_the_clues(rng):
    solution, empty = integer_solution(PUZZLES[0]), puzzle("0" * 81, rng)
    relabelled = np.roll(solution, 1, axis=2)
    assert empty.test(relabelled) and not puzzle(PUZZLES[0], rng).test(relabelled)
    bad_rows, bad_boxes = solution.copy(), np.eye(9)[np.add.outer(range(9), range(9)) % 9]
    bad_rows[[0, 1], 0] = solution[[1, 0], 0]
    assert not any(map(empty.test, [bad_rows, bad_rows.transpose(1, 0, 2), bad_boxes]))


@pytest.mark.parametrize("method", ["DR", "cycDR", "cycP"])
def test_every_method_can_pass_the_test_from_a_start_near_the_solution(method, rng):
    solution = integer_solution(PUZZLES[0])
    case = puzzle(" ".join(PUZZLES[0]), rng)
    result = solve(case.sets, solution + 0.3 * case.x0, method, stop=case.test)
    assert result.status == "converged" and (result.solution.argmax(axis=2) == solution.argmax(axis=2)).all()


@pytest.mark.parametrize("line", ["123", "x" * 81, "1" * 82], ids=["short", "letters", "long"])
def test_a_line_that_is_no_puzzle_is_named(line, rng):
    with pytest.raises(ValueError, match="81 digits or dots"):
        puzzle(line, rng)
