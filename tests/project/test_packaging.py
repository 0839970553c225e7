import os
import platform
import re
import shutil
import subprocess
import sys
from importlib import metadata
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


@pytest.fixture
def clone(tmp_path):
    """A clone with a stand-in for its .venv. Each of its interpreters prints a word for what it is."""
    clone = tmp_path / "my clone"
    (clone / ".venv/bin").mkdir(parents=True)
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / name, clone)
    (clone / ".venv/bin/pip").write_text(f'#!/bin/sh\n\'\'\'exec\' "{clone}/.venv/bin/python3" "$0" "$@"\n')
    (clone / ".venv/pyvenv.cfg").write_text(f"executable = {tmp_path}/same\n")
    for path, identity in (
        (clone / ".venv/bin/python", "old"),
        (tmp_path / "same", "old"),
        (tmp_path / "other", "new"),
    ):
        path.write_text(f"#!/bin/sh\necho {identity}\n")
        path.chmod(0o755)
    return clone


def commands(clone, *arguments):
    """What make would run."""
    return subprocess.check_output(["make", "-n", *arguments], cwd=clone, env={"PATH": os.environ["PATH"]}, text=True)


def test_make_starts_anew_only_for_another_interpreter(clone):
    def anew(*variables):
        return "venv --clear" in commands(clone, "quick", *variables)

    assert [anew(), anew("PYTHON=../same"), anew("PYTHON=../other")] == [False, False, True]


@pytest.mark.parametrize("relocate", [shutil.copytree, shutil.move], ids=["copied", "moved"])
def test_make_sets_a_relocated_clone_up_again_with_the_same_interpreter(clone, tmp_path, relocate):
    (clone / ".venv/base").touch()
    assert "pip install" not in commands(clone, "quick")
    relocate(clone, tmp_path / "elsewhere")
    planned = commands(tmp_path / "elsewhere", "quick")
    assert f"'{tmp_path}/same' -m venv --clear" in planned and "pip install" in planned


def test_a_link_to_a_clone_is_no_move(clone, tmp_path):
    (tmp_path / "link").symlink_to(clone)
    assert "venv --clear" not in commands(tmp_path / "link", "quick")


def test_only_on_request_make_installs_the_pinned_versions_also_into_a_finished_venv(clone):
    assert "--constraint" not in commands(clone, "quick")
    (clone / ".venv/base").touch()
    assert "pip install" not in commands(clone, "quick", "PINNED=0")
    planned = commands(clone, "quick", "PINNED=1")
    assert "--constraint results/reference/constraints.txt" in planned and "venv --clear" not in planned


@pytest.mark.slow
def test_the_reference_gets_the_tables_latex_and_plain_versions(clone):
    (clone / ".venv/bin/python").write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n')
    built = ["a.csv", "a.manifest.json", "a.md", "a.tex", "index.html", *(f"table{k}.tex" for k in range(1, 5))]
    script = f"#!/bin/sh\nmkdir -p build/reference; cd build/reference; touch {' '.join(built)}"
    (clone / ".venv/bin/cycdr").write_text(script)
    (clone / ".venv/bin/cycdr").chmod(0o755)
    (clone / ".venv/base").touch()
    subprocess.run(["make", "reference"], cwd=clone, env={"PATH": os.environ["PATH"]}, check=True)
    copied = {path.name for path in (clone / "results/reference").iterdir()}
    assert copied == {*built, "constraints.txt"} - {"a.tex", "index.html"}
    assert (clone / "build/reference/index.html").exists()
    heading, *lines = (clone / "results/reference/constraints.txt").read_text().splitlines()
    assert heading.startswith(f"# For Python {platform.python_version()} on ")
    assert f"numpy=={metadata.version('numpy')}" in lines
    assert all(re.fullmatch(r"(?!cycdr)[\w.-]+==[\w.]+", line) for line in lines)
