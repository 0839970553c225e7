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
from ..store.layout import AGREEMENT, PAGE, PLOTS, TABLES, VERIFICATION, WRAPPER
from ..store.stored import GridResults
from .grid_report import GridReport
from .page import page
from .preview import preview
from .terminal import Preview

# Makes joblib's delayed calls on workers, and says whether it did.
PlotExecutor = Callable[[list[Any]], bool]


class Site:
    def __init__(self, folder: Path, grids: list[GridResults], styles: Styles) -> None:
        self._folder, self._styles = folder.resolve(), styles
        self._verification = Verification(grids)
        self.grid_reports = [
            GridReport(stored, in_paper=stored.grid.name in self._verification.grids_in_paper) for stored in grids
        ]

    def preview(self, name: str) -> Preview:
        [report] = [report for report in self.grid_reports if report.name == name]
        return preview(report)

    def write(self, stale: Collection[str], executor: PlotExecutor | None) -> None:
        """Write the files of the `stale` grids, and those that all grids share."""
        folder, verification, grid_reports = self._folder, self._verification, self.grid_reports
        figure_spec = agreement.figure_spec(verification.cells)
        drawings = [delayed(save)(figure_spec, folder / PLOTS / AGREEMENT, agreement.TITLE)] if figure_spec else []
        for grid_report in grid_reports:
            if grid_report.name in stale:
                self._write_tables(grid_report)
                drawings += self._drawings(grid_report)
        draw_all(drawings, executor)
        write_atomic(
            folder / WRAPPER, latex_document([list(grid_report.tables.values()) for grid_report in grid_reports])
        )
        if verification.findings:
            write_atomic(folder / VERIFICATION, verification.markdown())
        write_atomic(folder / PAGE, page(folder, grid_reports, verification))

    def _write_tables(self, grid_report: GridReport) -> None:
        folder, name, tables = self._folder, grid_report.name, list(grid_report.tables.values())
        write_atomic(folder / f"{name}.md", "\n".join([f"# {md(grid_report.title)}\n", *map(markdown, tables)]))
        write_atomic(folder / f"{name}.tex", latex(tables))
        (folder / TABLES / name).mkdir(parents=True, exist_ok=True)
        for file, table in grid_report.tables.items():
            write_atomic(folder / TABLES / name / f"{file}.tex", bare_tabular(table))
        if letters := " ".join(sorted(lacking("".join(grid_report.user_text)))):
            notice(f"{name}: pdflatex cannot set {letters}, so the LaTeX tables give their code points")

    def _drawings(self, grid_report: GridReport) -> list[Any]:
        """A delayed call for each plot that has something to show."""
        families = fonts.families_for(grid_report.name, grid_report.user_text)
        plots = [
            *map(selection.of_sweep, grid_report.sweeps),
            *(p for s in grid_report.sections for p in selection.of_section(s)),
        ]
        folder = self._folder / PLOTS / grid_report.name
        figure_specs = ((plot, plot.figure_spec(self._styles)) for plot in plots)
        return [
            delayed(save)(figure_spec, folder / plot.name, plot.title, families)
            for plot, figure_spec in figure_specs
            if figure_spec
        ]


def draw_all(drawings: list[Any], executor: PlotExecutor | None) -> None:
    """Make joblib's delayed calls on the helpers, or else in this process."""
    if not (executor and executor(drawings)):
        for draw, args, _ in drawings:
            draw(*args)
