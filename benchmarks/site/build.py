"""Rewriting a folder's reports when its rows have changed. pandas and matplotlib are imported only then."""

import dataclasses
import hashlib
import json
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import notice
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
_AGREEMENT = "the agreement with the paper"  # stands for that plot among the names of grids


@dataclass
class _Written:
    """What was saved when the reports were last written, to tell whether they are still current."""

    stamps: dict[str, str] = field(default_factory=dict)  # by grid, a digest of its sources and of its reports
    previews: dict[str, Preview] = field(default_factory=dict)  # by grid
    shared: list[str] = field(default_factory=list)  # the files that belong to no grid
    undrawn: list[str] = field(default_factory=list)  # the grids, and _AGREEMENT, whose plots were skipped
    plotted: dict[str, str] = field(default_factory=dict)  # for those that have plots, a digest of the rows shown
    in_paper: list[str] = field(default_factory=list)  # the grids that the plot of the agreement shows

    @classmethod
    def read(cls, folder: Path) -> "_Written":
        try:
            return cls(**json.loads((folder / STAMPS).read_bytes()))
        except (OSError, ValueError, TypeError):
            return cls()


def delete_reports(folder: Path, name: str) -> None:
    """Delete the reports that show grid `name`. This is done before its rows change, so that no stale report stays."""
    _delete([*_own_files(folder, name), *_shared_files(folder)])
    if name in _Written.read(folder).in_paper:
        _delete(_plots(folder, _AGREEMENT))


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
    `executor` may draw the plots on workers. Without `plots`, none is drawn, and those of changed rows are deleted.
    """
    styles = styles_for(method for stored in grids for method in stored.grid.methods)
    rows = {stored.grid.name: _rows_digest(folder, stored.grid.name) for stored in grids}
    sources = {stored.grid.name: _sources(stored, rows[stored.grid.name], styles) for stored in grids}
    before = _Written() if force else _Written.read(folder)
    stamps = _stamps(folder, sources)
    to_draw = before.undrawn if plots else []
    if stamps == before.stamps and _existing_shared_files(folder) == before.shared and not to_draw:
        terminal.show([before.previews[name] for name in sources if name in shown], computed)
        return

    stale = [name for name, stamp in stamps.items() if before.stamps.get(name) != stamp or name in to_draw]
    had_plots = [name for name in [*stale, _AGREEMENT] if name in before.plotted or _plots(folder, name)]
    _delete([folder / STAMPS, *_shared_files(folder)])
    for name in stale:
        _delete(_tables(folder, name))

    from .writing import Site  # only now, since a rerun with nothing to do needs neither pandas nor matplotlib

    site = Site(folder, grids, styles)
    rows[_AGREEMENT] = digest([rows[name] for name in site.grids_in_paper])
    for name in [*stale, _AGREEMENT]:
        if plots or before.plotted.get(name) != rows[name]:
            _delete(_plots(folder, name))
    previews = {name: site.preview(name) if name in stale else before.previews[name] for name in sources}
    terminal.show([previews[name] for name in sources if name in shown], computed)
    site.write_tables(stale)
    if plots:
        site.draw_plots(stale, executor)
    site.write_shared_files()

    written = _Written(
        stamps=_stamps(folder, sources),
        previews=previews,
        shared=_existing_shared_files(folder),
        undrawn=[] if plots else sorted({*before.undrawn, *stale, _AGREEMENT}),
        plotted={name: rows[name] for name in rows if _plots(folder, name)},
        in_paper=site.grids_in_paper,
    )
    write_atomic(folder / STAMPS, json.dumps(dataclasses.asdict(written)))

    deleted = ", ".join(name for name in had_plots if name not in written.plotted)
    if deleted and not plots:
        notice(f"--no-plots deleted the outdated plots of {deleted}. To draw them again: cycdr report {folder}")


def _delete(paths: list[Path]) -> None:
    for path in paths:
        path.unlink(missing_ok=True)


def _stamps(folder: Path, sources: dict[str, str]) -> dict[str, str]:
    """For each grid, a digest of its sources and of its reports as they are now."""
    return {name: _digest(source, _own_files(folder, name)) for name, source in sources.items()}


def _existing_shared_files(folder: Path) -> list[str]:
    return [path.name for path in [*_shared_files(folder), *_plots(folder, _AGREEMENT)] if path.exists()]


def _own_files(folder: Path, name: str) -> list[Path]:
    return [*_tables(folder, name), *_plots(folder, name)]


def _plots(folder: Path, name: str) -> list[Path]:
    """The existing plots of a grid, or of _AGREEMENT."""
    if name == _AGREEMENT:
        paths = [folder / PLOTS / f"{AGREEMENT}.{suffix}" for suffix in ("svg", "pdf", "txt")]
        return list(filter(Path.exists, paths))
    return sorted(path for kind in PLOT_KINDS for path in (folder / PLOTS / name).glob(f"*-{kind}.*"))


def _tables(folder: Path, name: str) -> list[Path]:
    tables = [path for kind in TABLE_KINDS for path in (folder / TABLES / name).glob(f"*-{kind}.tex")]
    return [folder / f"{name}.md", folder / f"{name}.tex", *sorted(tables)]


def _shared_files(folder: Path) -> list[Path]:
    verification = [VERIFICATION, VERIFICATION_FLOATS, *VERIFICATION_TABULARS.values()]
    return [folder / name for name in (PAGE, WRAPPER, *verification)]


def _rows_digest(folder: Path, name: str) -> str:
    return _digest("", [folder / f"{name}.csv", folder / f"{name}{MANIFEST}", curves.path(folder, name)])


def _sources(stored: GridResults, rows_digest: str, styles: Styles) -> str:
    """A digest of a grid's results, and of the code and the colours that report them."""
    here = Path(__file__).parents[1]
    paths = sorted(
        path for subpackage in _SUBPACKAGES for path in (here / subpackage).rglob("*.*") if path.suffix != ".pyc"
    )
    return _digest(digest(rows_digest, library_code(), [styles[method.label] for method in stored.grid.methods]), paths)


def _digest(text: str, paths: list[Path]) -> str:
    found = hashlib.sha256(text.encode())
    for path in filter(Path.exists, paths):
        found.update(path.read_bytes())
    return found.hexdigest()
