"""Notices about instances whose number of sets the config does not show."""

import pytest

PROBLEMS = """
from cycdr.solvers import Ball

def fixed(n, N, rng, sets):
    return [Ball([0] * n, 1)] * sets, [5] * n

def line(text, rng):
    return fixed(1, 0, rng, int(text))
"""


@pytest.fixture
def notices(study, capsys):
    def notices(**keys):
        study.write("p.py", PROBLEMS)
        study.update(n=3, engine="numpy", max_iter=2, **keys)
        return [line for line in capsys.readouterr().err.splitlines() if line.startswith("cycdr: notice: ")]

    return notices


def test_another_number_of_sets_than_the_configs_gets_one_notice(notices):
    [line] = notices(problem={"name": "p.py:fixed", "sets": 7}, N=[3, 4, 7])
    assert "grid: fixed(sets=7) returned 7 sets for n = 3 and N = 3." in line


def test_the_right_number_gets_none(notices):
    assert notices(problem=[{"name": "p.py:fixed", "sets": 7}, "ball"], N=7) == []


@pytest.mark.parametrize(("N", "method", "expected"), [(3, "DR", 1), (2, "CRM", 1), (3, "cycP", 0)])
def test_a_problem_with_two_sets_gets_the_notice_of_the_two_set_forms_once(notices, N, method, expected):
    lines = notices(problem={"name": "p.py:fixed", "sets": 2}, N=N, methods=method)
    assert sum("twoSet" in line for line in lines) == expected


@pytest.mark.parametrize(("text", "expected"), [("3\n2\n", 1), ("3\n4\n", 0)], ids=["two sets", "more"])
def test_a_file_can_get_only_the_notice_of_two_sets(study, notices, text, expected):
    study.write("cases.txt", text)
    lines = notices(problem={"name": "p.py:line", "files": "cases.txt", "split": "lines"}, methods="DR")
    assert ["twoSetDR" in line for line in lines] == [True] * expected
