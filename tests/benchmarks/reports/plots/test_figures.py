"""The reports' figures."""

import itertools
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from matplotlib.text import Text

from cycdr.benchmarks.core.records import Entry, Point
from cycdr.benchmarks.reports.analysis.sections import sections
from cycdr.benchmarks.reports.analysis.sweeps import sweeps
from cycdr.benchmarks.reports.plots import drawing, fonts, selection
from cycdr.benchmarks.reports.plots.styles import built_in_style, styles_for
from cycdr.solvers.methods import METHODS

pytestmark = pytest.mark.filterwarnings("error")
OWN = "def method(sets, x0, rule): ...\ndef problem(n, N, rng, k): ..."


@pytest.fixture
def plots(store, tmp_path):
    """The plots of a grid, by the ends of their names."""

    def plots(change=lambda trial: {}, **keys):
        (tmp_path / "own.py").write_text(OWN)
        own = sections(store(change, **{"trials": 3} | keys))
        found = [*selection.of_section(own[0]), *map(selection.of_sweep, sweeps(own))]
        return {plot.name.rpartition("-")[2]: plot for plot in found}

    return plots


def figure_spec(plot):
    return plot.figure_spec(styles_for(plot.section.stored.grid.methods))


def figure(plot):
    with drawing.style():
        return drawing.draw(figure_spec(plot))


def curved(trial, end=1e-7):
    return {"curve": (Point(1, 20, 0.2, 1.0, None), Point(5, 100, 1.0, end, None)), "violation": end}


def entries(*labels, **names):
    """Methods with these labels. A label is also its method's name, unless `names` gives another."""
    return [Entry(label=label, name=names.get(label, label)) for label in labels]


def test_twenty_methods_differ_in_colour_and_the_built_in_ones_never_change():
    styles = styles_for(entries("cycDR", "avgP", *(f"own.py:m{k}" for k in range(18))))
    assert len({style["color"] for style in styles.values()}) == 20
    assert styles_for(entries(*METHODS)) == {name: built_in_style(name) for name in METHODS}
    assert len({built_in_style(name)["color"] for name in METHODS}) == len(METHODS)


def test_a_fixed_style_goes_by_what_was_run_and_never_to_two_labels():
    styles = styles_for(entries("DR", "product", "twin", "cycP", DR="own.py:m", product="DR", twin="cycP"))
    assert (styles["product"], styles["cycP"]) == (built_in_style("DR"), built_in_style("cycP"))
    assert len({style["color"] for style in styles.values()}) == 4
    in_two_grids = [*entries("DR"), *entries("DR", DR="own.py:m")]
    assert styles_for(in_two_grids)["DR"] != built_in_style("DR")


@pytest.mark.slow
def test_a_method_keeps_its_style_in_every_plot(plots):
    found = plots(curved, curves=True, n=[2, 3], methods="[DR, {name: cycP, omega: !sweep [1, 1.5]}]")
    wanted = styles_for(found["curves"].section.grid.methods)
    pairs = [(wanted[name]["color"], wanted[name]["marker"]) for name in ("DR", "cycP(omega=1)", "cycP(omega=1.5)")]
    for kind in ("curves", "profile", "scaling", "dimension", "sweep"):
        lines = [(line.get_color(), line.get_marker()) for line in figure(found[kind]).axes[0].lines]
        assert lines == pairs[: 2 if kind == "sweep" else 3], kind  # a sweep's line has the style of its first method


def test_projections_have_a_linear_axis_and_time_a_logarithmic_one_and_the_floor_is_stated(plots):
    work, time = figure(plots(lambda trial: curved(trial, 1e-30), curves=True, stop="violation")["curves"]).axes
    assert (work.get_xlabel(), work.get_xscale(), time.get_xscale()) == ("projections", "linear", "log")
    assert work.get_ylabel() == "violation\n(drawn no lower than 1e-9)"
    assert work.lines[0].get_ydata()[-1] == pytest.approx(1e-9, rel=1e-9, abs=0)


def test_a_sweep_of_a_problem_shows_the_medians_against_its_parameter(plots):
    def change(trial):
        return {"distance": (4.0 if "=2)" in trial.problem else 1.0) * 3**trial.trial}

    ax = figure(plots(change, problem="{name: localisation, noise: !sweep [2, 0.5]}", methods="cycP")["sweep"]).axes[2]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("noise", "distance to the truth")
    assert ax.lines[0].get_xydata().tolist() == [[0.5, 3], [2, 12]]


def test_a_sweep_with_a_fixed_budget_shows_the_violation_and_its_true_optimum(plots):
    def change(trial):
        return {"status": "max_iter", "distance": 1.0, "violation": 1e-40 if "1.3" in trial.method else 1e-20}

    ax = figure(plots(change, eps=0, methods="{name: cycP, omega: !sweep [1, 1.3, 1.5]}")["sweep"]).axes[0]
    assert (ax.get_ylabel(), list(ax.lines[0].get_ydata())) == ("violation", [1e-20, 1e-40, 1e-20])


