"""The tick of the CPU clock goes with the rows that it timed."""

import json

import pytest

from cycdr.benchmarks.core.errors import UserError
from cycdr.benchmarks.run.workers import worker
from cycdr.benchmarks.store.stored import load_results

KEYS = {"n": 6, "N": 2, "trials": 1, "engine": "numpy", "methods": "cycP"}


@pytest.fixture
def run(study, monkeypatch):
    """Runs a config on workers that measure `tick`."""

    def run(tick, **keys):
        monkeypatch.setattr(worker, "measure_cpu_tick", lambda: tick)
        return study.update(**KEYS | keys)

    return run


def off_cpu_seconds(study):
    """For each stored row, the time off the CPU if it had taken 25 ms, none of them on the CPU."""
    [stored] = load_results(study.path / "out")
    return [round(stored.off_cpu_seconds(row._replace(time_s=0.025, cpu_s=0.0)), 9) for row in stored.rows]


def edit_manifest(study, change):
    path = study.path / "out/grid.manifest.json"
    path.write_text(json.dumps(change(json.loads(path.read_bytes()))))


def test_a_tick_that_varies_makes_no_new_setup_or_machine_and_the_longest_counts(study, run):
    assert [run(tick, trials=trials) for trials, tick in enumerate([0.01, 0.011, 0.009], 1)] == [(1, 0), (1, 1), (1, 2)]
    [stored] = load_results(study.path / "out")
    assert (len(stored.setups), len(stored.machines)) == (1, 1)
    assert off_cpu_seconds(study) == [0.014] * 3


def test_each_setup_has_its_own_tick_which_comes_back_from_the_archive(study, run, monkeypatch):
    run(0.01)
    monkeypatch.setattr(worker, "software", lambda: {"python": "another"})
    run(0.0, N=3)
    assert run(0.0, N=[2, 3]) == (0, 2)
    assert off_cpu_seconds(study) == [0.015, 0.025]


def test_without_a_stored_tick_the_name_of_the_system_decides(study, run):
    run(None)
    assert "cpu_ticks" not in (study.path / "out/grid.manifest.json").read_text()
    for system, seconds in [("Linux x86_64", 0.025), ("Windows AMD64", 0.025 - 1 / 64)]:
        edit_manifest(study, lambda old, system=system: old | {"machines": [old["machines"][0] | {"system": system}]})
        assert off_cpu_seconds(study) == [pytest.approx(seconds)]


@pytest.mark.parametrize("ticks", ['{"s": -1}', '{"s": NaN}', '{"s": "long"}', '{"s": null}', "0.01"])
def test_a_damaged_tick_is_refused(study, run, ticks):
    run(0.01)
    edit_manifest(study, lambda old: old | {"cpu_ticks": json.loads(ticks)})
    with pytest.raises(UserError, match="grid.manifest.json is damaged"):
        load_results(study.path / "out")
