"""index.html: everything in one file that needs no network and no script."""

import base64
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..published import agreement
from ..published.verify import Verification
from ..reports.analysis.frames import outdated
from ..reports.formats import html
from ..reports.plots import selection
from ..reports.tables.verdicts import in_words
from ..store.layout import AGREEMENT, PLOTS
from .chapter import Chapter


def page(folder: Path, chapters: list[Chapter], verification: Verification) -> str:
    return html.fill(
        Path(__file__).with_name("page.html.jinja"),
        warnings=[warning for chapter in chapters for warning in chapter.warnings]
        + outdated(*(chapter.stored for chapter in chapters)),
        findings=verification.checks,  # a study that merely shares a cell with the paper is not about it
        agreement=_pictures(folder, {AGREEMENT: agreement.TITLE}),
        grids=[_grid(folder, chapter) for chapter in chapters],
        protocols=any(section.names_protocol for chapter in chapters for section in chapter.sections),
    )


def _grid(folder: Path, chapter: Chapter) -> dict[str, Any]:
    def pictures(plots: Iterable[selection.Plot]) -> list[dict[str, str]]:
        titles = {f"{chapter.name}/{plot.name}": plot.title.removeprefix(f"{plot.section.title}. ") for plot in plots}
        return _pictures(folder, titles)

    sweeps = [
        {"table": chapter.tables[sweep.name], "pictures": pictures([selection.of_sweep(sweep)])}
        for sweep in chapter.sweeps
    ]
    parts = [
        {
            "section": report.section,
            "words": in_words(report.order),
            "tables": report.tables,
            "pictures": pictures(selection.of_section(report.section)),
        }
        for report in chapter.reports
    ]
    return {"name": chapter.name, "sweeps": sweeps, "parts": parts, "top": chapter.leading}


def _pictures(folder: Path, titles: dict[str, str]) -> list[dict[str, str]]:
    """The plots that exist among these, which are given by their names."""
    return [
        {
            "title": title,
            "svg": base64.b64encode(path.read_bytes()).decode(),
            "caption": path.with_suffix(".txt").read_text(encoding="utf-8"),
            "pdf": f"{PLOTS}/{name}.pdf",
        }
        for name, title in titles.items()
        if (path := folder / PLOTS / f"{name}.svg").exists()
    ]
