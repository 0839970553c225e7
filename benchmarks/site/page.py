"""index.html: everything in one file that needs no network and no script."""

import base64
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..core.disturbance import DISTURBED_CAUSES
from ..published import agreement
from ..published.verify import Verification
from ..reports.analysis.frames import outdated
from ..reports.formats import html
from ..reports.plots import selection
from ..reports.tables.marks import DISTURBED
from ..reports.tables.verdicts import in_words
from ..store.layout import AGREEMENT, PLOTS
from .grid_report import GridReport


def page(folder: Path, reports: list[GridReport], verification: Verification) -> str:
    warnings = [warning for report in reports for warning in report.warnings]
    warnings += _disturbed_times(reports)
    warnings += outdated(*(report.stored for report in reports))
    return html.fill(
        Path(__file__).with_name("page.html.jinja"),
        warnings=warnings,
        findings=verification.checks,  # a study that merely shares a cell with the paper is not about it
        agreement=_pictures(folder, {AGREEMENT: agreement.TITLE}) if verification.checks else [],
        grids=[_grid(folder, report) for report in reports],
    )


def _disturbed_times(reports: list[GridReport]) -> list[str]:
    """One warning for all grids that have disturbed times, if any do."""
    counts = [f"{report.disturbed_means} in {report.name}" for report in reports if report.disturbed_means]
    if not counts:
        return []
    return [f"Some mean times are disturbed, and marked {DISTURBED}: {', '.join(counts)}. {DISTURBED_CAUSES}"]


def _grid(folder: Path, report: GridReport) -> dict[str, Any]:
    """What the template shows of one grid."""

    def pictures(plots: Iterable[selection.Plot]) -> list[dict[str, str]]:
        titles = {f"{report.name}/{plot.name}": plot.title.removeprefix(f"{plot.section.title}. ") for plot in plots}
        return _pictures(folder, titles)

    sweeps = [
        {"table": report.tables[sweep.name], "pictures": pictures([selection.of_sweep(sweep)])}
        for sweep in report.sweeps
    ]
    parts = [
        {
            "section": part.section,
            "words": in_words(part.ranking),
            "summary": part.tables.get("summary"),
            "cells": None if report.is_papers_experiment else part.tables.get("cells"),
            "pictures": pictures(selection.of_section(part.section)),
        }
        for part in report.reports
    ]
    return {
        "title": report.title,
        "first_tables": [part.tables["cells"] for part in report.reports_with_cells_first],
        "sweeps": sweeps,
        "parts": parts,
        "overview": [] if report.is_papers_experiment else parts[: report.overview_count],
    }


def _pictures(folder: Path, titles: dict[str, str]) -> list[dict[str, str]]:
    """The plots that have been drawn. `titles` has the title of each plot under its name."""
    pictures = []
    for name, title in titles.items():
        path = folder / PLOTS / f"{name}.svg"
        if path.exists():
            svg = base64.b64encode(path.read_bytes()).decode()
            caption = path.with_suffix(".txt").read_text(encoding="utf-8")
            pictures.append({"title": title, "svg": svg, "caption": caption, "pdf": f"{PLOTS}/{name}.pdf"})
    return pictures
