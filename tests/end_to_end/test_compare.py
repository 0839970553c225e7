import math
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def pair(project, store):
    """`out`, in which every time is a second, and a copy of it in `b`."""
    store(n=[6, 9], N=[2, 4], eps="1e-3", trials=2)
    shutil.copytree("out", "b")
    return project


def compare(project, *folders):
    result = project.cycdr("compare", *(folders or ("out", "b")), "--out", "cmp")
    assert result.status == 0, result.err
    return result.out, pd.read_csv("cmp/compare-summary.csv")


def test_doubled_times_come_out_at_2(pair, compile_latex):
    pair.edit(lambda row: {"time_s": 2.0}, "b")
    printed, summary = compare(pair)
    assert summary[["ratio", "low", "high"]].to_numpy() == pytest.approx(2)
    assert list(summary.verdict) == ["slower"] * 2
    assert "stated" not in printed and "Per iteration" not in printed and "the error differs" not in printed
    assert "Nothing recorded differs" in printed and "0 of 16 iteration counts differ" in printed
    assert list(compare(pair, "b", "out")[1].verdict) == ["faster"] * 2
    assert "0.500" in compile_latex(pair.path / "cmp/compare-document.tex")
    assert sorted(path.name for path in pair.path.glob("cmp/tables/*")) == [
        "compare-methods-out-b.tex",
        "compare-out-b-cells.tex",
        "compare-out-b.tex",
    ]
    assert {"compare.md", "compare.csv", "compare.png", "compare.pdf"} < {path.name for path in pair.path.glob("cmp/*")}


def test_the_interval_is_students_over_cells(pair):
    pair.edit(lambda row: {"time_s": math.exp(int(row["sets"]) - 2)}, "b")  # log ratios 0, 2, 0, 2
    half = 3.1824 * math.sqrt(4 / 3) / 2
    line = compare(pair)[1].iloc[0]
    assert np.log([line.low, line.ratio, line.high]) == pytest.approx([1 - half, 1, 1 + half], abs=1e-3)
    assert line.verdict == "no clear difference"


@pytest.mark.parametrize(
    ("seconds", "ratio", "verdict"),
    [(10, 1.1, "no clear difference"), (10, 1.4, "slower"), (1, 1.4, "no clear difference")],
)
def test_drift_is_not_called_a_difference(pair, seconds, ratio, verdict):
    pair.edit(lambda row: {"time_s": seconds})
    pair.edit(lambda row: {"time_s": seconds * ratio}, "b")
    printed, summary = compare(pair)
    assert set(summary.verdict) == {verdict}
    assert f"b takes {ratio:.2f} times as long as out" in printed
    assert ("under 60 s in all" in " ".join(printed.split())) == (seconds == 1)


def test_scatter_is_noted_beside_the_cells(pair):
    pair.edit(lambda row: {"time_s": 2.0 ** (2 * int(row["trial"]) - 1)}, "b")
    compare(pair)
    assert f"scatter by {2 ** math.sqrt(2) - 1:.0%}" in (pair.path / "cmp/compare.md").read_text(encoding="utf-8")


def test_where_counts_differ_both_ratios_are_given_and_named(pair, tool):
    pair.edit(lambda row: {"time_s": 3.0, "iterations": 3 * int(row["iterations"])} if row["trial"] == "0" else {}, "b")
    printed, summary = compare(pair)
    assert list(summary.ratio) == pytest.approx([1, 1])
    assert list(summary.whole_ratio) == pytest.approx([math.sqrt(3)] * 2)
    words = " ".join(printed.split())
    assert "8 of 16 iteration counts differ" in words and "Per iteration" in printed and "Whole solve" in printed
    assert "one iteration in b takes 1.00 times" in words and "a whole solve in b takes 1.73 times" in words
    plot = subprocess.check_output([tool("pdftotext"), "cmp/compare.pdf", "-"], text=True)
    assert "ratio of times per iteration" in plot and "ratio of whole times" in plot


def test_the_machines_of_one_folder_are_kept_apart(pair):
    pair.edit(lambda row: {"time_s": 4.0, "machine": "slow"} if row["trial"] == "0" else {}, "b")
    assert sorted(compare(pair)[1].ratio) == pytest.approx([1, 1, 4, 4])


@pytest.mark.parametrize("other", ["b", "paper"])
def test_no_overlap_is_an_error(project, other):
    project.run(n=100, N=10)
    project.run(out="b", n=100, N=10, seed=1)
    result = project.cycdr("compare", "out", other)
    assert result.status == 2
    assert "no overlap" in result.err


def test_the_paper_meets_reconstructed_rows_only(project):
    project.run(n=100, N=10, protocol=["stated", "reconstructed"])
    project.edit(lambda row: {"iterations": 10, "time_s": 1e-3 if row["protocol"] == "reconstructed" else 5.0})
    expected = np.array([0.272 / 219.1, 0.021 / 16.8]) / 1e-4  # Table 3's DR and cycDR
    printed, summary = compare(project, "out", "paper")
    assert list(summary.ratio) == pytest.approx(expected)
    assert list(compare(project, "paper", "out")[1].ratio) == pytest.approx(1 / expected)
    assert "E5440" in printed
