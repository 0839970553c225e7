import functools
import io
import re

import pandas as pd
import pytest
from matplotlib.figure import Figure

from cycdr.benchmarks import load, make_table, plot_sweep
from cycdr.benchmarks.core.records import UNMADE

SWEEP = "[{name: rsetsDR, r: !sweep [2, 3, 10]}]"
CAPPED = {"status": "max_iter", "iterations": 1000}


@pytest.fixture
def rows(store, tmp_path):
    def make(change=lambda trial: {}, **keys):
        store(change, **{"trials": 3} | keys)
        return load(tmp_path / "out")

    return make


def cells(table):
    """The headings and the lines of the table's Markdown."""
    lines = [line for line in table.to_markdown().splitlines() if line.startswith("|")]
    return [[cell.strip() for cell in line.strip("|").split("|")] for line in [lines[0], *lines[2:]]]


def by_parameter(trial):
    """r N, and then 2 and 6 times that in the next two trials."""
    return {"iterations": int(re.search(r"\d+", trial.method)[0]) * trial.sets * [1, 2, 6][trial.trial]}


@pytest.mark.parametrize(("statistic", "factor"), [("median", 2), ("mean", 3.0), ("min", 1), ("max", 6)])
def test_each_value_is_a_line_and_each_method_a_column_in_the_configs_order(rows, statistic, factor):
    data = rows(by_parameter, methods=SWEEP, N=[20, 100])
    expected = [
        ["N", "rsetsDR(r=2)", "rsetsDR(r=3)", "rsetsDR(r=10)"],
        *([str(N), f"**{2 * N * factor}**", str(3 * N * factor), str(10 * N * factor)] for N in (20, 100)),
    ]
    for frame in (data, data[::-1], pd.read_csv(io.StringIO(data.to_csv(index=False)))):
        assert cells(make_table(frame, x="sets", statistic=statistic)) == expected


def test_without_x_each_method_is_a_line_and_a_method_that_solves_fewer_is_not_bold(rows):
    def change(trial):
        if trial.method == "cycDR":
            return {"iterations": 30, "time_s": 0.5}
        return CAPPED | {"time_s": 0.25} if trial.trial == 0 else {"iterations": 4, "time_s": 0.25}

    data = rows(change)
    assert cells(make_table(data, y=["solved", "iterations", "time_s"])) == [
        ["Method", "Solved", "Iterations", "Time (s)"],
        ["cycDR", "**3/3**", "**30**", "**0.500**"],
        ["DR", "2/3", "4", "0.250†"],
    ]
    means = make_table(data, statistic="mean")
    assert (
        cells(means)[2] == ["DR", "336.0†"]
        and "† Includes runs stopped at the cap of 1000 iterations." in means.to_markdown()
    )
    assert "different instances" in make_table(data[data.solved]).to_markdown()


def test_methods_that_differ_only_in_x_share_a_column_and_one_without_x_is_in_every_line(rows):
    counts = {"cycP": 9, "cycP(omega=1.2)": 12, "cycP(omega=1.5)": 6}
    data = rows(
        lambda trial: {"iterations": counts[trial.method]}, methods="[cycP, {name: cycP, omega: !sweep [1.5, 1.2]}]"
    )
    assert cells(make_table(data, x="omega")) == [
        ["omega", "cycP", "cycP, by omega"],
        ["1.2", "**9**", "12"],
        ["1.5", "9", "**6**"],
    ]


def test_rows_that_lack_x_get_a_line_of_their_own(rows):
    data = rows(problem="[sphere, {name: localisation, noise: 0}]", methods="cycP")
    assert cells(make_table(data, x="noise", y="solved")) == [["noise", "cycP"], ["0", "3/3"], ["–", "3/3"]]


def test_a_capped_run_on_an_inconsistent_problem_is_not_counted_as_solved(rows):
    data = rows(lambda trial: CAPPED if trial.trial else {}, problem="{name: localisation, noise: 1}", methods="cycP")
    assert cells(make_table(data, y="solved"))[1] == ["cycP", "1/3"]


@pytest.mark.parametrize(
    ("doubt", "shown"),
    [({"engine": "numpy"}, "2.00§"), ({"cpu_s": 1.0}, "2.00¶"), ({"machine": "other"}, "2.00")],
    ids=["engine", "disturbed", "machine"],
)
def test_a_doubtful_time_is_marked_and_no_time_beside_it_is_bold(rows, doubt, shown):
    data = rows(lambda trial: {"time_s": 2.0} | doubt if trial.method == "DR" else {})
    assert cells(make_table(data, y="time_s"))[1:] == [["cycDR", "1.00"], ["DR", shown]]


def test_a_failed_run_is_the_worst_in_a_median_and_an_unmade_instance_counts_against_no_method(rows):
    outcomes = [{"iterations": 2}, {"iterations": 8}, {"status": "error"}, {"status": "error", "note": UNMADE + "no"}]
    data = rows(lambda trial: outcomes[trial.trial], trials=4, methods="cycP")
    assert cells(make_table(data, y=["solved", "iterations"]))[1] == ["cycP", "2/3", "8"]
    means = make_table(data, statistic="mean")
    assert cells(means)[1] == ["cycP", "5.0"] and "are left out" in means.to_markdown()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"statistic": "average"}, "statistic must be one of median, mean, min, max"),
        ({"y": "status"}, "y must be a measure"),
        ({"y": []}, "at least one measure"),
        ({"y": "distance"}, "no row has a value of distance"),
        ({"x": "N"}, "no column 'N'"),
    ],
    ids=str,
)
def test_bad_arguments_are_named(rows, arguments, message):
    with pytest.raises(ValueError, match=message):
        make_table(rows(), **arguments)


