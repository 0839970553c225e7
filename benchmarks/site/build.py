"""Keeping a folder's reports in step with its rows. pandas and matplotlib load only if one is out of date."""

import contextlib
import hashlib
import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..files import replace
from ..fingerprint import library_code
from ..store import curves
from ..store.layout import MANIFEST, PAGE, PLOTS, STAMPS, VERIFICATION, WRAPPER
from ..store.stored import Stored

# Does joblib's delayed calls on workers, and says whether it did.
Helpers = Callable[[list[Any]], bool]


def withdraw(folder: Path, name: str) -> None:
    """Remove the reports that show grid `name`, so that none outlives the rows that it was made from."""
    for path in [*_own_files(folder, name), *_shared_files(folder)]:
        path.unlink(missing_ok=True)


def refresh(folder: Path, grids: list[Stored], helpers: Helpers | None = None, force: bool = False) -> None:
    """Write the reports that are missing or out of date, or all of them. `helpers` may draw the plots."""
    known = {}
    with contextlib.suppress(OSError, ValueError):
        known = json.loads((folder / STAMPS).read_bytes())
    stale = [stored for stored in grids if force or known.get(stored.grid.name) != _stamp(folder, stored)]
    if stale or len(known) != len(grids) or not all((folder / name).exists() for name in (PAGE, VERIFICATION, WRAPPER)):
        (folder / STAMPS).unlink(missing_ok=True)
        _write(folder, grids, {stored.grid.name for stored in stale}, helpers)
        replace(folder / STAMPS, json.dumps({stored.grid.name: _stamp(folder, stored) for stored in grids}))


def _own_files(folder: Path, name: str) -> list[Path]:
    plots = [path for kind in ("scaling", "map", "profile") for path in (folder / PLOTS / name).glob(f"*-{kind}.*")]
    return [folder / f"{name}.md", folder / f"{name}.tex", *sorted(plots)]


def _shared_files(folder: Path) -> list[Path]:
    return [folder / name for name in (PAGE, VERIFICATION, WRAPPER, f"{PLOTS}/agreement.svg", f"{PLOTS}/agreement.pdf")]


def _stamp(folder: Path, stored: Stored) -> str:
    """A digest of a grid's results, of the code that reports them, and of the reports themselves."""
    name, here = stored.grid.name, Path(__file__).parents[1]
    paths = [folder / f"{name}.csv", folder / f"{name}{MANIFEST}", curves.path(folder, name), *_own_files(folder, name)]
    paths += sorted(path for room in ("render", "reports", "published", "site") for path in here.glob(f"{room}/*.*"))
    return hashlib.sha256(
        b"".join([library_code().encode(), *(p.read_bytes() for p in paths if p.exists())])
    ).hexdigest()


def _write(folder: Path, grids: list[Stored], stale: set[str], helpers: Helpers | None) -> None:
    from joblib import delayed

    from ..published import agreement
    from ..published.verify import Verification
    from ..render.latex import latex, latex_document
    from ..render.markdown import markdown, md
    from ..reports import plots
    from ..reports.sections import sections
    from ..reports.tables import tables
    from .page import page

    for path in _shared_files(folder):
        path.unlink(missing_ok=True)
    verification = Verification(grids)
    drawings = [delayed(agreement.draw_agreement)(verification.cells, folder.resolve() / PLOTS)]
    parts, inputs = [], []
    for stored in grids:
        name = stored.grid.name
        own = [(section, tables(section)) for section in sections(stored)]
        parts += own
        listed = [table for _, each in own for table in each]
        floats = latex(listed)
        # TeX cannot take every file name, so the tables of a grid with an odd one are copied in.
        inputs.append(rf"\input{{./{name}.tex}}" if re.fullmatch(r"[\w-]+", name, re.ASCII) else floats)
        if name in stale:
            withdraw(folder, name)
            replace(folder / f"{name}.md", "\n".join([f"# {md(name)}\n", *map(markdown, listed)]))
            replace(folder / f"{name}.tex", floats)
            drawings += [delayed(plots.draw_section)(section, folder.resolve() / PLOTS / name) for section, _ in own]
    if not (helpers and helpers(drawings)):
        for draw, args, _ in drawings:
            draw(*args)
    replace(folder / WRAPPER, latex_document(inputs))
    replace(folder / VERIFICATION, verification.markdown())
    replace(folder / PAGE, page(folder, grids, parts, verification))
