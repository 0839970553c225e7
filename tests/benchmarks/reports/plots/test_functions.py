"""plot_curves, plot_sweep and plot_profile, on frames from `load`."""

import io
import pickle

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

from cycdr.benchmarks import load, plot_curves, plot_profile, plot_sweep
from cycdr.benchmarks.core.records import UNMADE, Point
from cycdr.benchmarks.reports.plots.curves import quartiles_along
from cycdr.solvers.methods import METHODS

pytestmark = pytest.mark.filterwarnings("error")
RATES = {"cycDR": 0.5, "DR": 0.9}


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture
def frame(store, tmp_path):
    def frame(change=lambda trial: {}, points=False, **keys):
        store(change, **keys)
        return load(tmp_path / "out", curves=points)

    return frame


def linear(trial):
    """The violation after k iterations is (1 + trial) rate^k, up to iteration 5."""
    values = {k: (1 + trial.trial) * RATES.get(trial.method, 0.5) ** k for k in (1, 2, 5)}
    return {"curve": tuple(Point(k, 20 * k, k / 5, value, value / 2) for k, value in values.items())}


def drawn(ax):
    return {line.get_label(): (list(line.get_xdata()), list(line.get_ydata())) for line in ax.lines}


def test_the_points_have_their_own_measures_and_their_trials_parameters(frame):
    points = frame(linear, True, curves=True, trials=2, methods=["DR", {"name": "cycP", "omega": 1.5}])
    own = points.query("omega == 1.5 and trial == 1")
    assert len(points) == 12 and list(own.iteration) == [1, 2, 5] and list(own.iterations) == [5] * 3
    assert (list(own.projections), list(own.violation)) == ([20, 40, 100], [1, 0.5, 1 / 16])
    with pytest.raises(ValueError, match="add `curves: true`"):
        frame(points=True)


def test_a_curve_is_the_median_and_linear_convergence_is_a_straight_line(frame, ax):
    assert plot_curves(frame(linear, True, curves=True, trials=4), "projections", "distance", ax) is ax
    assert (ax.get_xscale(), ax.get_yscale()) == ("linear", "log")
    assert drawn(ax) == {m: ([20, 40, 100], pytest.approx([1.25 * r**k for k in (1, 2, 5)])) for m, r in RATES.items()}
    heights = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert (heights.min(), heights.max()) == pytest.approx((1.75 / 2 / 32, 3.25 / 2 / 2))  # the quartiles of 1, 2, 3, 4
    assert [text.get_text() for text in ax.get_legend().texts] == list(RATES)


def halving(start, iterations):
    return np.array(iterations, float), start / 2.0 ** np.array(iterations)


def test_a_curve_ends_with_the_median_run_and_failed_runs_count_as_worst():
    quick, middle, slow = halving(1, [1, 2]), halving(8, [1, 3]), halving(64, [1, 3, 4, 9])
    grid, (low, median, high) = quartiles_along([quick, middle, slow])
    assert list(grid) == [1, 2, 3]
    assert median == pytest.approx([4, 2, 1])  # between its points, a run converges linearly
    assert low[2] == pytest.approx((1 / 4 + 1) / 2)  # the run that has ended still counts
    assert np.isinf(quartiles_along([quick, halving(1, []), halving(1, [])])[1][1]).all()


def test_a_curve_starts_when_most_runs_have_a_point():
    grid, found = quartiles_along([halving(1, [first, 9]) for first in (1, 2, 3, 4, 5)])
    assert list(grid) == [4, 5, 9] and np.isfinite(found).all()


def test_a_curve_of_the_stopping_measure_ends_at_its_first_point_below_eps(frame, ax):
    points = frame(linear, True, curves=True, trials=1, stop="violation", eps=0.3, methods="cycDR")
    assert drawn(plot_curves(points, ax=ax)) == {"cycDR": ([1, 2], pytest.approx([0.5, 0.25]))}


