"""Disturbed times: the warning about them, and timing them again. The clock is the test's own."""

from types import SimpleNamespace

import pytest

from cycdr.benchmarks.run import messages
from cycdr.benchmarks.store.stored import load_results
from cycdr.benchmarks.store.writer import Writer
from cycdr.benchmarks.trial import clock
from cycdr.solvers.engines.numpy_engine import SchemeRun

KEYS = {"n": 6, "N": [2, 4], "trials": 2, "eps": 0, "max_iter": 3, "engine": "numpy", "methods": "cycP", "curves": True}


@pytest.fixture(autouse=True)
def machine(monkeypatch):
    """Each projection takes a second of CPU time. A step on N sets also loses machine.losses[N] seconds."""
    machine = SimpleNamespace(wall=0.0, cpu=0.0, losses={})
    advance = SchemeRun.advance

    def slow(run, eps, limit):
        before = run.projections
        done, step = advance(run, eps, 1)
        sets = run.projections - before
        machine.cpu += sets
        machine.wall += sets + machine.losses.get(sets, 0)
        return done, step

    monkeypatch.setattr(SchemeRun, "advance", slow)
    time = SimpleNamespace(perf_counter=lambda: machine.wall, thread_time=lambda: machine.cpu)
    monkeypatch.setattr(clock, "time", time)
    return machine


@pytest.fixture
def disturbed(study, machine):
    """Stores a grid whose trials with N = 4 lost half of their time, and those with N = 2 a ninth."""
    machine.losses = {2: 0.25, 4: 4}
    study.update(**KEYS)
    machine.losses = {}


def times(study, out="out"):
    return [(float(row["time_s"]), float(row["cpu_s"])) for row in study.rows(out)]


def lines(study, name):
    return (study.path / "out" / name).read_bytes().splitlines()


def test_just_the_disturbed_rows_are_archived_and_timed_again(study, disturbed, capsys):
    before = {name: lines(study, name) for name in ("grid.csv", "curves/grid.csv")}
    assert times(study) == [(6.75, 6)] * 2 + [(24, 12)] * 2
    assert study.update(**KEYS) == (0, 4)
    messages.leaving(study.plan(retime=True, **KEYS), study.path, fresh=False, dry_run=True)
    assert capsys.readouterr().out == "grid: 2 stored rows would be archived: their times are disturbed\n"
    assert study.update(retime=True, **KEYS) == (2, 2)
    assert times(study) == [(6.75, 6)] * 2 + [(12, 12)] * 2
    assert lines(study, "grid.csv")[:3] == before["grid.csv"][:3]
    assert lines(study, "curves/grid.csv")[:7] == before["curves/grid.csv"][:7]
    [archive] = study.path.glob("out/archive/*")
    assert (archive / "grid.csv").read_bytes().splitlines() == before["grid.csv"]


def test_with_nothing_disturbed_no_file_changes(study):
    study.update(**KEYS)
    before = lines(study, "grid.manifest.json")
    assert study.update(retime=True, **KEYS) == (0, 4)
    assert lines(study, "grid.manifest.json") == before
    assert not (study.path / "out/archive").exists()


def test_after_an_interruption_no_archive_gives_the_disturbed_rows_back(study, disturbed):
    study.update(**KEYS | {"N": 4})
    assert study.update(**KEYS) == (0, 4)  # so an older archive has them too
    planned = study.plan(retime=True, **KEYS)
    Writer.open(study.path / "out", planned.old, planned.new)
    assert study.update(**KEYS) == (2, 2)
    assert times(study)[2:] == [(12, 12)] * 2


def test_disturbed_rows_come_back_after_an_edit_unless_they_are_to_be_retimed(study, disturbed, machine):
    machine.losses = {4: 4}  # as for a method that sleeps
    study.update(retime=True, **KEYS)
    study.update(**KEYS | {"N": 2})
    assert len(study.plan(**KEYS).todo) == 0
    assert len(study.plan(retime=True, **KEYS).todo) == 2


def test_a_trial_that_timed_out_on_a_busy_machine_gets_another_chance(study, machine):
    machine.losses = {4: 4}
    study.update(**KEYS)
    study.edit(lambda row: {"status": "timeout", "timeout": 20} if row["sets"] == "4" else {})
    assert len(study.plan(timeout=20, **KEYS).todo) == 0
    assert len(study.plan(timeout=20, retime=True, **KEYS).todo) == 2


@pytest.mark.parametrize("busy", [[0.5], [0.0], [0.5, 0.0]], ids=["the larger eps", "the smaller eps", "both"])
def test_retimed_rows_share_seconds_only_with_each_other(study, busy):
    keys = KEYS | {"N": 4, "trials": 1, "eps": [0.5, 0], "max_iter": 9}
    study.update(**keys)
    study.edit(lambda row: {"cpu_s": 0.0} if float(row["eps"]) in busy else {})
    before = study.rows()
    assert study.update(retime=True, **keys) == (len(busy), 2 - len(busy))
    tight, loose = study.rows()
    assert tight["shared_s"] == ("" if busy == [0.0] else loose["time_s"])
    assert [row in before for row in (loose, tight)] == [0.5 not in busy, 0.0 not in busy]


def warning(store, capsys, cpu_s, **keys):
    """What a run prints about rows of 1 s, of which trial t had the CPU for cpu_s(t)."""
    stored = store(lambda trial: {"cpu_s": cpu_s(trial)}, **keys)
    capsys.readouterr()
    messages.disturbed_times([stored])
    return capsys.readouterr().err


def test_one_warning_counts_the_disturbed_cells(store, capsys):
    def cpu_s(trial):
        interrupted = 3 if trial.method == "DR" else 1  # of ten trials
        return 0.1 if trial.trial < interrupted else 1.0

    [line] = warning(store, capsys, cpu_s, N=[3, 4]).splitlines()
    assert line.startswith("cycdr: warning: 2 mean times of DR are disturbed")
    assert "--retime" in line and "waits for other threads" in line


def test_a_disturbed_timeout_is_counted_by_itself_and_is_no_part_of_a_mean(store, capsys):
    def change(trial):
        if trial.method == "DR":
            return {"cpu_s": 0.5}
        timeout = {"status": "timeout", "timeout": 9.0, "time_s": 10.0}
        return {0: timeout | {"cpu_s": 0.0}, 1: timeout | {"cpu_s": 10.0}}.get(trial.trial, {"cpu_s": 1.0})

    messages.disturbed_times([store(change)])
    assert "1 mean time and 1 timeout of DR and cycDR are disturbed" in capsys.readouterr().err


def test_one_interrupted_trial_gives_no_warning(store, capsys):
    assert warning(store, capsys, lambda trial: 0.0 if trial.trial == 0 else 1.0) == ""


def test_one_interrupted_line_of_a_file_gives_no_warning(store, capsys, tmp_path):
    (tmp_path / "p.py").write_text("def p(line, rng): ...")
    (tmp_path / "cases.txt").write_text("".join(f"{number}\n" for number in range(10)))
    keys = {"problem": "{name: p.py:p, files: cases.txt, split: lines}", "trials": 1}
    assert warning(store, capsys, lambda trial: 0.0 if trial.instance == "cases.txt:1" else 1.0, **keys) == ""


def test_rows_without_a_cpu_time_give_no_warning(store, capsys, tmp_path):
    assert warning(store, capsys, lambda trial: None) == ""
    [stored] = load_results(tmp_path / "out")
    assert not any(map(stored.is_disturbed, stored.rows))
