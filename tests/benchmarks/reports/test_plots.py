import itertools
import subprocess

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from cycdr.benchmarks.core.records import Point
from cycdr.benchmarks.reports.analysis.sections import sections
from cycdr.benchmarks.reports.plots import canvas, scales, selection
from cycdr.benchmarks.reports.plots.chart import Chart, Line, Panel
from cycdr.benchmarks.reports.plots.convergence import as_array, band
from cycdr.benchmarks.reports.plots.styles import looks
from cycdr.benchmarks.store.stored import load_results

SIZES = "n: 10\nN: [3, 4, 5]\neps: 1e-4\ntrials: 3\n"


def halving(start, iterations):
    return as_array([Point(k, k, k, start / 2**k, None) for k in iterations])


def drawings(project, config):
    project.write("grid.yaml", config)
    assert project.cycdr("run", "grid.yaml", "--out", "out").status == 0
    [stored] = load_results(project.path / "out")
    found = selection.plots(sections(stored), looks(method.label for method in stored.grid.methods))
    return {plot.name: plot.chart for plot in found}


def test_a_curve_ends_with_the_median_run_and_failed_runs_count_as_worst():
    quick, middle, slow = halving(1, [1, 2]), halving(8, [1, 3]), halving(64, [1, 3, 4, 9])
    grid, (low, median, high) = band([quick, middle, slow], 0, "projections", "violation", 1e-9)
    assert list(grid) == [1, 2, 3]
    assert median == pytest.approx([4, 2, 1])  # between its points, a run converges linearly
    assert low[2] == pytest.approx(np.sqrt(1 / 4 * 1))  # the run that has ended still counts
    assert np.isinf(band([quick], 2, "projections", "violation", 1e-9)[1][1]).all()


def test_twenty_methods_differ_in_colour_and_the_built_in_ones_never_change():
    names = ["cycDR", "avgP", *(f"m{k}" for k in range(18))]
    assert len({looks(names)[name]["color"] for name in names}) == 20
    assert looks(names)["cycP"] == looks(["cycP"])["cycP"]


def test_a_method_keeps_its_look_in_every_plot(project):
    found = drawings(
        project, SIZES + "problem: sphere\ncurves: true\nmethods: [DR, {name: cycP, omega: !sweep [1, 1.5]}]"
    )
    wanted = looks(["cycP(omega=1)", "cycP(omega=1.5)"])
    pairs = {(wanted[name]["color"], wanted[name]["marker"]) for name in ("DR", "cycP(omega=1)", "cycP(omega=1.5)")}
    for name, draw in found.items():
        if not name.endswith("map"):
            assert pairs <= {(line.look["color"], line.look.get("marker")) for line in draw().panels[0].lines}, name


def test_a_sweep_of_a_problem_shows_the_medians_against_its_parameter(project):
    found = drawings(project, SIZES + "problem: {name: localisation, noise: !sweep [2, 0.5]}\nmethods: [cycP]")
    panel = found["stated-localisation-by-noise-1e-4-n10-N5-sweep"]().panels[2]
    rows = [row for row in project.rows() if row["sets"] == "5"]
    medians = [np.median([float(r["distance"]) for r in rows if f"={noise})" in r["problem"]]) for noise in (0.5, 2)]
    assert (panel.x.label, panel.y.label, panel.lines[0].x) == (
        "noise",
        "distance to the truth",
        [0.5, 2],
    )
    assert panel.lines[0].y == pytest.approx(medians)


def test_capped_points_are_marked_and_a_profile_has_a_tick_at_1(project):
    found = drawings(project, SIZES + "problem: sphere\nmax_iter: 30")
    panels = found["stated-sphere-1e-4-scaling"]().panels
    assert [panel.y.label for panel in panels] == ["iterations", "projections", "time (s)"]
    capped = {(row["method"], row["sets"]) for row in project.rows() if row["status"] == "max_iter"}
    assert len(panels[0].lines[-1].x) == len(capped) > 0
    assert all(min(panel.x.ticks) == 1 for panel in found["stated-sphere-1e-4-profile"]().panels)


@pytest.mark.plots
def test_a_pdf_holds_twenty_methods_and_leaves_its_words_to_the_caption(project, tool):
    values = [round(0.11 + k / 100, 2) for k in range(20)]
    drawings(project, SIZES + f"problem: sphere\nmethods: {{name: cycDR, relaxation: !sweep {values}}}")
    machine = project.rows()[0]["machine"]
    for kind in ("profile", "scaling"):
        path = project.path / f"out/plots/grid/stated-sphere-1e-4-{kind}.pdf"
        text = subprocess.check_output([tool("pdftotext"), path, "-"], text=True)
        assert text.count("cycDR") == 20 and machine not in text and "ε" not in text
        assert "<text" not in path.with_suffix(".svg").read_text(encoding="utf-8")  # so it needs no installed font
        for words in (
            subprocess.check_output([tool("pdfinfo"), path], text=True),
            path.with_suffix(".txt").read_text(),
        ):
            assert machine in words and "ε = 1e-4" in words