def test_only_zero_is_moved_and_the_axis_says_where_to(frame, ax):
    violations = {0.5: 1e-40, 1: 0.0, 1.5: 3e-3}
    rows = frame(methods=f"{{name: cycP, omega: !sweep {list(violations)}}}")
    plot_sweep(rows.assign(violation=rows.omega.map(violations)), "omega", "violation", ax)
    assert drawn(ax) == {"cycP": ([0.5, 1, 1.5], pytest.approx([1e-40, 1e-41, 3e-3], rel=1e-9, abs=0))}
    assert ax.get_ylabel() == "violation\n(0 is drawn at 1e-41)"
    assert plot_sweep(rows, "omega", "violation", Figure().subplots()).get_ylabel() == "violation"


def test_a_sweep_joins_the_methods_that_differ_in_x_alone_and_the_others_are_horizontal(frame, ax):
    methods = "[DR, {name: cycP, omega: !sweep [1.5, 1], order: !sweep [shuffled, [1, 0]]}]"
    rows = frame(methods=methods, trials=4)
    rows["iterations"] = rows.omega.fillna(7) * (1 + rows.trial)
    lines = drawn(plot_sweep(rows, "omega", ax=ax))
    assert set(lines.pop("DR")[1]) == {17.5}
    assert lines == {f"cycP(order={order})": ([1, 1.5], [2.5, 3.75]) for order in ("'shuffled'", [1, 0])}
    assert ax.collections[0].get_segments()[0].tolist() == [[1, 1.75], [1, 3.25]]
    assert ax.get_xlim()[0] > 1 - 0.1 and ax.get_ylim()[1] > 17.5


def test_methods_are_not_pooled_for_a_parameter_that_only_shares_the_name_of_x(frame, ax):
    rows = frame(methods="{name: cycP, seed: !sweep [1, 2]}")
    with pytest.warns(UserWarning, match="use x='method_seed'"):
        assert list(drawn(plot_sweep(rows, "seed", ax=ax))) == ["cycP(seed=1)", "cycP(seed=2)"]
    assert list(drawn(plot_sweep(rows, "method_seed", ax=Figure().subplots()))) == ["cycP"]


def test_text_values_are_whole_unjoined_and_keep_their_places_in_a_second_plot(frame, ax):
    rows = frame(methods="cycP", trials=2).assign(rule=["barzilai-borwein-long", "a$b$"], iterations=[3, 9])
    plot_sweep(rows, "rule", ax=ax)
    plot_sweep(rows[::-1], "rule", ax=ax)
    assert [label.get_text() for label in ax.get_xticklabels()] == ["barzilai-borwein-long", r"a\$b\$"]
    assert [(line.get_linestyle(), *line.get_ydata()) for line in ax.lines] == [("None", 3, 9)] * 2


def test_a_median_that_unsolved_runs_make_too_small_is_crossed_and_a_share_is_a_mean(frame, ax):
    def change(trial):
        return {"status": "max_iter", "iterations": 1000} if trial.trial < trial.dim else {}

    rows = frame(change, methods="DR", n=[2, 8])
    assert drawn(plot_sweep(rows, "dim", ax=ax)) == {"DR": ([2, 8], [5, 1000])}
    assert ax.collections[-1].get_offsets().tolist() == [[8, 1000]]
    assert [text.get_text() for text in ax.get_legend().texts] == ["DR", "includes unsolved runs"]
    assert drawn(plot_sweep(rows, "dim", "solved", Figure().subplots())) == {"DR": ([2, 8], [0.8, 0.2])}


