"""Which plots a grid has, and saving each with its caption."""

import functools
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from joblib import delayed

from ...core.numbers import count
from ...core.text import slugs
from ..analysis import captions
from ..analysis.sections import Place, Section
from . import parts, sweeps
from .chart import Chart, save
from .convergence import convergence
from .profiles import profiles
from .sizes import hardness, scaling
from .styles import Looks

MOST_CELLS = 12  # that get plots of their own


class Plot(NamedTuple):
    section: Section  # the one that it is shown with
    name: str  # of its files. It ends with one of `layout.PLOT_KINDS`
    title: str
    chart: Callable[[], Chart | None]


def plots(sections: list[Section], looks: Looks) -> list[Plot]:
    """For the sections of one grid. Some may turn out to have nothing to show."""
    found = [plot for section in sections if section.data.time_s.notna().any() for plot in _of_section(section, looks)]
    return found + list(_of_swept_problems(sections, looks))


def drawings(plots: list[Plot], folder: Path) -> Iterator[Any]:
    """For each plot that has something to show, a delayed call that draws and saves it."""
    for section, own in itertools.groupby(plots, lambda plot: plot.section):
        failed = [f"{count(number, 'trial')} failed."] if (number := section.data.failed.sum()) else []
        source = " ".join([captions.origin(section), *failed, *captions.warnings(section)])
        for plot in own:
            if chart := plot.chart():
                yield delayed(save)(chart._replace(caption=f"{chart.caption} {source}"), folder / plot.name, plot.title)


def _cells(section: Section) -> Iterator[tuple[Place, str, str]]:
    """Each with words for a file's name, and for a title."""
    places = section.places
    files = slugs(file for file, _, _ in places if file)
    sample = f" ({MOST_CELLS} of the {len(places)} cells are drawn)" if len(places) > MOST_CELLS else ""
    for place in parts.spread(places, MOST_CELLS):
        file, n, N = place
        yield place, files.get(file, f"n{n}-N{N}"), (file or f"n = {n}, N = {N}") + sample


def _of_section(section: Section, looks: Looks) -> Iterator[Plot]:
    def plot(name: str, text: str, chart: Callable[..., Chart | None], *arguments: object) -> Plot:
        call = functools.partial(chart, section, *arguments, looks)
        return Plot(section, f"{section.slug}-{name}", f"{section.title}. {text}", call)

    grid = section.stored.grid
    if grid.curves:
        for place, slug, words in _cells(section):
            yield plot(f"{slug}-curves", f"Convergence for {words}", convergence, place)
    yield plot("profile", "Performance profiles", profiles)
    for parameter, name in slugs(parameter for method in grid.methods for parameter in method.swept).items():
        for place, slug, words in _cells(section):
            yield plot(
                f"{slug}-{name}-sweep", f"The effect of {parameter}, for {words}", sweeps.of_methods, parameter, place
            )
    if not section.problem.files and len(section.places) > 2:  # the table says all there is about two cells
        if len(grid.N) > 1:
            yield plot("scaling", "Work against N", scaling)
        yield plot("map", "Iterations for each n and N", hardness)


def _of_swept_problems(sections: list[Section], looks: Looks) -> Iterator[Plot]:
    families: dict[tuple[float, str, str], list[Section]] = defaultdict(list)
    for section in sections:
        for parameter, series in section.problem.swept.items():
            if section.data.time_s.notna().any():
                families[section.eps, series, parameter].append(section)
    names = slugs(f"{series} by {parameter}" for _, series, parameter in families)
    for (_, series, parameter), family in families.items():
        last = family[-1]
        for place, slug, words in _cells(last):
            name = f"{last.protocol}-{names[f'{series} by {parameter}']}-{last.stop_slug}-{slug}-sweep"
            subject = f"{last.stored.grid.name}: {series}, {last.conditions}"
            title = f"{subject}. The effect of {parameter}, for {words}"
            yield Plot(last, name, title, functools.partial(sweeps.of_problems, family, parameter, place, looks))
