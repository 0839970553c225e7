"""Every release opens every earlier format whole."""

import csv
from pathlib import Path

from cycdr.benchmarks.core.records import FIELDS, Point, Trial
from cycdr.benchmarks.store import rows as rows_csv
from cycdr.benchmarks.store.stored import FORMAT_VERSION, load_results

# Never regenerate these folders: each stands for the results that users of its format have stored.
FORMAT_1 = Path(__file__).parents[1] / "fixtures/format1"
RAW = (FORMAT_1 / "kept.csv").read_text(encoding="utf-8")


def test_format_1_opens_whole():
    [stored] = load_results(FORMAT_1)
    written = list(csv.DictReader(RAW.splitlines()))
    assert len(stored.rows) == len(written) == stored.grid.size == 12
    for row, cells in zip(stored.rows, written, strict=True):
        read = {k: str(v) for k, v in zip(FIELDS, row.flat(), strict=True) if v not in (None, "")}
        assert read == {k: v for k, v in cells.items() if v} | {"machine": "=café", "stop": "step", "threads": "1"}
    assert {row.status for row in stored.rows} == {"converged", "max_iter", "error"}
    assert (stored.setups[0].workers, stored.machines["=café"].cpus) == (1, 2)


def opened_whole(folder):
    """The grids of a folder, after holding each cell against what the csv module reads."""

    def written(path):
        lines = csv.DictReader(path.read_text(encoding="utf-8").splitlines()) if path.exists() else []
        return [{k: v.removeprefix("'") for k, v in cells.items() if v} for cells in lines]

    def filled(names, values):
        return {k: str(v) for k, v in zip(names, values, strict=True) if v not in (None, "")}

    grids, columns = load_results(folder), Trial._fields + Point._fields
    for stored in grids:
        name = f"{stored.grid.name}.csv"
        assert [filled(FIELDS, row.flat()) for row in stored.rows] == written(folder / name)
        points = [filled(columns, (*row.identity, *point)) for row in stored.rows for point in row.curve]
        assert points == written(folder / "curves" / name)
    return grids


def test_format_2_opens_whole():
    [stored] = opened_whole(FORMAT_1.with_name("format2"))
    assert {row.status for row in stored.rows} == {"converged", "max_iter", "timeout", "error"}
    assert (stored.grid.methods[1].swept, stored.grid.timeout, stored.grid.threads) == ({"omega": "cycP"}, 0.2, 2)
    assert stored.setups_of((row.machine, row.setup) for row in stored.rows) == stored.setups != []


def test_format_3_opens_whole():
    kept, near = opened_whole(FORMAT_1.with_name("format3"))
    assert {row.status for row in kept.rows} == {"converged", "max_iter", "timeout", "error"}
    [problem] = kept.grid.problem
    assert (problem.split, list(problem.files)) == (True, ["a, b.txt:2", "a, b.txt:4"])
    assert list(problem.modules) == ["own.py", "utils/settings.py"]
    assert (kept.grid.stop, near.grid.stop) == ("test", "distance")
    assert (kept.started[:10], len(kept.config_file)) == ("2026-12-21", 2)
    workers = {row.identity.trial: near.setups_of([(row.machine, row.setup)])[0].workers for row in near.rows}
    assert workers == {0: 1, 1: 2}


def test_format_4_opens_whole():
    [stored] = opened_whole(FORMAT_1.with_name("format4"))
    assert [method.math for method in stored.grid.methods] == ["", r"T_\omega"]
    assert stored.names["problems"]["pair(shift=-1)"] == "pair-shift-1_1744baa7"
    assert {row.status for row in stored.rows} == {"converged", "max_iter", "error"}


def test_format_5_opens_whole():
    [stored] = opened_whole(FORMAT_1.with_name("format5"))
    assert [setup.instructions for setup in stored.setups] == ["AVX2"]
    assert {row.identity.method for row in stored.rows if row.cpu_s < row.time_s / 2} == {"waiting"}  # it sleeps


def test_each_setup_keeps_the_id_that_its_rows_refer_to():
    for version in range(3, FORMAT_VERSION + 1):
        for stored in load_results(FORMAT_1.with_name(f"format{version}")):
            assert {row.setup for row in stored.rows} == {setup.id for setup in stored.setups}


def test_newer_columns_leave_the_older_ones_in_their_places():
    for folder in FORMAT_1.parent.iterdir():
        *older, last = (folder / "kept.csv").read_text(encoding="utf-8").partition("\n")[0].split(",")
        assert (list(rows_csv.COLUMNS[: len(older)]), rows_csv.COLUMNS[-1]) == (older, last)
