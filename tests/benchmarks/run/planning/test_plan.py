"""Which rows stay, which come back from the archive, and which trials are to do."""

import itertools
import json
from collections import Counter

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cycdr.benchmarks.config.grids import load_grid, load_grids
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


def test_one_measurement_never_stands_for_two_labels(project):
    one, two, three = ({"name": "cycP", "label": label} for label in "ABC")
    project.run(methods=[one], **SMALL)
    project.run(methods=[two], **SMALL)  # the archive has its rows too, as A
    assert "4 trials to do, 2 stored\n" in project.run(methods=[one, two, three], **SMALL).out


def test_a_new_file_of_the_same_name_leaves_the_rows_of_the_first(project):
    keys = {"problem": {"name": "own.py:filed", "files": "data/*/p.txt"}, "methods": "own.py:pick", "max_iter": 9}
    project.write("data/a/p.txt", "1.1")
    project.run(**keys)
    project.write("data/b/p.txt", "1.1")
    assert "2 trials to do, 2 stored" in project.run(**keys).out
    project.run(out="first", **keys)
    assert project.numbers() == project.numbers("first")


def test_the_rows_of_one_protocol_never_stand_for_the_other(project):
    project.run(protocol="stated", **SMALL)
    assert "4 trials to do, 0 stored" in project.run(protocol="reconstructed", **SMALL).out
    project.run(protocol="reconstructed", out="first", **SMALL)
    assert project.numbers() == project.numbers("first")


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


@pytest.mark.parametrize(
    ("args", "keys"), [(["--fresh"], {}), ([], {"seed": 1}), ([], {"max_iter": 9}), ([], {"engine": "numpy"})]
)
def test_stale_rows_are_recomputed(project, args, keys):
    project.run()
    before = project.rows()
    assert "16 trials to do, 0 stored" in project.run(*args, **keys).out
    assert len(project.rows()) == 16
    assert project.rows(*project.path.glob("out/archive/*")) == before


SIZES = "n: 3\nN: 4\neps: 1e-6\ntrials: 1\n"


def grid(project, methods="cycP", problem="ball"):
    project.write("grid.yaml", f"{SIZES}problem: [{problem}]\nmethods: [{methods}]")
    return load_grid(project.path / "grid.yaml")


def test_widening_a_value_to_a_sweep_keeps_its_rows(project):
    grid(project, "{name: cycP, omega: 1.5}", "{name: localisation, noise: 1}")
    assert project.cycdr("run", "grid.yaml", "--out", "out").status == 0
    grid(project, "{name: cycP, omega: !sweep [1.2, 1.5]}", "{name: localisation, noise: !sweep [0, 1]}")
    result = project.cycdr("run", "grid.yaml", "--out", "out")
    assert result.status == 0 and "3 trials to do, 1 stored" in result.out
    assert {row["problem"] for row in project.rows()} == {"localisation(noise=0)", "localisation(noise=1)"}


def test_a_file_of_the_users_is_not_overwritten(project):
    (project.path / "out/curves").mkdir(parents=True)
    project.write("out/curves/grid.csv", "mine")
    project.run()
    assert "move the file away" in project.run(curves=True, status=2).err
    assert (project.path / "out/curves/grid.csv").read_text() == "mine"
