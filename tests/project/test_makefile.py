"""make, in a clone with a real environment. Stand-ins for pip and cycdr print their arguments."""

import os
import platform
import re
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest

from cycdr.benchmarks.core.machine import this_machine

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
PYTHON3 = f"""
[ "$2" = venv ] && set -- "$@" --without-pip
exec "{Path(sys.executable).resolve()}" "$@"
"""
ANOTHER_PYTHON = """
case "$2" in *base_prefix*) echo another ;; *) exec python3 "$@" ;; esac
"""


def write_script(path, text):
    path.unlink(missing_ok=True)  # it may be a link to the real Python
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


class Clone:
    def __init__(self, top):
        self.path = top / "my clone"
        (self.path / "results/reference").mkdir(parents=True)
        (self.path / "scripts").mkdir()
        for name in ("Makefile", "pyproject.toml", "results/reference/constraints.txt", "scripts/results_folder.py"):
            shutil.copy(ROOT / name, self.path / name)
        tools = top / "tools"
        tools.mkdir()
        write_script(tools / "python3", PYTHON3)
        write_script(tools / "another-python", ANOTHER_PYTHON)
        (tools / "pip.py").write_text("import sys; print('PIP', *sys.argv[1:])")
        self.variables = {"PATH": f"{tools}:{os.environ['PATH']}", "PYTHONPATH": str(tools)}

    @property
    def venv(self):
        return self.path / ".venv"

    def run(self, *command, status=0):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        result = subprocess.run(command, cwd=self.path, env=self.variables, **options)
        assert result.returncode == status, result.stdout
        return result.stdout

    def set_up(self, *variables, status=0):
        return self.run("make", ".venv/base", *variables, status=status)


@pytest.fixture
def clone(tmp_path):
    return Clone(tmp_path)


def copy_clone(clone):
    clone.path = shutil.copytree(clone.path, clone.path.with_name("copy"), symlinks=True)


def move_clone(clone):
    clone.path = clone.path.rename(clone.path.with_name("moved"))


def remove_python(clone):
    (clone.venv / "bin/python").unlink()
    (clone.venv / "bin/python").symlink_to("removed")


def upgrade_python(clone):
    [packages] = clone.venv.glob("lib/python*")
    packages.rename(packages.with_name("python3.0"))


def choose_another_python(clone):
    clone.variables["PYTHON"] = "another-python"


def put_venv_behind_a_link(clone):
    clone.venv.symlink_to(clone.venv.rename(clone.path.with_name("scratch")))


def enter_through_a_link(clone):
    link = clone.path.with_name("link")
    link.symlink_to(clone.path)
    clone.path = link
    clone.variables["PWD"] = str(link)


def choose_the_same_python(clone):
    clone.variables["PYTHON"] = sys.executable


each_fault = pytest.mark.parametrize(
    "spoil", [copy_clone, move_clone, remove_python, upgrade_python, choose_another_python]
)


@each_fault
@pytest.mark.parametrize("linked", [False, True], ids=["folder", "link"])
def test_make_sets_its_own_environment_up_again(clone, spoil, linked):
    clone.variables["PYTHON"] = "python3"  # the stand-in, which is quick
    clone.set_up()
    (clone.venv / "old").touch()
    if linked:
        put_venv_behind_a_link(clone)
    spoil(clone)
    printed = clone.set_up()
    assert "setting it up again" in printed and "PIP install" in printed
    assert not (clone.venv / "old").exists() and clone.venv.is_symlink() == linked
    assert (clone.venv / "links/cycdr/solvers").resolve() == clone.path / "solvers"
    del clone.variables["PYTHON"]
    assert "PIP" not in clone.set_up()


@each_fault
def test_make_uses_an_environment_of_the_users_and_never_empties_it(clone, spoil):
    clone.run("python3", "-m", "venv", ".venv")
    (clone.venv / "mine").touch()
    assert "PIP install" in clone.set_up()
    spoil(clone)
    [remedy] = re.findall("Type `(.*)`", clone.set_up(status=2))
    clone.run(*remedy.split())
    assert "PIP install" in clone.set_up()
    assert (clone.path / ".venv-old/mine").exists()


@pytest.mark.parametrize("change", [put_venv_behind_a_link, enter_through_a_link, choose_the_same_python])
def test_other_paths_to_the_same_files_change_nothing(clone, change):
    clone.set_up()
    change(clone)
    assert "up to date" in clone.set_up()


