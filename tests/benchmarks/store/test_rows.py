"""Raw CSVs that a spreadsheet has saved or a crash has cut short."""

import csv
import io
import re
from pathlib import Path

import pytest

from cycdr.benchmarks.core.errors import UserError
from cycdr.benchmarks.store import rows as rows_csv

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
