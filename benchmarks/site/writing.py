"""Writing a folder's tables, plots and page."""

from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

from joblib import delayed

from ..core.files import replace
from ..published import agreement
from ..published.verify import Verification
from ..reports.formats.latex import bare_tabular, latex, latex_document
from ..reports.formats.markdown import markdown, md
from ..reports.plots import selection
from ..reports.plots.chart import save
from ..reports.plots.styles import Looks
from ..store.layout import AGREEMENT, PAGE, PLOTS, TABLES, VERIFICATION, WRAPPER
from ..store.stored import Stored
from .chapter import Chapter
from .page import page

# Makes joblib's delayed calls on workers, and says whether it did.
Helpers = Callable[[list[Any]], bool]


class Site:
    def __init__(self, folder: Path, grids: list[Stored], looks: Looks) -> None:
        self._folder, self._looks = folder.resolve(), looks
        self._verification = Verification(grids)
        self.chapters = [Chapter(stored, stored.grid.name in self._verification.grids_in_paper) for stored in grids]

    def write(self, stale: Collection[str], helpers: Helpers | None) -> None:
        """The files of the `stale` grids, and those that all grids share."""
        folder, verification, chapters = self._folder, self._verification, self.chapters
        plots = {chapter.name: selection.plots(chapter.sections, self._looks) for chapter in chapters}
        chart = agreement.chart(verification.cells)
        drawings = [delayed(save)(chart, folder / PLOTS / AGREEMENT, agreement.TITLE)] if chart else []
        for chapter in chapters:
            if (name := chapter.name) in stale:
                replace(folder / f"{name}.md", "\n".join([f"# {md(name)}\n", *map(markdown, chapter.tables)]))
                replace(folder / f"{name}.tex", latex(chapter.tables))
                (folder / TABLES / name).mkdir(parents=True, exist_ok=True)
                for part in chapter.parts:
                    for kind, table in part.tables.items():
                        replace(folder / TABLES / name / f"{part.section.slug}-{kind}.tex", bare_tabular(table))
                drawings += selection.drawings(plots[name], folder / PLOTS / name)
        draw_all(drawings, helpers)
        replace(folder / WRAPPER, latex_document([chapter.tables for chapter in chapters]))
        if verification.findings:
            replace(folder / VERIFICATION, verification.markdown())
        replace(folder / PAGE, page(folder, chapters, plots, verification))


def draw_all(drawings: list[Any], helpers: Helpers | None) -> None:
    """Make joblib's delayed calls on the helpers, or else in this process."""
    if not (helpers and helpers(drawings)):
        for draw, args, _ in drawings:
            draw(*args)
