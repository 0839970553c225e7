import csv
import dataclasses
import io
import json
import re
import shutil
from pathlib import Path

import pytest

from cycdr.benchmarks.core.errors import UserError
from cycdr.benchmarks.core.machine import this_machine
from cycdr.benchmarks.core.records import FIELDS, Point, Trial
from cycdr.benchmarks.store import rows as rows_csv
from cycdr.benchmarks.store.stored import load_results

# Never regenerate these folders: each stands for the results that users of its format have stored.
FORMAT_1 = Path(__file__).parents[1] / "fixtures/format1"
RAW = (FORMAT_1 / "kept.csv").read_text(encoding="utf-8")


def parse(content):
    data = content if isinstance(content, bytes) else content.encode()
    return list(rows_csv.parse(data, "x.csv", 1, ["ball", "sphere"]).values())


def resaved(change=lambda row: row, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(map(change, csv.reader(RAW.splitlines())))
    return out.getvalue()


def with_cell(column, value, line=2):
    rows = list(csv.reader(RAW.splitlines()))
    rows[line - 1][rows[0].index(column)] = value
    changed = iter(rows)
    return resaved(lambda _: next(changed))


def test_format_1_opens_whole(project):
    [stored] = load_results(FORMAT_1)
    written = list(csv.DictReader(RAW.splitlines()))
    assert len(stored.rows) == len(written) == stored.grid.size == 12
    for row, cells in zip(stored.rows, written, strict=True):
        read = {k: str(v) for k, v in zip(FIELDS, row.flat(), strict=True) if v not in (None, "")}
        assert read == {k: v for k, v in cells.items() if v} | {"machine": "=café", "stop": "step", "threads": "1"}
    assert {row.status for row in stored.rows} == {"converged", "max_iter", "error"}
    assert (stored.setups[0].workers, stored.machines["=café"].cpus) == (1, 2)
    shutil.copytree(FORMAT_1, "old")
    assert project.cycdr("report", "old").status == project.cycdr("compare", "old", FORMAT_1).status == 0


def opened_whole(project, folder):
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
    shutil.copytree(folder, "old")
    assert project.cycdr("report", "old").status == project.cycdr("compare", "old", folder).status == 0
    return grids


def test_format_2_opens_whole(project):
    [stored] = opened_whole(project, FORMAT_1.with_name("format2"))
    assert {row.status for row in stored.rows} == {"converged", "max_iter", "timeout", "error"}
    assert (stored.grid.methods[1].swept, stored.grid.timeout, stored.grid.threads) == ({"omega": "cycP"}, 0.2, 2)
    assert stored.setups_of((row.machine, row.setup) for row in stored.rows) == stored.setups != []


def test_format_3_opens_whole(project):
    kept, near = opened_whole(project, FORMAT_1.with_name("format3"))
    assert {row.status for row in kept.rows} == {"converged", "max_iter", "timeout", "error"}
    [problem] = kept.grid.problem
    assert (problem.split, list(problem.files)) == (True, ["a, b.txt:2", "a, b.txt:4"])
    assert list(problem.modules) == ["own.py", "utils/settings.py"]
    assert (kept.grid.stop, near.grid.stop) == ("test", "distance")
    assert (kept.started[:10], len(kept.config_file)) == ("2026-12-21", 2)
    workers = {row.identity.trial: near.setups_of([(row.machine, row.setup)])[0].workers for row in near.rows}
    assert workers == {0: 1, 1: 2}


def test_newer_columns_leave_the_older_ones_in_their_places():
    for folder in FORMAT_1.parent.iterdir():
        *older, last = (folder / "kept.csv").read_text(encoding="utf-8").partition("\n")[0].split(",")
        assert (list(rows_csv.COLUMNS[: len(older)]), rows_csv.COLUMNS[-1]) == (older, last)


@pytest.mark.parametrize(
    "content",
    [
        RAW.encode("utf-8-sig"),
        RAW.encode("utf-16"),
        RAW.rstrip(),
        RAW + "\0" * 40,
        RAW.replace("\n", "\r\n\r\n" + "," * 18 + "\r\n"),
        RAW.replace("'=", "="),
        "Our results\n\n" + RAW,
        "sep=;\n" + resaved(delimiter=";"),
        resaved(lambda row: [re.sub(r"^(\d+)\.(\d)", r"\1,\2", cell) for cell in row], delimiter=";"),
        resaved(lambda row: [re.sub(r"^(\d+)\.(\d)", r"\1,\2", cell) for cell in row]),
        resaved(lambda row: [re.sub(r"(\d)e-", r"\1E-", cell) if cell[:1].isdigit() else cell for cell in row]),
        resaved(lambda row: row[::-1], delimiter="\t", quoting=csv.QUOTE_ALL),
        resaved(lambda row: ["", *row, "remark"]),
        with_cell("eps", "0,001"),
    ],
    ids=range(14),
)
def test_a_spreadsheets_copy_reads_the_same(content):
    assert parse(content) == parse(RAW)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (with_cell("max_iter", "1,000"), "x.csv:2: max_iter is '1,000'"),
        (with_cell("iterations", "1.000"), "x.csv:2: iterations is '1.000'"),
        (with_cell("time_s", "1,234", 3), "x.csv:3: .*both points and commas"),
        (with_cell("time_s", "0.00"), "rounded"),
        (with_cell("time_s", ""), "time_s is empty"),
        (with_cell("error", "#VALUE!"), "not a number"),
        (with_cell("status", "fine", 13), "x.csv:13: status"),
        (with_cell("dim", "n", 1), "lacks the column dim"),
        (RAW.replace("\n", "\nball,sta\n", 1), "x.csv:2: it has 2 cells"),
        (RAW.encode("cp1252"), "save the file as UTF-8"),
        (RAW + "Total" + "," * 18 + "\n", "x.csv:14: protocol is ''"),
    ],
    ids=range(11),
)
def test_what_cannot_be_read_for_certain_is_named(content, cause):
    with pytest.raises(UserError, match=cause):
        parse(content)