@pytest.mark.parametrize("exists", [True, False], ids=["empty folder", "no folder"])
def test_a_new_environment_goes_where_the_link_points(clone, tmp_path, exists):
    if exists:
        (tmp_path / "scratch").mkdir()
    clone.venv.symlink_to("../scratch")
    clone.set_up()
    assert clone.run(".venv/bin/python", "-c", "import sys; print(sys.prefix != sys.base_prefix)") == "True\n"
    assert (tmp_path / "scratch/pyvenv.cfg").exists()


def test_a_folder_of_hidden_files_is_not_taken_for_empty(clone):
    clone.venv.mkdir()
    (clone.venv / ".mine").touch()
    clone.set_up(status=2)
    assert os.listdir(clone.venv) == [".mine"]


def test_a_moved_clone_keeps_its_interpreter(clone):
    clone.set_up()
    move_clone(clone)
    assert f"'{Path(sys.executable).resolve()}' -m venv" in clone.set_up("--dry-run")


def test_only_on_request_make_installs_the_pinned_versions_also_into_a_finished_venv(clone):
    assert "--constraint" not in clone.set_up()
    assert "PIP" not in clone.set_up("PINNED=0")
    printed = clone.set_up("PINNED=1")
    assert "--only-binary :all: --constraint results/reference/constraints.txt" in printed and "-m venv" not in printed


def test_the_real_pip_is_added_ignores_user_true_and_says_which_python_has_the_pinned_wheels(clone):
    clone.run("python3", "-m", "venv", ".venv")  # without pip, as uv makes it
    del clone.variables["PYTHONPATH"]
    clone.variables |= {"PIP_USER": "true", "PIP_NO_INDEX": "true", "PIP_CONFIG_FILE": os.devnull}
    printed = clone.set_up("PINNED=1", status=2)
    assert "No matching distribution" in printed  # so pip ran, and got as far as looking for wheels
    heading = (ROOT / "results/reference/constraints.txt").read_text().splitlines()[0]
    assert f"have wheels for {heading.removeprefix('# For ')}. Choose that Python" in printed


@pytest.fixture
def installed(clone):
    """A clone whose environment has cycdr's library, and a command that only prints its arguments."""
    clone.set_up()
    del clone.variables["PYTHONPATH"]
    write_script(clone.venv / "bin/python", f'exec "{sys.executable}" "$@"')
    write_script(clone.venv / "bin/cycdr", 'printf "<%s>" "$@"; echo')
    return clone


@pytest.mark.parametrize(
    ("target", "variable", "folder"),
    [
        pytest.param("tables", "ARGS=--jobs 1", None, id="default"),
        ("tables", "ARGS=--jobs 1 --machine lab", "results/lab"),
        ("tables", "ARGS=--machine='My Lab'", "results/my-lab"),
        ("tables", "ARGS=--out elsewhere --machine lab", "elsewhere"),
        ("tables", "ARGS=--scheduler ADDRESS", "results/cluster"),
        ("tables", "OUT=my results", "my results"),
        ("ellipsoids", "ARGS=--machine lab", "results/lab"),
        ("verify", "ARGS=--machine lab", "results/lab"),
    ],
)
def test_make_verifies_the_folder_that_the_run_writes(installed, target, variable, folder):
    printed = installed.run("make", target, variable)
    assert printed.splitlines()[-1] == f"<verify><{folder or this_machine().folder}>"


def test_a_dry_run_verifies_nothing(installed):
    printed = installed.run("make", "tables", "ARGS=--dry-run")
    assert "<--dry-run>" in printed and "verify" not in printed


def test_the_reference_gets_the_latex_of_the_replication_and_plain_versions_and_git_keeps_them(installed):
    kept = ["a.csv", "a.manifest.json", "a.md", "verify.tex", *(f"table{k}.tex" for k in range(1, 5))]
    script = f"mkdir -p build/reference; cd build/reference; touch a.tex index.html {' '.join(kept)}"
    write_script(installed.venv / "bin/cycdr", script)
    installed.run("make", "reference")
    reference = installed.path / "results/reference"
    assert set(os.listdir(reference)) == {*kept, "constraints.txt"}
    assert (installed.path / "build/reference/index.html").exists()

    shutil.copy(ROOT / ".gitignore", installed.path)
    installed.run("git", "init", "--quiet")
    not_ignored = installed.run("git", "-C", reference, "ls-files", "--others", "--exclude-standard")
    assert set(not_ignored.split()) == {*kept, "constraints.txt"}

    heading, *lines = (reference / "constraints.txt").read_text().splitlines()
    assert heading.startswith(f"# For Python {platform.python_version()} on ")
    assert f"numpy=={metadata.version('numpy')}" in lines
    assert all(re.fullmatch(r"(?!cycdr)[\w.-]+==[\w.]+", line) for line in lines)
