"""Notebooks, batch jobs and other systems. What this machine lacks is mocked."""

import os
import subprocess
from importlib import metadata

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


def test_a_worker_ends_with_its_parent_though_getppid_never_changes(project):
    parent = project.spawn("-c", "input()", program="python", stdin=subprocess.PIPE)
    code = f"import os; from cycdr.benchmarks.run.lifetime import serve; os.getppid = lambda: {parent.pid}"
    code += f"; serve({parent.pid}); print(flush=True); import time; time.sleep(600)"
    worker = project.spawn("-c", code, program="python")
    worker.stdout.readline()
    assert worker.poll() is None
    parent.kill()
    assert worker.wait(timeout=60) == 1


def test_the_version_is_printed(project):
    assert project.spawn("--version").communicate()[0] == f"cycdr {metadata.version('cycdr')}\n"