def test_a_file_cut_at_any_byte_gives_its_whole_rows_and_no_other():
    data, rows = RAW.encode(), parse(RAW)
    for end in range(len(data)):
        assert parse(data[:end]) == rows[: max(0, data[: end + 1].count(b"\n") - 1)]


@pytest.mark.parametrize(
    ("change", "todo"),
    [(lambda raw: raw[:-5], 1), (lambda raw: b"\xef\xbb\xbf" + raw.replace(b"\n", b",remark\r\n"), 0)],
)
def test_a_changed_csv_is_archived_before_it_is_rewritten(project, change, todo):
    project.run()
    path, before = project.path / "out/grid.csv", project.numbers()
    path.write_bytes(changed := change(path.read_bytes()))
    assert f": {todo} trial" in project.run().out
    assert project.numbers() == before
    assert [path.read_bytes() for path in project.path.glob("out/archive/*/grid.csv")] == [changed]


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda path: path.write_text(json.dumps({"format_version": 99})), "newer than this cycdr"),
        (lambda path: path.write_text("{"), "damaged"),
        (lambda path: path.write_text("[]"), "damaged"),
        (lambda path: path.unlink(), "manifest.json beside it"),
    ],
)
def test_a_bad_manifest_is_refused_and_nothing_is_overwritten(project, damage, cause):
    project.run()
    before = project.rows()
    damage(project.path / "out/grid.manifest.json")
    assert cause in project.run("--fresh", status=2).err
    assert cause in project.cycdr("report", "out").err
    assert project.rows() == before


@pytest.mark.parametrize(
    ("change", "cause"), [({"eps": "0.00"}, "its eps does not match"), ({"trial": "0"}, "duplicate of line 2")]
)
def test_edited_identities_are_never_reported(project, change, cause):
    project.run()
    project.edit(lambda row: change)
    assert cause in project.cycdr("report", "out").err


def test_a_raw_csv_without_its_manifest_is_not_left_out_silently(project):
    project.run()
    project.write("out/stray.csv", RAW)
    assert "stray.csv is left out" in project.cycdr("report", "out").err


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
    assert "0 of 4 iteration counts differ" in project.cycdr("compare", FORMAT_1, "out").out
    assert "2 of 176 cells covered" in project.cycdr("verify", archive).out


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
