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
        pytest.param(RAW.encode("utf-8-sig"), id="a byte-order mark"),
        pytest.param(RAW.encode("utf-16"), id="UTF-16"),
        pytest.param(RAW.rstrip(), id="no last line end"),
        pytest.param(RAW + "\0" * 40, id="trailing zero bytes"),
        pytest.param(RAW.replace("\n", "\r\n\r\n" + "," * 18 + "\r\n"), id="blank rows"),
        pytest.param(RAW.replace("'=", "="), id="no guard against formulas"),
        pytest.param("Our results\n\n" + RAW, id="a title"),
        pytest.param("sep=;\n" + resaved(delimiter=";"), id="a sep line"),
        pytest.param(
            resaved(lambda row: [re.sub(r"^(\d+)\.(\d)", r"\1,\2", cell) for cell in row], delimiter=";"),
            id="semicolons and decimal commas",
        ),
        pytest.param(
            resaved(lambda row: [re.sub(r"^(\d+)\.(\d)", r"\1,\2", cell) for cell in row]), id="quoted decimal commas"
        ),
        pytest.param(
            resaved(lambda row: [re.sub(r"(\d)e-", r"\1E-", cell) if cell[:1].isdigit() else cell for cell in row]),
            id="capital exponents",
        ),
        pytest.param(
            resaved(lambda row: row[::-1], delimiter="\t", quoting=csv.QUOTE_ALL), id="tabs and columns reversed"
        ),
        pytest.param(resaved(lambda row: ["", *row, "remark"]), id="further columns"),
        pytest.param(with_cell("eps", "0,001"), id="one decimal comma"),
    ],
)
def test_a_spreadsheets_copy_reads_the_same(content):
    assert parse(content) == parse(RAW)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        pytest.param(with_cell("max_iter", "1,000"), "x.csv:2: max_iter is '1,000'", id="a comma for thousands"),
        pytest.param(with_cell("iterations", "1.000"), "x.csv:2: iterations is '1.000'", id="a point for thousands"),
        pytest.param(with_cell("time_s", "1,234", 3), "x.csv:3: .*both points and commas", id="points and commas"),
        pytest.param(with_cell("time_s", "0.00"), "rounded", id="a rounded time"),
        pytest.param(with_cell("time_s", ""), "time_s is empty", id="an empty time"),
        pytest.param(with_cell("error", "#VALUE!"), "not a number", id="a formula's error"),
        pytest.param(with_cell("status", "fine", 13), "x.csv:13: status", id="an unknown status"),
        pytest.param(with_cell("dim", "n", 1), "lacks the column dim", id="a renamed column"),
        pytest.param(RAW.replace("\n", "\nball,sta\n", 1), "x.csv:2: it has 2 cells", id="a short line"),
        pytest.param(RAW.encode("cp1252"), "save the file as UTF-8", id="a code page"),
        pytest.param(RAW + "Total" + "," * 18 + "\n", "x.csv:14: protocol is ''", id="a line of totals"),
    ],
)
def test_what_cannot_be_read_for_certain_is_named(content, cause):
    with pytest.raises(UserError, match=cause):
        parse(content)


def test_a_file_cut_at_any_byte_gives_its_whole_rows_and_no_other():
    data, rows = RAW.encode(), parse(RAW)
    for end in range(len(data)):
        assert parse(data[:end]) == rows[: max(0, data[: end + 1].count(b"\n") - 1)]
