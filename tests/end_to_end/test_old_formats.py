"""The commands on the results of earlier releases."""

import dataclasses
import json
import shutil
from pathlib import Path

import pytest

from cycdr.benchmarks.core.machine import this_machine

# Never regenerate these folders: each stands for the results that users of its format have stored.
FORMAT_1 = Path(__file__).parents[1] / "benchmarks/fixtures/format1"


@pytest.mark.parametrize("folder", sorted(FORMAT_1.parent.iterdir()), ids=lambda folder: folder.name)
def test_each_format_is_reported_and_compared(project, folder):
    shutil.copytree(folder, "old")
    assert project.cycdr("report", "old").status == project.cycdr("compare", "old", folder).status == 0


def test_a_run_archives_format_1_before_it_rewrites_it_and_leaves_other_grids(project):
    shutil.copytree(FORMAT_1, "out")
    keys = {"n": 100, "N": [10, 20], "methods": "DR"}
    manifest = json.loads((FORMAT_1 / "kept.manifest.json").read_bytes())
    manifest["machines"] = [dataclasses.asdict(this_machine("=café"))]
    project.write("out/kept.manifest.json", json.dumps(manifest))
    before = {path.name: path.read_bytes() for path in project.path.glob("out/kept.*")}
    project.run("--machine", "=café", name="other", **keys)
    assert all((project.path / "out" / name).read_bytes() == content for name, content in before.items())
    assert "archived: made by cycdr 0.1.0" in project.run("--machine", "=café", name="kept", **keys).out
    [archive] = project.path.glob("out/archive/*")
    assert {path.name: path.read_bytes() for path in archive.iterdir()} == before
    assert "0 of 4 iteration counts differ" in " ".join(project.cycdr("compare", FORMAT_1, "out").out.split())
    assert "2 of 176 cells covered" in " ".join(project.cycdr("verify", archive).out.split())
