"""Every output of `compare`, on folders whose times differ by known factors."""

import math

import numpy as np
import pytest
from matplotlib.figure import Figure

KEYS = {"N": "[2, 4]", "trials": 2}
SECONDS = {"cycDR": 10.0, "DR": 50.0}  # in a
FACTORS = {("cycDR", 2): 2, ("cycDR", 4): 8, ("DR", 2): 3, ("DR", 4): 3}  # by which b is slower


def in_a(trial):
    return {"time_s": SECONDS[trial.method]}


def in_b(trial):
    return {"time_s": SECONDS[trial.method] * FACTORS[trial.method, trial.sets]}


@pytest.fixture
def result(store, compared):
    store(in_a, out="a", **KEYS)
    store(in_b, out="b", **KEYS)
    return compared()


def drawn(result):
    """The first panel's Axes, and its points by their label in the legend."""
    ax = Figure().add_subplot()
    result.figure.panels[0](ax)
    labels = {(style["marker"], style["color"]): label for label, style in result.figure.legend}
    lines = [line for line in ax.lines if line.get_marker() != "None" and len(line.get_xdata())]
    return ax, {labels[line.get_marker(), line.get_color()]: line.get_xydata().round(9).tolist() for line in lines}


def test_the_csv_of_cells(result):
    assert ",".join(result.cells[0]) == (
        "base,other,grid,protocol,method,problem,instance,stop,eps,dim,sets,trials,counts_differ,"
        "base_time_s,other_time_s,ratio,whole_ratio"
    )
    assert len(result.cells) == len(FACTORS)
    for cell in result.cells:
        seconds = SECONDS[cell["method"]]
        factor = FACTORS[cell["method"], int(cell["sets"])]
        values = [float(cell[column]) for column in ("base_time_s", "other_time_s", "ratio", "whole_ratio")]
        assert values == pytest.approx([seconds, seconds * factor, factor, factor])
        assert (cell["base"], cell["other"]) == ("a", "b")


def test_the_csv_of_groups(result):
    assert ",".join(result.groups[0]) == (
        "base,other,grid,protocol,method,cells,trials,ratio,low,high,verdict,"
        "whole_ratio,whole_low,whole_high,whole_verdict"
    )
    assert result.ratios == {"cycDR": 4, "DR": 3}
    assert [group["verdict"] for group in result.groups] == ["slower", "no clear difference"]


def test_the_terminal(result):
    assert f"Overall, b takes {math.sqrt(12):.2f} times as long as a" in result.words
    assert "grid DR 2 3.00 3.00 to 3.00 slower grid cycDR 2 4.00" in result.words
    assert "¶" not in result.words + result.markdown and "isturbed" not in result.words + result.markdown


def test_the_markdown(result):
    assert "| grid | DR | 2 | 3.00 | 3.00 to 3.00 | slower |" in result.markdown
    assert "| Mean time (s) a | Mean time (s) b | Ratio |" in result.markdown
    assert "| cycDR | sphere | 1e-6 | 6 | 4 | 2 | 0 | 10.0 | 80.0 | 8.00 |" in result.markdown


@pytest.mark.parametrize("file", ["compare.tex", "compare-document.tex", "tables/compare-b-a-cells.tex"])
def test_the_latex(result, tmp_path, file):
    text = " ".join((tmp_path / "cmp" / file).read_text(encoding="utf-8").split())
    assert r"& a & b & Ratio \\" in text
    assert r"& 6 & 4 & 2 & 0 & 10.0 & 80.0 & 8.00 \\" in text


def test_the_plot(result):
    ax, points = drawn(result)
    assert points == {"DR": [[12, 3], [24, 3]], "cycDR": [[12, 2], [24, 8]]}
    from_the_top = sorted(ax.texts, key=lambda text: -text.get_position()[1])
    assert [text.get_text() for text in from_the_top] == ["a is faster", "b is faster"]
    assert not ax.yaxis_inverted()
    assert "the time of b over that of a" in result.figure.caption


def test_where_counts_differ_each_output_has_both_ratios(store, compared):
    store(out="a", methods="DR")
    store(lambda trial: {"time_s": 6.0, "iterations": 15}, out="b", methods="DR")
    result = compared()
    assert [float(result.cells[0][column]) for column in ("ratio", "whole_ratio")] == pytest.approx([2, 6])
    assert "| Ratio per iteration | Ratio whole solve |" in result.markdown
    assert "| 1.00 | 6.00 | 2.00 | 6.00 |" in result.markdown
    assert "grid DR 1 2.00 2.00 to 2.00 slower 6.00 6.00 to 6.00 slower" in result.words
    for panel, (words, ratio) in zip(result.figure.panels, [("per iteration", 2), ("whole", 6)], strict=True):
        ax = Figure().add_subplot()
        panel(ax)
        assert words in ax.get_ylabel() and ax.lines[1].get_ydata() == pytest.approx([ratio])


def test_the_tolerances_of_a_cell_are_one_sample(store, compared):
    keys = {"N": "[2, 4]", "eps": "[1e-3, 1e-6]", "methods": "DR"}
    store(out="a", **keys)
    store(lambda trial: {"time_s": math.exp(trial.sets - 2)}, out="b", **keys)
    [group] = compared().groups
    half = math.tan(0.475 * math.pi)  # Student's quantile for two samples. The logarithms 0 and 2 have an error of 1
    assert np.log([float(group[column]) for column in ("low", "ratio", "high")]) == pytest.approx(
        [1 - half, 1, 1 + half]
    )


def off_cpu(share, times, where):
    """The given times, of which a share is spent off the CPU in the trials that pass `where`."""

    def change(trial):
        seconds = times(trial)["time_s"]
        return {"time_s": seconds, "cpu_s": seconds * (1 - share) if where(trial) else seconds}

    return change


@pytest.mark.parametrize("busy", ["a", "b"])
def test_a_disturbed_time_is_marked_everywhere_and_decides_nothing(store, compared, busy):
    for folder, times in (("a", in_a), ("b", in_b)):
        share = 0.9 if folder == busy else 0.0
        store(off_cpu(share, times, lambda trial: (trial.method, trial.sets) == ("DR", 4)), out=folder, **KEYS)
    result = compared()
    assert [group["verdict"] for group in result.groups] == ["disturbed", "no clear difference"]
    assert "takes 3.46¶ times" in result.words and "clearly" not in result.words
    assert f"1 of the 4 mean times in {busy} are disturbed" in result.words
    assert "3.00¶ 3.00 to 3.00 disturbed" in result.words and "¶ Rests on a disturbed time" in result.words
    assert {"a": "| 50.0¶ | 150 | 3.00¶ |", "b": "| 50.0 | 150¶ | 3.00¶ |"}[busy] in result.markdown
    assert "| 50.0 | 150 | 3.00 |" in result.markdown
    assert r"3.00\smash{$^\P$}" in result.latex
    assert drawn(result)[1]["disturbed time"] == [[24, 3]] and "--retime" in result.figure.caption


def test_a_quick_method_that_is_disturbed_is_not_hidden_by_a_slow_one(store, compared):
    store(in_a, out="a")
    store(off_cpu(0.9, in_b, lambda trial: trial.method == "cycDR"), out="b")
    assert "That rests on disturbed times" in compared().words


def test_one_interrupted_trial_marks_nothing(store, compared):
    store(in_a, out="a")
    store(off_cpu(0.8, in_b, lambda trial: trial.trial == 0), out="b")  # the geometric mean of ten falls by 15%
    result = compared()
    assert "It is clearly slower" in result.words and "¶" not in result.markdown