def test_a_profile_is_dolan_and_mores(frame, ax):
    def change(trial):
        stalled = {"violation": 1.0} if trial.trial >= 3 else {}
        own = {"cycDR": {}, "DR": {"projections": 1} | stalled, "cycP": {"status": "error"}}[trial.method]
        return {"status": "error", "note": f"{UNMADE}x"} if trial.trial == 10 else own

    with pytest.warns(UserWarning, match="leaves out 3 rows of cycDR, DR and cycP: the problem could not make"):
        plot_profile(frame(change, trials=11, methods=["cycDR", "DR", "cycP"]), ax=ax)
    shares = {m: [ys[np.searchsorted(xs, t, "right") - 1] for t in (1, 99.9, 100)] for m, (xs, ys) in drawn(ax).items()}
    assert shares == {"cycDR": [0.7, 0.7, 1], "DR": [0.3] * 3, "cycP": [0] * 3}
    assert ax.get_xlim()[0] == 1 and 1 in ax.get_xticks()


def test_mathematics_is_typeset_and_other_labels_stay_text(frame, ax):
    methods = r"[{name: cycP, label: !math 'T_\lambda', omega: !sweep [1]}, {name: DR, label: _a $b$}]"
    rows = frame(methods=methods)
    assert set(rows.method) == {r"T_\lambda(omega=1)", "_a $b$"}
    assert [text.get_text() for text in plot_profile(rows, ax=ax).get_legend().texts] == [
        r"$T_\lambda$(omega=1)",
        r"_a \$b\$",
    ]
    assert r"$T_\lambda$" in drawn(plot_sweep(rows, "omega", ax=Figure().subplots()))


def test_the_functions_follow_the_callers_style_and_change_none_of_it(frame, tmp_path):
    points = frame(linear, True, curves=True, trials=2)
    rows = load(tmp_path / "out")
    mine = {"axes.prop_cycle": matplotlib.cycler(color=["red", "blue"]), "lines.linewidth": 3, "backend": "agg"}
    with matplotlib.rc_context(mine):
        before = matplotlib.rcParams.copy()
        for plot in (lambda: plot_curves(points), lambda: plot_sweep(rows, "dim"), lambda: plot_profile(rows)):
            current = pyplot.figure().gca()
            assert plot() is current
            assert [(line.get_color(), line.get_linewidth()) for line in current.lines] == [("red", 3), ("blue", 3)]
            pyplot.close()
        assert matplotlib.rcParams.copy() == before


SLIPS = {
    "both protocols": lambda rows, points: plot_profile(rows),
    "no column 'angle'": lambda rows, points: plot_sweep(rows, "angle"),
    "no trial to plot": lambda rows, points: plot_sweep(rows[:0], "dim"),
    "needs the points": lambda rows, points: plot_curves(rows),
    "needs the rows": lambda rows, points: plot_sweep(points[:3], "dim"),
    "x must be one of iteration": lambda rows, points: plot_curves(points, "iterations"),
    "y must be a measure": lambda rows, points: plot_sweep(rows[:1], "dim", "method"),
    "by must be one of": lambda rows, points: plot_profile(rows, "time"),
    "must return its truth": lambda rows, points: plot_curves(points[:3].assign(distance=np.nan), y="distance"),
}


@pytest.mark.parametrize("cause", SLIPS)
def test_a_slip_is_named(frame, tmp_path, cause):
    points = frame(linear, True, curves=True, trials=1, protocol=["stated", "reconstructed"])
    with pytest.raises(ValueError, match=cause):
        SLIPS[cause](load(tmp_path / "out"), points)


def test_times_from_two_engines_are_warned_of(frame, ax):
    rows = frame(lambda trial: {"engine": "numpy"} if trial.method == "DR" else {})
    with pytest.warns(UserWarning, match="more than one engine"):
        plot_profile(rows, "time_s", ax)


PLOTS = {
    "curves": lambda data, **keys: plot_curves(data, "time_s", **keys),
    "sweep": lambda data, **keys: plot_sweep(data, "dim", "time_s", **keys),
    "profile": lambda data, **keys: plot_profile(data, "time_s", **keys),
}