def test_the_protocols_are_never_pooled_and_the_reconstructed_one_is_explained(rows):
    data = rows(protocol="[stated, reconstructed]")
    with pytest.raises(ValueError, match="both protocols"):
        make_table(data)
    assert "not the nearest-point" in " ".join(make_table(data[data.protocol == "reconstructed"]).to_latex().split())


def test_mathematics_reaches_latex_and_markdown_and_a_notebook_shows_the_table(rows, tmp_path):
    table = make_table(rows(methods=r"[{name: cycP, label: !math 'T_\lambda'}, {name: DR, label: a<b}]"))
    assert r"$T_\lambda$" in table.to_latex() and r"$T_\lambda$" in table.to_markdown(tmp_path / "t.md")
    assert (tmp_path / "t.md").read_text(encoding="utf-8") == table.to_markdown()
    assert ">a&lt;b</td><td>5</td>" in table._repr_html_() and re.search(r"a<b +5", str(table))


@pytest.mark.slow
@pytest.mark.parametrize(
    "methods",
    [SWEEP, "[{name: cycP, omega: 1.25}, {name: cycP, order: shuffled}, {name: cycDR, relaxation: 0.25}]"],
    ids=["a sweep", "long labels"],
)
def test_one_measure_for_three_methods_fits_one_column_in_normal_type(rows, tmp_path, compile_latex, methods):
    data = rows(lambda trial: {"time_s": 1.25e-5 * len(trial.method)}, methods=methods, N=[10, 2000])
    text = make_table(data, x="sets", y="time_s").to_latex(tmp_path / "times.tex")
    code = [line for line in text.splitlines() if not line.startswith("%")]
    assert code[0].startswith(r"\begin{tabular}") and code[-1] == r"\end{tabular}" and "fontsize" not in text
    start = r"\documentclass[twocolumn]{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "a.tex").write_text(start + r"\begin{table}\centering\input{times}\end{table}x\end{document}")
    assert len(re.findall(r"\d\.\d\de-04", compile_latex(tmp_path / "a.tex"))) == 6


def test_a_column_of_ones_own_leaves_out_timeouts_and_gets_no_bold(rows):
    def change(trial):
        timeout = {"status": "timeout", "timeout": 5.0, "time_s": 5.0}
        return {"time_s": 0.002} if trial.method == "cycDR" else timeout if trial.trial else {"time_s": 0.003}

    data = rows(change)
    table = make_table(data.assign(ms=1000 * data.time_s, quick=data.time_s < 1), y=["ms", "quick"], statistic="mean")
    assert cells(table)[1:] == [["cycDR", "2.00", "3/3"], ["DR", "3.00", "1/3"]]


def test_different_instances_and_repeated_trials_are_named(rows):
    data = rows(lambda trial: CAPPED if trial.trial == (trial.method == "DR") else {})
    assert "different instances" in make_table(data[data.solved]).to_markdown()  # two rows each, one in common
    twice = make_table(pd.concat([data, data[data.method == "DR"].assign(grid="other")])).to_markdown()
    assert "more than once: 3 trials" in twice and "different instances" not in twice


def test_a_method_without_one_of_several_columns_joins_the_lines_that_agree_in_the_others(rows):
    def change(trial):
        return {"iterations": trial.sets * (7 if trial.method == "avgP" else 10)}

    data = rows(change, N=[2, 3], methods="[avgP, {name: cycP, omega: !sweep [1.2, 1.5]}]")
    assert cells(make_table(data, x=["sets", "omega"]))[1:] == [
        [str(N), omega, f"**{7 * N}**", str(10 * N)] for N in (2, 3) for omega in ("1.2", "1.5")
    ]


def test_the_lines_keep_the_order_of_a_categorical(rows):
    data = rows(N=[2, 3])
    size = pd.Categorical(data.sets.map({2: "small", 3: "large"}), ["small", "large"], ordered=True)
    assert [line[0] for line in cells(make_table(data.assign(size=size), x="size"))] == ["size", "small", "large"]


def test_a_parameter_with_the_name_of_a_measure_is_pointed_to(rows, tmp_path):
    (tmp_path / "m.py").write_text("def f(sets, x0, gap):\n    pass\n")
    data = rows(methods='{name: "m.py:f", gap: !sweep [1, 2]}', engine="numpy")
    for function in (make_table, functools.partial(plot_sweep, ax=Figure().subplots())):
        with pytest.warns(UserWarning, match="For your parameter gap, use x='method_gap'") as caught:
            function(data, x="gap")
        assert [warning.filename for warning in caught] == [__file__]
    assert [line[0] for line in cells(make_table(data, x="method_gap"))] == ["method_gap", "1", "2"]


@pytest.mark.parametrize(("eps", "expected"), [("1e-6", "1.00"), (0, "**1.00**")])
def test_work_that_solved_nothing_is_bold_only_on_a_fixed_budget(rows, eps, expected):
    unsolved = {"status": "converged" if eps else "max_iter", "violation": 0.5}
    data = rows(lambda trial: unsolved | {"time_s": 1.0 if trial.method == "cycDR" else 2.0}, eps=eps)
    assert cells(make_table(data, y="time_s"))[1:] == [["cycDR", expected], ["DR", "2.00"]]
