"""index.html: everything in one file that needs no network and no script."""

import base64
from pathlib import Path

from ..published.verify import RULE, Verification
from ..records import FAILED
from ..render import html
from ..render.table import Table
from ..reports.frames import RECONSTRUCTED, outdated
from ..reports.sections import Section
from ..store.layout import PLOTS
from ..store.stored import Stored

_PLOTS = {
    "scaling": "Iterations and time against N",
    "map": "Where in (n, N) the problem is hard",
    "profile": "Performance profiles",
}


def page(
    folder: Path, grids: list[Stored], parts: list[tuple[Section, list[Table]]], verification: Verification
) -> str:
    def plot(name: str, text: str) -> list[dict[str, str]]:
        path = folder / PLOTS / f"{name}.svg"
        if not path.exists():
            return []
        return [{"text": text, "svg": base64.b64encode(path.read_bytes()).decode(), "pdf": f"{PLOTS}/{name}.pdf"}]

    def plots(section: Section) -> list[dict[str, str]]:
        stem = f"{section.stored.grid.name}/{section.slug}"
        return [found for kind, text in _PLOTS.items() for found in plot(f"{stem}-{kind}", text)]

    warnings = []
    for stored in grids:
        name, size, failed = (stored.grid.name, stored.grid.size, sum(row.status in FAILED for row in stored.rows))
        warnings += [f"Partial: {name} has {len(stored.rows)} of its {size} trials."] * (len(stored.rows) < size)
        warnings += [f"{failed} trials of {name} failed."] * bool(failed) + outdated(stored)
    return html.fill(
        Path(__file__).with_name("page.html.jinja"),
        warnings=warnings,
        verification=verification,
        notes=[RULE, RECONSTRUCTED, verification.sources],
        agreement=plot("agreement", "Published against measured mean iterations"),
        parts=[{"title": section.title, "tables": tables, "plots": plots(section)} for section, tables in parts],
    )
