"""What a run keeps, takes back and computes again after a config or a file was edited."""

import itertools
import json
import shlex
import shutil
from collections import Counter

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cycdr.benchmarks.config.grids import load_grids
from cycdr.benchmarks.core.machine import this_machine
from cycdr.benchmarks.core.records import Point, Row
from cycdr.benchmarks.run.planning.plan import plan
from cycdr.benchmarks.store.stored import Setup, load_folder
from cycdr.benchmarks.store.writer import Writer

OWN = """
import random
from cycdr.solvers import Ball, Scheme

def filed(path, rng):
    return [Ball([0, 0], 1), Ball([float(path.read_text()), 0], 1)], rng.uniform(-9, 9, 2)

def pick(sets, x0, unused=0):
    return Scheme(x0, lambda x: random.choice(sets).project(x + 0.1 * random.random() * (sets[0].project(x) - x)))
"""
SMALL = {"n": 6, "N": 4, "engine": "numpy"}


@pytest.fixture(autouse=True)
def own(project):
    project.write("own.py", OWN)


def files(project):
    return [path.read_bytes() for path in sorted(project.path.glob("out/**/grid.csv")) if "archive" not in path.parts]


def test_rows_and_curves_come_back_from_several_archives(project):
    keys = SMALL | {"curves": True}
    project.run(trials=3, **keys)
    before = files(project)
    project.run(trials=2, **keys)
    project.run(trials=1, **SMALL)
    assert "0 trials to do, 6 stored (6 back from the archive)" in project.run(trials=3, **keys).out
    assert files(project) == before and len(before) == 2
    manifest = json.loads((project.path / "out/grid.manifest.json").read_bytes())
    assert {row["setup"] for row in project.rows()} == {setup["id"] for setup in manifest["setups"]}
    assert [machine["name"] for machine in manifest["machines"]] == [project.rows()[0]["machine"]]


def test_what_fresh_retired_stays_in_the_archive(project):
    project.run(trials=3, **SMALL)
    project.run(trials=2, **SMALL)
    project.run("--fresh", trials=1, **SMALL)
    assert "4 trials to do, 2 stored\n" in project.run(trials=3, **SMALL).out


@pytest.mark.parametrize(("file", "old", "new"), [("manifest.json", '"cpus": ', '"cpus": 9'), ("csv", "stated", "?")])
def test_an_archive_of_another_machine_or_a_damaged_one_gives_nothing(project, file, old, new):
    project.run(trials=2, **SMALL)
    project.run(trials=1, **SMALL)
    [path] = project.path.glob(f"out/archive/*/grid.{file}")
    assert "0 trials to do" in project.run("--dry-run", trials=2, **SMALL).out
    path.write_text(path.read_text().replace(old, new))
    assert "2 trials to do" in project.run("--dry-run", trials=2, **SMALL).out


def test_new_labels_recompute_nothing_and_give_the_rows_of_a_first_run(project):
    keys = SMALL | {"curves": True, "max_iter": 9}
    project.run(methods=["cycP", "own.py:pick"], **keys)
    times = sorted(row["time_s"] for row in project.rows())
    keys["problem"] = {"name": "sphere", "label": "shells"}
    keys["methods"] = [{"name": "cycP", "label": "plain"}, {"name": "own.py:pick", "label": "mine"}]
    assert "0 trials to do, 4 stored (4 under new names)" in project.run(**keys).out
    assert sorted(row["time_s"] for row in project.rows()) == times
    assert "shells" in (project.path / "out/grid.md").read_text(encoding="utf-8")
    project.run(out="first", **keys)
    assert project.numbers() == project.numbers("first")
    assert project.numbers("out/curves") == project.numbers("first/curves")


def test_one_measurement_never_stands_for_two_labels(project):
    one, two, three = ({"name": "cycP", "label": label} for label in "ABC")
    project.run(methods=[one], **SMALL)
    project.run(methods=[two], **SMALL)  # the archive has its rows too, as A
    assert "4 trials to do, 2 stored\n" in project.run(methods=[one, two, three], **SMALL).out


def test_a_stop_in_the_middle_of_renaming_loses_nothing(project, monkeypatch):
    keys = SMALL | {"methods": ["DR", {"name": "cycP", "label": "plain"}]}
    project.run(methods=["DR", "cycP"], **SMALL)
    with monkeypatch.context() as patch:
        patch.setattr(Writer, "_save_manifest", lambda self: open("no/such/file"))  # noqa: SIM115
        project.run(status=2, **keys)
    assert project.cycdr("report", "out").status == 0
    assert "0 trials to do, 4 stored" in project.run(**keys).out


def test_a_new_file_of_the_same_name_leaves_the_rows_of_the_first(project):
    keys = {"problem": {"name": "own.py:filed", "files": "data/*/p.txt"}, "methods": "own.py:pick", "max_iter": 9}
    project.write("data/a/p.txt", "1.1")
    project.run(**keys)
    project.write("data/b/p.txt", "1.1")
    assert "2 trials to do, 2 stored" in project.run(**keys).out
    project.run(out="first", **keys)
    assert project.numbers() == project.numbers("first")


