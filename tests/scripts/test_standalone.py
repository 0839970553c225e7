import csv
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

SCRIPT = Path(__file__).parents[2] / "scripts/standalone.py"


@pytest.fixture
def standalone():
    spec = importlib.util.spec_from_file_location("standalone", SCRIPT)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.mark.slow
def test_the_script_and_the_harness_give_the_same_numbers(standalone, study, monkeypatch):
    monkeypatch.setattr(standalone, "FEW_CELLS", [("1000", "10")])
    monkeypatch.setattr(sys, "argv", ["standalone.py", "--seed", "3", "--csv", "script.csv"])
    standalone.main(standalone.parse_arguments())
    script = pd.read_csv("script.csv")
    assert list(script) == [*pd.read_csv(standalone.PUBLISHED), "protocol"]
    assert len(script) == 8
    rows = study.measure(
        problem=["ball", "sphere"],
        protocol=["stated", "reconstructed"],
        n=1000,
        N=10,
        trials=10,
        seed=3,
        engine="numpy",
    )
    harness = pd.DataFrame(row.identity._asdict() | row._asdict() for row in rows)
    for cell in script.itertuples():
        trials = harness.query("problem == @cell.problem and protocol == @cell.protocol and method == @cell.method")
        assert cell.iterations_mean == pytest.approx(trials.iterations.mean()), cell
        assert cell.iterations_max == trials.iterations.max(), cell
        assert cell.error_mean == pytest.approx(trials.error.mean(), rel=1e-3, abs=1e-20), cell


def test_the_comparisons_count_the_right_cells(standalone, capsys):
    published = list(csv.DictReader(standalone.PUBLISHED.read_text(encoding="utf-8").splitlines()))
    published = [cell for cell in published if cell["method"] == "cycDR" or int(cell["N"]) <= 100]
    factors = {"sphere": 2.9, "ball": 0.0}
    ours = [
        cell | {"error_mean": str(float(cell["error_mean"]) * factors[cell["problem"]]), "iterations_mean": "7"}
        for cell in published
    ]
    standalone.print_rounding_evidence(published, ours)
    endings = [line.partition(": ")[2] for line in capsys.readouterr().out.splitlines()]
    assert endings == [
        "63 of 63 within a factor of 3",
        "0 of 31 within a factor of 3",
        "paper 9, ours 0",
        "paper 2, ours 0",
        "paper 2.19, ours 7.00",
    ]


def run(script, *arguments, stdout=subprocess.PIPE):
    return subprocess.run([sys.executable, script, *arguments], stdout=stdout, stderr=subprocess.PIPE, text=True)


def test_saved_alone_the_script_names_the_file_that_it_needs(tmp_path):
    result = run(shutil.copy(SCRIPT, tmp_path))
    assert result.returncode == 2
    assert "benchmarks/published/borwein_tam.csv: run this in a clone" in result.stderr


@pytest.mark.parametrize("name", [".", "missing/x.csv", "file/x.csv"])
def test_a_csv_that_cannot_be_written_is_refused_before_the_work(tmp_path, name):
    (tmp_path / "file").touch()
    result = run(SCRIPT, "--csv", tmp_path / name)
    assert (result.returncode, result.stdout) == (2, "")
    assert f"cannot write {tmp_path / name}" in result.stderr


def test_a_closed_pipe_is_an_error_only_if_it_costs_the_csv(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    with_csv = run(SCRIPT, "--csv", tmp_path / "x.csv", stdout=writing)
    without = run(SCRIPT, stdout=writing)
    os.close(writing)
    assert with_csv.returncode == 1 and "x.csv was not written" in with_csv.stderr
    assert (without.returncode, without.stderr) == (0, "")
