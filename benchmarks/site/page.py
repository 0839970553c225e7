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
from .grid_report import GridReport


def page(folder: Path, grid_reports: list[GridReport], verification: Verification) -> str:
    return html.fill(
        Path(__file__).with_name("page.html.jinja"),
        warnings=[warning for grid_report in grid_reports for warning in grid_report.warnings]
        + outdated(*(grid_report.stored for grid_report in grid_reports)),
        findings=verification.checks,  # a study that merely shares a cell with the paper is not about it
        agreement=_pictures(folder, {AGREEMENT: agreement.TITLE}),
        grids=[_grid(folder, grid_report) for grid_report in grid_reports],
        protocols=any(section.names_protocol for grid_report in grid_reports for section in grid_report.sections),
    )


def _grid(folder: Path, grid_report: GridReport) -> dict[str, Any]:
    def pictures(plots: Iterable[selection.Plot]) -> list[dict[str, str]]:
        titles = {
            f"{grid_report.name}/{plot.name}": plot.title.removeprefix(f"{plot.section.title}. ") for plot in plots
        }
        return _pictures(folder, titles)

    sweeps = [
        {"table": grid_report.tables[sweep.name], "pictures": pictures([selection.of_sweep(sweep)])}
        for sweep in grid_report.sweeps
    ]
    parts = [
        {
            "section": report.section,
            "words": in_words(report.ranking),
            "tables": report.tables,
            "pictures": pictures(selection.of_section(report.section)),
        }
        for report in grid_report.reports
    ]
    return {"name": grid_report.name, "sweeps": sweeps, "parts": parts, "top": grid_report.overview_count}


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