@pytest.mark.parametrize("other", [{"engine": "numpy"}, {"machine": "other"}], ids=["engine", "machine"])
def test_times_are_never_profiled_across_engines_or_machines(plots, other):
    plot = plots(lambda trial: other if trial.method == "cycP" else {}, methods=["cycDR", "DR", "cycP"])["profile"]
    assert [len(ax.lines) for ax in figure(plot).axes] == [3, 2] and "leaves out cycP" in figure_spec(plot).caption


@pytest.mark.parametrize(
    ("sizes", "kinds"),
    [
        pytest.param({}, [], id="one cell"),
        pytest.param({"N": [2, 4]}, ["scaling", "map"], id="two values of N"),
        pytest.param({"n": [3, 4]}, ["scaling", "dimension", "map"], id="two values of n"),
    ],
)
def test_two_cells_get_the_plots_of_sizes(plots, sizes, kinds):
    assert list(plots(**sizes)) == ["profile", *kinds]


def test_one_cell_of_a_grid_from_the_first_release_keeps_the_plots_of_sizes_in_every_rerun(plots, tmp_path):
    (tmp_path / "out").mkdir()
    for path in (Path(__file__).parents[2] / "fixtures/format1").iterdir():
        shutil.copy(path, tmp_path / "out" / path.name.replace("kept", "grid"))
    for trials in (1, 2):
        assert list(plots(trials=trials)) == ["profile", "scaling", "map"]


LONG = ["barzilai-borwein-long", "armijo-backtracking", "exact", "a value with very many words " * 3, "x" * 60, None]
HARD = {
    "long text values": {"methods": f"[DR, {{name: own.py:method, rule: !sweep {LONG}}}]"},
    "60 text values": {"methods": f"{{name: own.py:method, rule: !sweep {[f'rule-{k}' for k in range(60)]}}}"},
    "15 methods": {"methods": f"{{name: cycP, omega: !sweep {[k / 8 for k in range(1, 16)]}}}", "N": [2, 1000]},
    "equal values": {"problem": "{name: own.py:problem, k: !sweep [0, 0.001, 1000]}", "n": [2, 3]},
    "nothing solved": {"max_iter": 5, "n": [1, 10, 11, 12, 5000], "N": list(range(1000, 1030))},
}


@pytest.mark.slow
@pytest.mark.parametrize("case", HARD)
def test_no_label_is_cut_overprinted_or_pushed_off_the_page(plots, case):
    def change(trial):
        return curved(trial, 1.0) | {"status": "max_iter"} if case == "nothing solved" else curved(trial, 0.0)

    for kind, plot in plots(change, curves=True, trials=1, **HARD[case]).items():
        with drawing.style(), pytest.MonkeyPatch.context() as patch:
            drawn, boxes = drawing.draw(figure_spec(plot)), {}
            patch.setattr(Text, "draw", lambda text, _, boxes=boxes: boxes.update({text: text.get_window_extent()}))
            drawn.draw_without_rendering()
        shown = [(text.get_text(), box) for text, box in boxes.items() if text.get_visible() and text.get_text()]
        assert len(shown) > 8
        if (case, kind) == ("long text values", "sweep"):
            assert {"".join(str(value).split()) for value in LONG} < {"".join(words.split()) for words, _ in shown}
        for words, box in shown:
            assert all(drawn.bbox.contains(*corner) for corner in box.corners()), (kind, words)
        for (words, one), (others, other) in itertools.combinations(shown, 2):
            assert not one.overlaps(other), (kind, words, others)
        for ax in drawn.axes:
            assert np.diff(ax.get_ylim()) > 0 and ax.bbox.height > drawn.dpi


def test_a_letter_falls_back_to_another_font_or_gets_a_notice(capsys):
    assert fonts.families_for("grid", ["aλ"]) == [fonts.FAMILY]
    assert fonts.families_for("grid", ["ა"]) == [fonts.FAMILY, "DejaVu Sans"] and not capsys.readouterr().err
    fonts.families_for("grid", ["\U0001b170"])  # Nüshu
    assert "grid: no installed font has \U0001b170" in capsys.readouterr().err


@pytest.mark.slow
def test_a_pdf_holds_twenty_methods_and_leaves_its_words_to_the_caption(plots, tool, tmp_path):
    values = [round(0.11 + k / 100, 2) for k in range(20)]
    found = plots(N=[2, 3], methods=f"{{name: cycDR, relaxation: !sweep {values}}}")
    for kind in ("profile", "scaling"):
        drawing.save(figure_spec(found[kind]), tmp_path / kind, found[kind].title)
        path = tmp_path / f"{kind}.pdf"
        text = subprocess.check_output([tool("pdftotext"), path, "-"], text=True)
        assert text.count("cycDR") == 20 and "here" not in text and "ε" not in text
        assert "<text" not in path.with_suffix(".svg").read_text(encoding="utf-8")  # so it needs no installed font
        info = subprocess.check_output([tool("pdfinfo"), path], text=True)
        for words in (info, path.with_suffix(".txt").read_text(encoding="utf-8")):
            assert "Timed on here" in words and "ε = 1e-6" in words