@pytest.fixture(params=PLOTS)
def plot(request, frame):
    """Plots a new grid's times with each of the three functions. `edit` changes the frame first."""

    def plot(change=lambda trial: {}, edit=lambda data: data, methods=("cycDR", "DR"), **keys):
        points = request.param == "curves"
        data = frame(lambda trial: linear(trial) | change(trial), points, curves=True, trials=4, methods=list(methods))
        return PLOTS[request.param](edit(data), ax=keys.pop("ax", None) or Figure().subplots(), **keys)

    return plot


EDITS = {
    "sorted by label": lambda data: data.sort_values("method"),
    "through CSV": lambda data: pd.read_csv(io.StringIO(data.sort_values("method").to_csv(index=False))),
    "nullable dtypes": lambda data: data.convert_dtypes(),
    "of an older release": lambda data: data.loc[:, :"setup"],
}


@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_frame_gives_the_same_lines_in_the_order_of_the_config(plot, edit):
    lines = drawn(plot(edit=EDITS[edit]))
    assert list(lines) == ["cycDR", "DR"] and lines == drawn(plot())


def test_a_categorical_sets_the_order_of_methods_and_of_text_values(frame, ax):
    rows = frame(trials=2)
    rows["method"] = pd.Categorical(rows.method, ["DR", "absent", "cycDR"], ordered=True)
    rows["rule"] = pd.Categorical(rows.trial.map({0: "a", 1: "b"}), ["b", "a"], ordered=True)
    assert list(drawn(plot_sweep(rows, "rule", ax=ax))) == ["DR", "cycDR"]
    assert [label.get_text() for label in ax.get_xticklabels()] == ["b", "a"]


def test_disturbed_times_are_warned_of_but_not_one_interrupted_trial(plot):
    plot(lambda trial: {"cpu_s": 0.5 if trial.trial == 0 else 1.0})  # the geometric mean of four is 0.84
    with pytest.warns(UserWarning, match="^DR: Disturbed time") as caught:
        plot(lambda trial: {"cpu_s": 0.75 if trial.method == "DR" else 1.0})
    assert [warning.filename for warning in caught] == [__file__]


def test_the_first_points_of_quiet_runs_are_not_called_disturbed(frame, ax):
    points = frame(lambda trial: linear(trial) | {"cpu_s": 0.9}, True, curves=True, trials=1)
    assert len(plot_curves(points.query("iteration == 1"), "time_s", ax=ax).lines) == 2


def test_a_plain_method_is_a_horizontal_line_beside_its_own_sweep(frame, ax):
    rows = frame(methods="[cycP, {name: cycP, omega: !sweep [1.2, 1.5]}]")
    lines = drawn(plot_sweep(rows.assign(iterations=10 * rows.omega.fillna(3)), "omega", ax=ax))
    assert set(lines.pop("cycP")[1]) == {30} and lines == {"cycP, by omega": ([1.2, 1.5], [12, 15])}


def without(data, column, where, value=np.nan):
    return data.assign(**{column: data[column].mask(data.eval(where), value)})


OMISSIONS = {
    "2 rows of DR: their projections cannot be counted": lambda rows, points, ax: plot_profile(
        without(rows, "projections", "method == 'DR'", 0), ax=ax
    ),
    "1 row of cycDR: not every method ran": lambda rows, points, ax: plot_profile(rows[:-1], ax=ax),
    "2 rows of DR: an earlier row has the same": lambda rows, points, ax: plot_profile(
        pd.concat([rows, rows[rows.method == "DR"]]), ax=ax
    ),
    "1 row of DR: they have no dim": lambda rows, points, ax: plot_sweep(
        without(rows, "dim", "method == 'DR' and trial == 0"), "dim", ax=ax
    ),
    "DR wherever at least half of the runs failed": lambda rows, points, ax: plot_sweep(
        without(rows, "status", "method == 'DR' and trial == 0", "timeout"), "dim", ax=ax
    ),
    "2 runs of DR: they have no violation, or no count of projections": lambda rows, points, ax: plot_curves(
        without(points, "projections", "method == 'DR'", 0), "projections", ax=ax
    ),
    "2 runs of cycDR and DR: they have no distance": lambda rows, points, ax: plot_curves(
        without(points, "distance", "trial == 1"), y="distance", ax=ax
    ),
}


