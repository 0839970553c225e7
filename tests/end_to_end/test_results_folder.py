"""A results folder that is in use, damaged or somebody else's."""

import dataclasses
import errno
import json
import shutil
from pathlib import Path

import pytest

from cycdr.benchmarks.store.lock import locked
from cycdr.benchmarks.store.stored import load_results


def test_a_folder_in_use_is_refused(project):
    with locked(project.path / "out"):
        second = project.spawn("run", project.config(), "--out", "out")
        assert "another run is using out" in second.communicate()[1]
    assert second.returncode == 2


def test_another_machines_folder_is_refused_whole(project):
    project.run("--machine", "theirs")
    before = project.rows()
    assert "--machine 'theirs'" in project.run("--fresh", status=2).err
    assert "another machine" in project.run(name="other", status=2).err
    manifest = project.path / "out/grid.manifest.json"
    content = json.loads(manifest.read_text())
    content["machines"][0]["cpu"] = "Xeon E5440"
    manifest.write_text(json.dumps(content))
    assert "Xeon E5440" in project.run("--machine", "theirs", status=2).err
    assert project.rows() == before


def test_a_folder_with_the_grids_of_two_machines_names_the_files_to_move(project):
    for machine, name in (("desk", "a"), ("desk", "b"), ("laptop", "c")):
        project.cycdr("run", project.config(name, curves=True), "--out", machine, "--machine", machine)
        shutil.copytree(project.path / machine, project.path / "out", dirs_exist_ok=True)
    refusal = project.run("--machine", "laptop", name="c", curves=True, status=2).err
    assert "move a.*, b.* to another folder, with any such files in curves/" in refusal and "--machine" not in refusal
    for pattern in ("a.*", "b.*", "curves/a.*", "curves/b.*"):
        for path in (project.path / "out").glob(pattern):
            path.unlink()
    assert "c: 0 trials to do" in project.run("--machine", "laptop", name="c", curves=True).out


def test_without_flock_a_run_works(project, monkeypatch):
    def refuse(*args):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("fcntl.flock", refuse)
    project.run()
    assert len(project.rows()) == 16 and not (project.path / "out/.cycdr-claim").exists()


def test_a_csv_that_another_program_holds_is_named_and_no_row_is_lost(project, excel):
    project.run(engine="numpy")
    before = project.rows()
    excel.add("grid.csv")
    assert "grid.csv seems to be open in another program" in project.run(engine="numpy", trials=1, status=2).err
    assert project.rows() == before
    excel.clear()
    assert "0 trials to do" in project.run(engine="numpy").out


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        pytest.param(
            lambda path: path.write_text(json.dumps({"format_version": 99})), "newer than this cycdr", id="newer"
        ),
        pytest.param(lambda path: path.write_text("{"), "damaged", id="cut short"),
        pytest.param(lambda path: path.write_text("[]"), "damaged", id="a list"),
        pytest.param(lambda path: path.unlink(), "manifest.json beside it", id="missing"),
    ],
)
def test_a_bad_manifest_is_refused_and_nothing_is_overwritten(project, damage, cause):
    project.run()
    before = project.rows()
    damage(project.path / "out/grid.manifest.json")
    assert cause in project.run("--fresh", status=2).err
    assert cause in project.cycdr("report", "out").err
    assert project.rows() == before


def test_each_row_names_its_software_and_a_mix_is_warned_of(project):
    project.run(N=2)
    [stored] = load_results(Path("out"))
    [setup] = stored.setups
    stored.setups = [older := dataclasses.replace(setup, software=setup.software | {"numba": "0.1"})]
    project.write("out/grid.manifest.json", stored.manifest())
    project.edit(lambda row: {"setup": older.id})
    assert f"mixes times from numba 0.1 and {setup.software['numba']}." in project.run(N=[2, 4]).err
    assert {(row["sets"], row["setup"]) for row in project.rows()} == {("2", older.id), ("4", setup.id)}
    assert "mixes" not in project.run(N=4).err
