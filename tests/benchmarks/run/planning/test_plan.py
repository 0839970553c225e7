"""Which rows stay, which come back from the archive, and which trials are to do."""

import itertools
import json
from collections import Counter

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cycdr.benchmarks.config.grids import load_grid
from cycdr.benchmarks.core.errors import UserError
from cycdr.benchmarks.core.machine import this_machine
from cycdr.benchmarks.core.records import Point, Row
from cycdr.benchmarks.run import messages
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
def own(study):
    study.write("own.py", OWN)


def files(study):
    return [path.read_bytes() for path in sorted(study.path.glob("out/**/grid.csv")) if "archive" not in path.parts]


def test_rows_and_curves_come_back_from_several_archives(study, capsys):
    keys = SMALL | {"curves": True}
    study.update(trials=3, **keys)
    before = files(study)
    study.update(trials=2, **keys)
    study.update(trials=1, **SMALL)
    messages.to_do(study.plan(trials=3, **keys))
    assert "0 trials to do, 6 stored (6 back from the archive)" in capsys.readouterr().out
    study.update(trials=3, **keys)
    assert files(study) == before and len(before) == 2
    manifest = json.loads((study.path / "out/grid.manifest.json").read_bytes())
    assert {row["setup"] for row in study.rows()} == {setup["id"] for setup in manifest["setups"]}
    assert [machine["name"] for machine in manifest["machines"]] == [study.rows()[0]["machine"]]


def test_what_fresh_retired_stays_in_the_archive(study):
    study.update(trials=3, **SMALL)
    study.update(trials=2, **SMALL)
    study.update(fresh=True, trials=1, **SMALL)
    assert study.update(trials=3, **SMALL) == (4, 2)


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [("manifest.json", '"cpus": ', '"cpus": 9'), ("csv", "stated", "?")],
    ids=["another machine", "damaged"],
)
def test_an_archive_of_another_machine_or_a_damaged_one_gives_nothing(study, file, old, new):
    study.update(trials=2, **SMALL)
    study.update(trials=1, **SMALL)
    [path] = study.path.glob(f"out/archive/*/grid.{file}")
    assert not study.plan(trials=2, **SMALL).todo
    path.write_text(path.read_text().replace(old, new))
    assert len(study.plan(trials=2, **SMALL).todo) == 2


def test_one_measurement_never_stands_for_two_labels(study):
    one, two, three = ({"name": "cycP", "label": label} for label in "ABC")
    study.update(methods=[one], **SMALL)
    study.update(methods=[two], **SMALL)  # the archive has its rows too, as A
    planned = study.plan(methods=[one, two, three], **SMALL)
    assert (len(planned.todo), len(planned.new.rows), planned.renamed, planned.restored) == (4, 2, 0, 0)


def test_a_new_file_of_the_same_name_leaves_the_rows_of_the_first(study):
    keys = {"problem": {"name": "own.py:filed", "files": "data/*/p.txt"}, "methods": "own.py:pick", "max_iter": 9}
    study.write("data/a/p.txt", "1.1")
    study.update(**keys)
    study.write("data/b/p.txt", "1.1")
    assert study.update(**keys) == (2, 2)
    study.update(out="first", **keys)
    assert study.numbers() == study.numbers("first")


def test_the_rows_of_one_protocol_never_stand_for_the_other(study):
    study.update(protocol="stated", **SMALL)
    assert study.update(protocol="reconstructed", **SMALL) == (4, 0)
    study.update(protocol="reconstructed", out="first", **SMALL)
    assert study.numbers() == study.numbers("first")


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
def test_any_series_of_edits_computes_just_what_was_never_measured(study, tmp_path_factory, series):
    folder, machine, clock = tmp_path_factory.mktemp("out"), this_machine(), itertools.count(1)
    setup, measured = Setup("today", machine.name, "local", 1, {}), []
    for edit in series:
        omegas, curves = edit["omegas"], edit["curves"]
        methods = [{"name": "cycP", "omega": omega, "label": label} for label, omega in omegas.items()]
        grid = study.grid(methods=methods, trials=edit["trials"], curves=curves, **SMALL)
        if edit["fresh"]:
            measured = []
        wanted = Counter((omegas[trial.method], trial.trial) for trial in grid)
        usable = Counter((row.error, row.identity.trial) for row in measured if row.curve or not curves)
        planned = plan(grid, load_folder(folder).get("grid"), folder, edit["fresh"], [machine])
        assert Counter((omegas[trial.method], trial.trial) for trial in planned.todo) == wanted - usable
        writer = Writer.open(folder, planned.old, planned.new)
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
    "change", [{"fresh": True}, {"seed": 1}, {"max_iter": 9}, {"engine": "numpy"}], ids=lambda change: min(change)
)
def test_stale_rows_are_recomputed(study, change):
    study.update()
    before = study.rows()
    assert study.update(**change) == (16, 0)
    assert len(study.rows()) == 16
    assert study.rows(*study.path.glob("out/archive/*")) == before


def test_widening_a_value_to_a_sweep_keeps_its_rows(study):
    study.update(
        problem={"name": "localisation", "noise": 1}, methods={"name": "cycP", "omega": 1.5}, n=3, N=4, trials=1
    )
    study.write(
        "grid.yaml",
        "n: 3\nN: 4\neps: 1e-3\ntrials: 1\n"
        "problem: {name: localisation, noise: !sweep [0, 1]}\nmethods: {name: cycP, omega: !sweep [1.2, 1.5]}",
    )
    folder = study.path / "out"
    planned = plan(load_grid(study.path / "grid.yaml"), load_folder(folder)["grid"], folder, False, [this_machine()])
    assert (len(planned.todo), len(planned.new.rows)) == (3, 1)
    assert {trial.problem for trial in planned.todo} == {"localisation(noise=0)", "localisation(noise=1)"}


def test_a_file_of_the_users_is_not_overwritten(study):
    study.write("out/curves/grid.csv", "mine")
    study.update()
    with pytest.raises(UserError, match="move the file away"):
        study.update(curves=True)
    assert (study.path / "out/curves/grid.csv").read_text() == "mine"