@pytest.mark.parametrize("words", OMISSIONS)
def test_no_row_vanishes_without_a_word(frame, tmp_path, ax, words):
    points = frame(linear, True, curves=True, trials=2)
    with pytest.warns(UserWarning, match=f"leaves out {words}"):
        OMISSIONS[words](load(tmp_path / "out"), points, ax)


def looks(ax):
    """What tells each line from the others in greyscale."""
    return [(str(line._unscaled_dash_pattern), line.get_marker()) for line in ax.lines]


def test_lines_differ_in_greyscale_also_from_those_of_an_earlier_plot(plot, ax):
    plot(methods=list(METHODS)[:9], ax=ax)
    ax.axhline(1)
    plot(ax=ax)
    own = looks(ax)[:9] + looks(ax)[10:]
    assert len(set(own)) == 11 and len({dashes for dashes, _ in own}) == 8


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"axes.prop_cycle": matplotlib.cycler(ls=[":", "-"], marker=["x", "+"])}, [(":", "x"), ("-", "+")]),
        ({"lines.linestyle": ":", "lines.marker": "x"}, [(":", "x")] * 2),
    ],
    ids=["a cycle", "one look"],
)
def test_the_callers_dashes_and_markers_come_before_ours(plot, settings, expected):
    with matplotlib.rc_context(settings):
        assert [(line.get_linestyle(), line.get_marker()) for line in plot().lines] == expected


def test_styles_take_short_names(plot):
    line = plot(styles={"DR": {"ls": ":", "ds": "steps", "lw": 4, "c": "red"}}).lines[1]
    assert (line.get_linestyle(), line.get_drawstyle(), line.get_linewidth()) == (":", "steps", 4)


def test_a_style_for_an_unknown_method_is_refused_but_not_one_for_another_panel(plot):
    with pytest.raises(ValueError, match="unknown method 'dr'. The lines are 'cycDR', 'DR'"):
        plot(styles={"dr": {"color": "red"}})
    filtered = plot(edit=lambda data: data.query("method == 'cycDR'"), styles={"DR": {"color": "red"}})
    assert list(drawn(filtered)) == ["cycDR"]
    for_all_folders = {method: {"color": "red"} for method in METHODS}
    assert {line.get_color() for line in plot(styles=for_all_folders).lines} == {"red"}


def test_the_bands_can_be_left_out(frame, ax):
    plot_curves(frame(linear, True, curves=True, trials=2), ax=ax, band=False)
    assert len(ax.lines) == 2 and not ax.collections


@pytest.mark.parametrize("factors", [(100, 3), (3, 100)], ids=["wide first", "wide last"])
@pytest.mark.parametrize("second", [0, 1], ids=["one panel", "shared axes"])
def test_two_profiles_both_reach_past_the_largest_factor(frame, factors, second):
    panels = Figure().subplots(1, 2, sharex=True)
    rows = frame(trials=1)
    for factor, ax in zip(factors, (panels[0], panels[second]), strict=True):
        plot_profile(rows.assign(projections=rows.method.map({"cycDR": 1, "DR": factor})), ax=ax)
    end = panels[0].get_xlim()[1]
    assert end > 100 and [line.get_xydata()[-1].tolist() for ax in panels for line in ax.lines] == [[end, 1]] * 4


def test_labels_are_escaped_for_latex_under_usetex(plot):
    methods = [{"name": "cycDR", "label": "SOR +50% more"}, {"name": "DR", "label": "λ-DR #2"}]
    with matplotlib.rc_context({"text.usetex": True}):
        assert list(drawn(plot(methods=methods))) == [r"SOR +50\% more", r"$\lambda$-DR \#2"]


def test_a_figure_can_be_pickled(plot):
    ax = plot()
    assert drawn(pickle.loads(pickle.dumps(ax.figure)).axes[0]) == drawn(ax)
