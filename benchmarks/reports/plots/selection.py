"""Which plots a grid has, and the words that go with each."""

import functools
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ...core.numbers import count
from ..analysis import captions
from ..analysis.sections import Section
from ..analysis.sweeps import Sweep
from . import figures, sizes
from .drawing import FigureSpec
from .styles import Styles


class Plot(NamedTuple):
    section: Section  # the rows that it shows
    name: str  # of its files. It ends with one of `layout.PLOT_KINDS`
    title: str
    contents: Callable[[Styles], FigureSpec | None]

    def figure_spec(self, styles: Styles) -> FigureSpec | None:
        """The figure, with a caption that says where its numbers came from. None if it has nothing to show."""
        if not (figure_spec := self.contents(styles)):
            return None
        section = self.section
        failed = [f"{count(number, 'trial')} failed."] if (number := section.data.failed.sum()) else []
        notes = [captions.origin(section), *failed, *captions.unmade(section), *captions.warnings(section)]
        notes += captions.disturbed_times(section)
        return figure_spec._replace(caption=" ".join([figure_spec.caption, *notes]))


def of_section(section: Section) -> Iterator[Plot]:
    def plot(name: str, text: str, figure: Callable[..., FigureSpec | None], *arguments: object) -> Plot:
        call = functools.partial(figure, section, *arguments)
        return Plot(section, f"{section.slug}-{name}", f"{section.title}. {text}", call)

    grid = section.grid
    if section.data.time_s.isna().all():
        return
    for cell in section.shown_cells if grid.curves else ():
        yield plot(f"{cell.slug}-curves", f"Convergence for {cell.words}", figures.convergence, cell.place)
    yield plot("profile", "Performance profiles", figures.profiles)
    for parameter in dict.fromkeys(parameter for method in grid.methods for parameter in method.swept):
        for cell in section.shown_cells:
            name, text = section.stored.names["parameters"][parameter], f"The effect of {parameter}, for {cell.words}"
            yield plot(f"{cell.slug}-{name}-sweep", text, figures.sweep_of_methods, parameter, cell.place)
    # cycdr 0.1 drew these for one cell too. Papers include them by name, so a grid that began there keeps them.
    if not section.problem.files and (len(section.places) > 1 or section.stored.first_format == 1):
        yield plot("scaling", "Work against N", sizes.against, "sets")
        if len(grid.n) > 1:
            yield plot("dimension", "Work against n", sizes.against, "dim")
        yield plot("map", "Iterations for each n and N", sizes.hardness)


def of_sweep(sweep: Sweep) -> Plot:
    return Plot(sweep.pooled, sweep.name, sweep.title, functools.partial(figures.sweep_of_problems, sweep))
