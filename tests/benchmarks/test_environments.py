"""Notebooks, batch jobs and other systems. What this machine lacks is mocked."""

import os

import pytest


@pytest.mark.parametrize(
    ("variables", "engine"),
    [
        ({"MPLBACKEND": "module://matplotlib_inline.backend_inline"}, "numba"),
        ({"MPLBACKEND": "inline", "NUMBA_DISABLE_JIT": "1"}, "numpy"),
    ],
)
def test_a_run_works_with_inherited_variables(project, variables, engine):
    process = project.spawn("run", project.config(n=6, N=2), "--out", "out", env=os.environ | variables)
    errors = process.communicate()[1]
    assert process.returncode == 0, errors
    assert {row["engine"] for row in project.rows()} == {engine}
    assert list(project.path.glob("out/plots/grid/*.pdf"))
