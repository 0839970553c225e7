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
from ..reports.plots.sheets import save
from ..reports.plots.styles import Styles
from ..store.layout import AGREEMENT, PAGE, PLOTS, TABLES, VERIFICATION, WRAPPER
from ..store.stored import GridResults
from .chapter import Chapter
from .page import page

# Makes joblib's delayed calls on workers, and says whether it did.
Helpers = Callable[[list[Any]], bool]


class Site:
    def __init__(self, folder: Path, grids: list[GridResults], styles: Styles) -> None:
        self._folder, self._styles = folder.resolve(), styles
        self._verification = Verification(grids)
        self.chapters = [Chapter(stored, stored.grid.name in self._verification.grids_in_paper) for stored in grids]

    def write(self, stale: Collection[str], helpers: Helpers | None) -> None:
        """Write the files of the `stale` grids, and those that all grids share."""
        folder, verification, chapters = self._folder, self._verification, self.chapters
        sheet = agreement.sheet(verification.cells)
        drawings = [delayed(save)(sheet, folder / PLOTS / AGREEMENT, agreement.TITLE)] if sheet else []
        for chapter in chapters:
            if chapter.name in stale:
                self._write_tables(chapter)
                drawings += self._drawings(chapter)
        draw_all(drawings, helpers)
        write_atomic(folder / WRAPPER, latex_document([list(chapter.tables.values()) for chapter in chapters]))
        if verification.findings:
            write_atomic(folder / VERIFICATION, verification.markdown())
        write_atomic(folder / PAGE, page(folder, chapters, verification))

    def _write_tables(self, chapter: Chapter) -> None:
        folder, name, tables = self._folder, chapter.name, list(chapter.tables.values())
        write_atomic(folder / f"{name}.md", "\n".join([f"# {md(name)}\n", *map(markdown, tables)]))
        write_atomic(folder / f"{name}.tex", latex(tables))
        (folder / TABLES / name).mkdir(parents=True, exist_ok=True)
        for file, table in chapter.tables.items():
            write_atomic(folder / TABLES / name / f"{file}.tex", bare_tabular(table))
        if letters := " ".join(sorted(lacking("".join(chapter.typed)))):
            notice(f"{name}: pdflatex cannot set {letters}, so the LaTeX tables give their code points")

    def _drawings(self, chapter: Chapter) -> list[Any]:
        """A delayed call for each plot that has something to show."""
        families = fonts.families_for(chapter.name, chapter.typed)
        plots = [
            *map(selection.of_sweep, chapter.sweeps),
            *(p for s in chapter.sections for p in selection.of_section(s)),
        ]
        folder = self._folder / PLOTS / chapter.name
        sheets = ((plot, plot.sheet(self._styles)) for plot in plots)
        return [delayed(save)(sheet, folder / plot.name, plot.title, families) for plot, sheet in sheets if sheet]


def draw_all(drawings: list[Any], helpers: Helpers | None) -> None:
    """Make joblib's delayed calls on the helpers, or else in this process."""
    if not (helpers and helpers(drawings)):
        for draw, args, _ in drawings:
            draw(*args)