def test_one_line_says_why_rows_leave(project):
    project.write("p.txt", "1.1")
    keys = {"problem": {"name": "own.py:filed", "files": "p.txt"}}
    keys["methods"] = ["cycP", {"name": "own.py:pick", "label": "mine"}]
    project.run(**keys)

    def reason(*args, **changes):
        [line] = [
            line for line in project.run("--dry-run", *args, **keys | changes).out.split("\n") if "archiv" in line
        ]
        return line.partition("would be archived: ")[2]

    assert reason("--fresh") == "--fresh was given"
    assert reason(seed=1, max_iter=5) == "`seed` changed; `max_iter` changed"
    assert reason(trials=1) == "the config no longer lists them"
    assert reason(engine="numpy") == "the engine changed"
    assert reason(curves=True) == "they have no curves"
    assert reason(timeout=1e-9) == "they took longer than the timeout of 1e-09 s"
    assert reason(methods=["cycP", keys["methods"][1] | {"unused": 1}]) == "the parameters of mine changed"
    project.write("p.txt", "1.2")
    assert reason() == "p.txt changed"
    project.write("own.py", OWN + "A = 1")
    assert reason() == "own.py changed; p.txt changed"
    path = project.path / "out/grid.manifest.json"
    manifest = json.loads(path.read_bytes()) | {"code": "c000000000000"}
    manifest["setups"][0]["software"]["cycdr"] = "0.1.0"
    path.write_text(json.dumps(manifest))
    assert reason() == "made by cycdr 0.1.0"


def test_two_studies_of_one_name(project):
    commands = [shlex.split(project.cycdr("init", name).out.partition("Next: cycdr ")[2]) for name in ("a b", "c")]
    for command, problem in zip(commands, ("ball", "sphere"), strict=True):
        shutil.move(project.config(problem=problem, **SMALL), command[1])
        assert project.cycdr(*command).err.count("another config") == 0
    assert [project.rows(out, "study")[0]["problem"] for out in ("a b/results", "c/results")] == ["ball", "sphere"]
    assert "another config that is also called study" in project.cycdr(*commands[1][:2], "--out", "a b/results").err
    assert "0 trials to do" in project.cycdr(*commands[0]).out
    shutil.move("c", "moved")
    shutil.move(project.config(**SMALL | {"N": 3}), "moved/study.yaml")
    assert "another config" not in project.cycdr("run", "moved/study.yaml", "--out", "moved/results").err


def test_a_renamed_config_is_pointed_out(project):
    keys = SMALL | {"methods": ["cycP", "own.py:pick"], "max_iter": 9}
    project.run(**keys)
    assert "the same grid as final under the name grid" in project.run("--dry-run", name="final", **keys).err
    assert "same grid" not in project.run("--dry-run", name="final", seed=1, **keys).err
    assert "same grid" not in project.run("--dry-run", **keys).err


def test_the_rows_of_one_protocol_never_stand_for_the_other(project):
    project.run(protocol="stated", **SMALL)
    assert "4 trials to do, 0 stored" in project.run(protocol="reconstructed", **SMALL).out
    project.run(protocol="reconstructed", out="first", **SMALL)
    assert project.numbers() == project.numbers("first")


def test_rows_from_numpy_never_serve_a_config_that_demands_numba(project):
    project.write("p.py", "from cycdr.solvers import FiniteSet\ndef f(n, N, rng): return [FiniteSet([[0], [1]])], [3]")
    keys = {"problem": "p.py:f", "methods": "cycP", "n": 1, "N": 1, "trials": 1}
    configs = [project.config("either", **keys), project.config("strict", engine="numba", **keys)]
    assert project.cycdr("run", *configs, "--out", "out").status == 1
    assert [row["status"] for name in ("either", "strict") for row in project.rows(name=name)] == ["converged", "error"]
    assert "they ran on NumPy" in project.run(name="either", engine="numba", status=1, **keys).out


edits = st.fixed_dictionaries(
    {
        "omegas": st.dictionaries(st.sampled_from("ABC"), st.sampled_from([1.1, 1.2]), min_size=1),  # by label
        "trials": st.integers(1, 3),
        "curves": st.booleans(),
        "fresh": st.sampled_from([False, False, False, True]),
    }
)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(edits, min_size=3, max_size=6))
def test_any_series_of_edits_computes_just_what_was_never_measured(project, tmp_path_factory, series):
    folder, machine, clock = tmp_path_factory.mktemp("out"), this_machine(), itertools.count(1)
    setup, measured = Setup("today", machine.name, "local", 1, {}), []
    for edit in series:
        omegas, curves = edit["omegas"], edit["curves"]
        methods = [{"name": "cycP", "omega": omega, "label": label} for label, omega in omegas.items()]
        [grid] = load_grids([project.config(methods=methods, trials=edit["trials"], curves=curves, **SMALL)])
        if edit["fresh"]:
            measured = []
        wanted = Counter((omegas[trial.method], trial.trial) for trial in grid)
        usable = Counter((row.error, row.identity.trial) for row in measured if row.curve or not curves)
        planned = plan(grid, load_folder(folder).get("grid"), folder, edit["fresh"], [machine])
        assert Counter((omegas[trial.method], trial.trial) for trial in planned.todo) == wanted - usable
        writer = Writer(folder, planned.old, planned.new)
        for trial, seconds in zip(planned.todo, map(float, clock), strict=False):  # its error shows what was run
            row = Row(trial, "numpy", 1, "converged", machine.name, 1, 1, seconds, omegas[trial.method], 0.0)
            measured.append(row._replace(setup=setup.id, curve=(Point(1, 1, seconds, 0.0, None),) * curves))
            writer.add(measured[-1:], machine, setup)
        writer.finish()
        rows = load_folder(folder)["grid"].rows
        assert [row.identity for row in rows] == sorted(grid)
        assert len({row.time_s for row in rows} & {row.time_s for row in measured}) == len(rows)
        assert all(row.error == omegas[row.identity.method] for row in rows)
        assert all([point.time_s for point in row.curve] == [row.time_s] * curves for row in rows)
