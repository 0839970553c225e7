"""index.html: everything in one file that needs no network and no script."""

import base64
from pathlib import Path

from ..published import agreement
from ..published.verify import Verification
from ..reports.analysis.frames import outdated
from ..reports.analysis.sections import Section
from ..reports.formats import html
from ..reports.plots.selection import Plot
from ..reports.tables.verdicts import in_words
from ..store.layout import AGREEMENT, PLOTS
from .chapter import Chapter


def page(folder: Path, chapters: list[Chapter], plots: dict[str, list[Plot]], verification: Verification) -> str:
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
        own = [plot for plot in plots[chapter.name] if plot.section is section]
        titles = {f"{chapter.name}/{plot.name}": plot.title.removeprefix(f"{section.title}. ") for plot in own}
        return pictures(titles)

    grids = []
    for chapter in chapters:
        parts = [
            {
                "section": part.section,
                "words": in_words(part.ranking),
                "tables": part.tables,
                "pictures": shown(chapter, part.section),
            }
            for part in chapter.parts
        ]
        grids.append({"name": chapter.name, "parts": parts, "top": chapter.leading})
    return html.fill(
        Path(__file__).with_name("page.html.jinja"),
        warnings=[warning for chapter in chapters for warning in chapter.warnings]
        + outdated(*(chapter.stored for chapter in chapters)),
        findings=verification.checks,  # a study that merely shares a cell with the paper is not about it
        agreement=pictures({AGREEMENT: agreement.TITLE}),
        grids=grids,
        protocols=any(section.names_protocol for chapter in chapters for section in chapter.sections),
    )
