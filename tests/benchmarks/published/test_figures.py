import numpy as np
from matplotlib.image import imread
from numpy.testing import assert_allclose

from cycdr.benchmarks.published import figures


def test_the_drawn_steps_are_the_solvers_iterates():
    for _, _, sets, x0, _ in figures.FIGURES:
        assert_allclose(figures.two_set_steps(sets, x0)[:: len(sets)], figures.iterates(sets, x0), atol=1e-12)


def test_seven_figures_are_drawn(project):
    assert project.cycdr("figures", "--out", "out").status == 0
    for number in range(1, 8):
        assert (project.path / f"out/figure{number}.pdf").read_bytes().startswith(b"%PDF")
        red, green, blue = np.moveaxis(imread(project.path / f"out/figure{number}.png")[:-150, :, :3], 2, 0)
        assert ((red < 0.1) & (green > 0.55) & (blue < 0.5)).sum() > 500  # the trajectory's green
