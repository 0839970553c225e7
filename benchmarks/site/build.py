"""Rewriting a folder's reports when its rows have changed. pandas and matplotlib are imported only then."""

import dataclasses
import hashlib
import json
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.files import write_atomic
from ..core.fingerprint import digest, library_code
from ..core.records import Row
from ..reports.plots.styles import Styles, styles_for
from ..store import curves
from ..store.layout import (
    AGREEMENT,
    MANIFEST,
    PAGE,
    PLOT_KINDS,
    PLOTS,
    STAMPS,
    TABLE_KINDS,
    TABLES,
    VERIFICATION,
    VERIFICATION_FLOATS,
    VERIFICATION_TABULARS,
    WRAPPER,
)
from ..store.stored import GridResults
from . import terminal
from .terminal import Preview

if TYPE_CHECKING:
    from .writing import PlotExecutor

_SUBPACKAGES = ("core", "reports", "published", "site")  # an edit to these makes the reports out of date


@dataclass
class _Written:
    """What was saved when the reports were last written, to tell whether they are still current."""

    stamps: dict[str, str] = field(default_factory=dict)  # by grid, a digest of its sources and of its reports
    previews: dict[str, Preview] = field(default_factory=dict)  # by grid
    shared: list[str] = field(default_factory=list)  # the files that belong to no grid
    undrawn: list[str] = field(default_factory=list)  # the grids, and AGREEMENT, whose plots were skipped

    @classmethod
    def read(cls, folder: Path) -> "_Written":
        try:
            return cls(**json.loads((folder / STAMPS).read_bytes()))
        except (OSError, ValueError, TypeError):
            return cls()


def delete_reports(folder: Path, name: str) -> None:
    """Delete the reports that show grid `name`. This is done before its rows change, so that no stale report stays."""
    for path in [*_own_files(folder, name), *_shared_files(folder)]:
        path.unlink(missing_ok=True)


def refresh(
    folder: Path,
    grids: list[GridResults],
    executor: "PlotExecutor | None" = None,
    *,
    force: bool = False,
    shown: Collection[str] = (),
    computed: Collection[Row] = (),
    plots: bool = True,
) -> None:
    """Write the reports that are missing or out of date, or all of them with `force`.

    The grids named in `shown` are first previewed in the terminal, with the cells of the `computed` rows.
    `executor` may draw the plots on workers. Without `plots`, those that are out of date are deleted and not drawn.
    """
    styles = styles_for(method for stored in grids for method in stored.grid.methods)
    sources = {stored.grid.name: _sources(folder, stored, styles) for stored in grids}
    before = _Written() if force else _Written.read(folder)
    stamps = _stamps(folder, sources)
    to_draw = before.undrawn if plots else []
    if stamps == before.stamps and _existing_shared_files(folder) == before.shared and not to_draw:
        terminal.show([before.previews[name] for name in sources if name in shown], computed)
        return

    stale = [name for name, stamp in stamps.items() if before.stamps.get(name) != stamp or name in to_draw]
    for path in [folder / STAMPS, *_shared_files(folder)]:
        path.unlink(missing_ok=True)
    for name in stale:
        delete_reports(folder, name)

    from .writing import Site  # only now, since a rerun with nothing to do needs neither pandas nor matplotlib

    site = Site(folder, grids, styles)
    previews = {name: site.preview(name) if name in stale else before.previews[name] for name in sources}
    terminal.show([previews[name] for name in sources if name in shown], computed)
    site.write_tables(stale)
    if plots:
        site.draw_plots(stale, executor)
    site.write_shared_files()

    undrawn = [] if plots else sorted({*before.undrawn, *stale, AGREEMENT})
    written = _Written(
        stamps=_stamps(folder, sources), previews=previews, shared=_existing_shared_files(folder), undrawn=undrawn
    )
    write_atomic(folder / STAMPS, json.dumps(dataclasses.asdict(written)))


def _stamps(folder: Path, sources: dict[str, str]) -> dict[str, str]:
    """For each grid, a digest of its sources and of its reports as they are now."""
    return {name: _digest(source, _own_files(folder, name)) for name, source in sources.items()}


def _existing_shared_files(folder: Path) -> list[str]:
    return [path.name for path in _shared_files(folder) if path.exists()]


def _own_files(folder: Path, name: str) -> list[Path]:
    plots = [path for kind in PLOT_KINDS for path in (folder / PLOTS / name).glob(f"*-{kind}.*")]
    tables = [path for kind in TABLE_KINDS for path in (folder / TABLES / name).glob(f"*-{kind}.tex")]
    return [folder / f"{name}.md", folder / f"{name}.tex", *sorted(plots), *sorted(tables)]


def _shared_files(folder: Path) -> list[Path]:
    plots = [f"{PLOTS}/{AGREEMENT}.{suffix}" for suffix in ("svg", "pdf", "txt")]
    verification = [VERIFICATION, VERIFICATION_FLOATS, *VERIFICATION_TABULARS.values()]
    return [folder / name for name in (PAGE, WRAPPER, *verification, *plots)]


def _sources(folder: Path, stored: GridResults, styles: Styles) -> str:
    """A digest of a grid's results, and of the code and the colours that report them."""
    name, here = stored.grid.name, Path(__file__).parents[1]
    paths = [folder / f"{name}.csv", folder / f"{name}{MANIFEST}", curves.path(folder, name)]
    paths += sorted(
        path for subpackage in _SUBPACKAGES for path in (here / subpackage).rglob("*.*") if path.suffix != ".pyc"
    )
    return _digest(digest(library_code(), [styles[method.label] for method in stored.grid.methods]), paths)


def _digest(text: str, paths: list[Path]) -> str:
    found = hashlib.sha256(text.encode())
    for path in filter(Path.exists, paths):
        found.update(path.read_bytes())
    return found.hexdigest()
