import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.slow
def test_an_installed_copy_runs_a_shipped_config_from_any_folder(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "results", "*.egg-info", "__pycache__"))
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([*pip, "--target", site, source], check=True)
    assert {path.name for path in site.iterdir() if "dist-info" not in path.name} == {"cycdr", "bin"}
    for folder in ("solvers", "benchmarks", "configs"):
        for path in (source / folder).rglob("*.*"):
            assert (site / "cycdr" / path.relative_to(source)).exists()
    code = "import cycdr.benchmarks.cli as cli; print(cli.__file__); raise SystemExit(cli.main())"
    command = [sys.executable, "-c", code, "run", "table1", "--dry-run"]
    printed = subprocess.check_output(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)}, text=True)
    assert str(site) in printed
    assert "table1: 1760 trials to do" in printed