@pytest.mark.parametrize(
    ("sizes", "kinds"),
    [("n: 3\nN: [2, 4]", []), ("n: [3, 4]\nN: [2, 4]", ["scaling", "map"]), ("n: [3, 4, 5]\nN: 2", ["map"])],
)
def test_two_cells_get_no_map_and_one_value_of_N_no_scaling_plot(project, sizes, kinds):
    found = drawings(project, f"{sizes}\nproblem: sphere\neps: 1e-3\ntrials: 1")
    assert [name.rpartition("-")[2] for name in found] == ["profile", *kinds]


@pytest.mark.parametrize("most", [4, 7])
def test_ticks_reach_across_the_whole_of_any_axis(most):
    rng = np.random.default_rng(0)
    for low, span in zip(rng.uniform(-16, 6, 400), 10 ** rng.uniform(-3, 1.4, 400), strict=True):
        ends, straight = [low, low + span], scales.linear("", [low, low + span], most)
        for scale, place in ((scales.logarithmic("", np.power(10, ends), most), np.log10), (straight, np.array)):
            (bottom, top), ticks = place(scale.limits), place(list(scale.ticks))
            assert bottom < min(ends[0], ticks[0]) and max(ends[1], ticks[-1]) < top
            assert 2 <= len(ticks) <= most and max(ticks[0] - bottom, top - ticks[-1]) < 0.12 * (top - bottom)
            assert top - bottom < 3 * max(span, 0.2)  # and the data fill a good part of it
            assert list(map(float, scale.ticks.values())) == pytest.approx(list(scale.ticks), rel=1e-9, abs=0)


def test_whole_numbers_get_whole_ticks_and_the_last_category_is_named():
    assert list(scales.linear("", [1, 2, 3]).ticks.values()) == ["1", "2", "3"]
    assert list(scales.categories("", list("abcdefgh"), 4).ticks.values()) == ["a", "d", "h"]


def test_points_are_drawn_at_their_ticks_and_no_words_collide_or_leave_the_page():
    x, y = scales.logarithmic("across", [1, 1e4], 4), scales.linear("upwards", [0, 3000])
    legend = [(f"{'W' * 25} {number}", {"color": "blue"}) for number in range(5)]
    panels = [Panel(x, y, [Line([100, 1e4], [1000, 2000], {"color": "red"})], title="n = 5")] * 6
    with canvas.style():
        figure = canvas.draw(Chart(panels, 3, "", legend))
        renderer = FigureCanvasAgg(figure).get_renderer()
        boxes = [(text.get_text(), text.get_window_extent(renderer)) for text in figure.texts if text.get_text()]
    for (_, one), (_, other) in itertools.combinations(boxes, 2):
        assert not one.overlaps(other)
    assert all(figure.bbox.contains(*corner) for _, box in boxes for corner in box.corners())
    line = next(artist for artist in figure.artists if artist.get_color() == "red")
    centres = {text: box.get_points().mean(axis=0) for text, box in reversed(boxes)}  # those of the first panel
    wanted = [(centres[across][0], centres[upwards][1]) for across, upwards in (("100", "1000"), ("1e4", "2000"))]
    assert line.get_transform().transform(line.get_xydata()) == pytest.approx(np.array(wanted), abs=2)  # pixels


def test_shares_have_ticks_in_between_and_sizes_at_their_own_values():
    assert list(scales.share("").ticks.values()) == ["0", "0.2", "0.4", "0.6", "0.8", "1"]
    assert list(scales.at_values("", [10, 20, 50, 100, 200, 500, 1000, 1100, 2000]).ticks) == [10, 50, 200, 2000]


def test_a_curve_starts_when_most_runs_have_a_point():
    grid, found = band([halving(1, [first, 9]) for first in (1, 2, 3, 4, 5)], 0, "time_s", "violation", 1e-9)
    assert list(grid) == [4, 5, 9] and np.isfinite(found).all()


def test_a_curve_of_the_stopping_measure_ends_at_its_first_point_below_eps(project):
    config = (
        "problem: sphere\nn: 10\nN: 30\nstop: violation\neps: 1e-6\ntrials: 10\ncurves: true\nmethods: [cycP, cycDR]"
    )
    for panel in drawings(project, config)["stated-sphere-1e-6-n10-N30-curves"]().panels:
        for line in panel.lines[1:]:  # the first is eps itself
            assert line.y[-1] < 1e-6 <= line.y[:-1].min()
