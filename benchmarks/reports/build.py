"""Keeping a folder's reports in step with its rows. pandas and matplotlib load only if one is out of date."""

import contextlib
import hashlib
import json
import re
from pathlib import Path
from typing import TYPE_CHECKING

from ..fingerprint import library_code
from ..store.layout import MANIFEST, PAGE, PLOTS, STAMPS, VERIFICATION, WRAPPER, replace
from ..store.stored import Stored

if TYPE_CHECKING:
    from ..run.pool import Pool


def withdraw(folder: Path, name: str) -> None:
    """Remove the reports that show grid `name`, so that none outlives the rows that it was made from."""
    for path in [*_own_files(folder, name), *_shared_files(folder)]:
        path.unlink(missing_ok=True)


def refresh(folder: Path, grids: list[Stored], pool: "Pool | None" = None, force: bool = False) -> None:
    """Write the reports that are missing or out of date, or all of them. `pool` may draw the plots."""
    known = {}
    with contextlib.suppress(OSError, ValueError):
        known = json.loads((folder / STAMPS).read_bytes())
    stale = [stored for stored in grids if force or known.get(stored.grid.name) != _stamp(folder, stored)]
    if stale or len(known) != len(grids) or not all((folder / name).exists() for name in (PAGE, VERIFICATION, WRAPPER)):
        (folder / STAMPS).unlink(missing_ok=True)
        _write(folder, grids, {stored.grid.name for stored in stale}, pool)
        replace(folder / STAMPS, json.dumps({stored.grid.name: _stamp(folder, stored) for stored in grids}))


def _own_files(folder: Path, name: str) -> list[Path]:
    plots = [path for kind in ("scaling", "map", "profile") for path in (folder / PLOTS / name).glob(f"*-{kind}.*")]
    return [folder / f"{name}.md", folder / f"{name}.tex", *sorted(plots)]


def _shared_files(folder: Path) -> list[Path]:
    return [folder / name for name in (PAGE, VERIFICATION, WRAPPER, f"{PLOTS}/agreement.svg", f"{PLOTS}/agreement.pdf")]


def _stamp(folder: Path, stored: Stored) -> str:
    """A digest of a grid's results, of the code that reports them, and of the reports themselves."""
    name, here = stored.grid.name, Path(__file__).parent
    paths = [folder / f"{name}.csv", folder / f"{name}{MANIFEST}", *_own_files(folder, name)]
    paths += sorted([*here.glob("*.py"), *here.glob("*.jinja")])
    return hashlib.sha256(
        b"".join([library_code().encode(), *(p.read_bytes() for p in paths if p.exists())])
    ).hexdigest()


def _write(folder: Path, grids: list[Stored], stale: set[str], pool: "Pool | None") -> None:
    from joblib import delayed

    from . import markup, plots
    from .frames import sections
    from .page import page
    from .tables import tables
    from .verify import Verification

    for path in _shared_files(folder):
        path.unlink(missing_ok=True)
    verification = Verification(grids)
    drawings = [delayed(plots.draw_agreement)(verification.cells, folder.resolve() / PLOTS)]
    parts, inputs = [], []
    for stored in grids:
        name = stored.grid.name
        own = [(section, tables(section)) for section in sections(stored)]
        parts += own
        listed = [table for _, each in own for table in each]
        latex = markup.latex(listed)
        # TeX cannot take every file name, so the tables of a grid with an odd one are copied in.
        inputs.append(rf"\input{{./{name}.tex}}" if re.fullmatch(r"[\w-]+", name, re.ASCII) else latex)
        if name in stale:
            withdraw(folder, name)
            replace(folder / f"{name}.md", "\n".join([f"# {markup.md(name)}\n", *map(markup.markdown, listed)]))
            replace(folder / f"{name}.tex", latex)
            drawings += [delayed(plots.draw_section)(section, folder.resolve() / PLOTS / name) for section, _ in own]
    if pool and pool.size > 1:
        with contextlib.suppress(pool.died):  # then they are drawn here
            list(pool.map(drawings))
            drawings = []
    for draw, args, _ in drawings:
        draw(*args)
    replace(folder / WRAPPER, markup.latex_document(inputs))
    replace(folder / VERIFICATION, verification.markdown())
    replace(folder / PAGE, page(folder, grids, parts, verification))
