"""Writing a folder's tables, plots and page."""

from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

from joblib import delayed

from ..core.errors import notice
from ..core.files import write_atomic
from ..published import agreement
from ..published.verify import Verification
from ..reports.formats.latex import bare_tabular, latex, latex_document
from ..reports.formats.markdown import markdown, md
from ..reports.formats.tex import lacking
from ..reports.plots import fonts, selection
from ..reports.plots.drawing import save
from ..reports.plots.styles import Styles
from ..store.layout import AGREEMENT, PAGE, PLOTS, TABLES, WRAPPER
from ..store.stored import GridResults
from .grid_report import GridReport
from .page import page
from .preview import preview
from .terminal import Preview

# Runs joblib's delayed calls on workers, and returns whether that worked.
PlotExecutor = Callable[[list[Any]], bool]


class Site:
    """All reports of a folder. The page embeds the plots, so the shared files are written last."""

    def __init__(self, folder: Path, grids: list[GridResults], styles: Styles) -> None:
        self._folder = folder.resolve()
        self._styles = styles
        self._verification = Verification(grids)
        self.grids_in_paper = sorted(self._verification.grids_in_paper)
        self._reports = {
            stored.grid.name: GridReport(stored, in_paper=stored.grid.name in self.grids_in_paper) for stored in grids
        }

    def preview(self, name: str) -> Preview:
        return preview(self._reports[name])

    def write_tables(self, names: Collection[str]) -> None:
        """Write the Markdown, the LaTeX and the bare tabulars of these grids."""
        for name in names:
            report = self._reports[name]
            tables = list(report.tables.values())
            write_atomic(self._folder / f"{name}.md", "\n".join([f"# {md(report.title)}\n", *map(markdown, tables)]))
            write_atomic(self._folder / f"{name}.tex", latex(report.floats))

            tabulars = self._folder / TABLES / name
            tabulars.mkdir(parents=True, exist_ok=True)
            for file, table in report.tables.items():
                write_atomic(tabulars / f"{file}.tex", bare_tabular(table))

            letters = " ".join(sorted(lacking("".join(report.user_text))))
            if letters:
                notice(f"{name}: pdflatex cannot typeset {letters}, so the LaTeX tables give their code points")

    def draw_plots(self, names: Collection[str], executor: PlotExecutor | None) -> None:
        """Draw the plots of these grids, and the plot of the agreement with the paper."""
        drawings = []
        figure = agreement.figure_spec(self._verification)
        if figure:
            drawings.append(delayed(save)(figure, self._folder / PLOTS / AGREEMENT, agreement.TITLE))
        for name in names:
            drawings += self._drawings(self._reports[name])
        draw_all(drawings, executor)

    def _drawings(self, report: GridReport) -> list[Any]:
        """A delayed call for each plot that has something to show."""
        families = fonts.families_for(report.name, report.user_text)
        plots = [selection.of_sweep(sweep) for sweep in report.sweeps]
        for section in report.sections:
            plots += selection.of_section(section)
        drawings = []
        for plot in plots:
            figure = plot.figure_spec(self._styles)
            if figure:
                path = self._folder / PLOTS / report.name / plot.name
                drawings.append(delayed(save)(figure, path, plot.title, families))
        return drawings

    def write_shared_files(self) -> None:
        """Write all-tables.tex, the verification and index.html."""
        reports = list(self._reports.values())
        groups = [self._verification.first_page, *(list(report.tables.values()) for report in reports)]
        write_atomic(self._folder / WRAPPER, latex_document([tables for tables in groups if tables]))
        if self._verification.findings:
            self._verification.write(self._folder)
        write_atomic(self._folder / PAGE, page(self._folder, reports, self._verification))


def draw_all(drawings: list[Any], executor: PlotExecutor | None) -> None:
    """Run joblib's delayed calls with the executor, or else in this process."""
    if executor and executor(drawings):
        return
    for draw, args, _ in drawings:
        draw(*args)
