"""index.html: everything in one file that needs no network and no script."""

import base64
from pathlib import Path

from ..plots.catalogue import plots
from ..plots.looks import Looks
from ..published.verify import Verification
from ..records import FAILED
from ..render import html
from ..reports.frames import outdated
from ..reports.sections import Section, sections
from ..reports.tables import tables
from ..reports.verdicts import in_words
from ..store.layout import AGREEMENT, PLOTS
from ..store.stored import Stored

_SECTIONS_AT_THE_TOP = 6  # of one grid


class Chapter:
    """The reports on one grid."""

    def __init__(self, stored: Stored, looks: Looks) -> None:
        self.stored, self.name, self.sections = stored, stored.grid.name, sections(stored)
        self.tables = [tables(section) for section in self.sections]
        self.all_tables = [table for own in self.tables for table in own]
        self.plots = plots(self.sections, looks)

    @property
    def warnings(self) -> list[str]:
        rows, size, warnings = self.stored.rows, self.stored.grid.size, []
        if len(rows) < size:
            warnings.append(f"Partial: {self.name} has {len(rows)} of its {size} trials.")
        if failed := sum(row.status in FAILED for row in rows):
            warnings.append(f"{failed} trials of {self.name} failed.")
        return warnings


def page(folder: Path, chapters: list[Chapter], verification: Verification) -> str:
    def pictures(titles: dict[str, str]) -> list[dict[str, str]]:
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

    def shown(chapter: Chapter, section: Section) -> list[dict[str, str]]:
        own = [plot for plot in chapter.plots if plot.section is section]
        titles = {f"{chapter.name}/{plot.name}": plot.title.removeprefix(f"{section.title}. ") for plot in own}
        return pictures(titles)

    grids = []
    for chapter in chapters:
        parts = [
            {"section": section, "words": in_words(section), "tables": own, "pictures": shown(chapter, section)}
            for section, own in zip(chapter.sections, chapter.tables, strict=True)
        ]
        # Only exact projections show how the methods behave, and they come first.
        top = min(_SECTIONS_AT_THE_TOP, len(parts) // len(chapter.stored.grid.protocol))
        grids.append({"name": chapter.name, "parts": parts, "top": top})
    return html.fill(
        Path(__file__).with_name("page.html.jinja"),
        warnings=[warning for chapter in chapters for warning in chapter.warnings]
        + outdated(*(chapter.stored for chapter in chapters)),
        findings=verification.checks,  # a study that merely shares a cell with the paper is not about it
        agreement=pictures({AGREEMENT: "Published against measured mean iterations"}),
        grids=grids,
    )
