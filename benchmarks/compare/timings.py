"""The runs to compare, and how their conditions differ."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..core.errors import UserError
from ..published.borwein_tam import MAX_ITER, published
from ..reports.analysis.frames import frame, setups_behind
from ..store.stored import GridResults, load_results

PAPER = "paper"


@dataclass
class Timings:
    """The rows that one machine timed in one folder, or the published means."""

    label: str
    data: pd.DataFrame
    grids: list[GridResults]  # none for the paper

    def conditions(self, rows: pd.DataFrame) -> dict[str, str]:
        """What the given rows of this side ran on."""
        if not self.grids:
            hardware = "Intel Xeon E5440 at 2.83 GHz, RHEL 6.4"
            return {"CPU": hardware, "python": "2.6.6", "engine": "the authors' NumPy", "workers": "1"}
        name = rows.machine.iloc[0]
        grids = [stored for stored in self.grids if stored.grid.name in set(rows.grid)]
        setups = setups_behind(rows, *grids)
        packages = dict.fromkeys(package for setup in setups for package in setup.software)
        return {
            "machine": name,
            "CPU": _listed(stored.machines[name].hardware for stored in grids if name in stored.machines),
            **{package: _listed(setup.software.get(package, "unknown") for setup in setups) for package in packages},
            "engine": _listed(rows.engine),
            "threads": _listed(map(str, rows.threads)),
            "workers": _listed(str(setup.workers) for setup in setups),
            "code": _listed(stored.code for stored in grids),
        }


def _listed(values: Iterable[str]) -> str:
    return " and ".join(sorted(set(values))) or "unknown"


def load_timings(names: Sequence[str]) -> list[list[Timings]]:
    """For each name, a side for each machine, so that no mean mixes machines."""
    # The shortest ending of the paths that tells them apart, which also keeps home folders out of reports.
    paths = [(PAPER,) if name == PAPER else Path(name).resolve().parts for name in names]
    depth = next(d for d in range(1, max(map(len, paths)) + 1) if len({p[-d:] for p in paths}) == len(set(paths)))
    labels = ["/".join(path[-depth:]) for path in paths]
    labels = [f"{label} ({i + 1})" if labels.count(label) > 1 else label for i, label in enumerate(labels)]
    return [_load(name, label) for name, label in zip(names, labels, strict=True)]


def _load(name: str, label: str) -> list[Timings]:
    if name == PAPER:
        data = published().rename(columns={"iterations_mean": "iterations", "time_s_mean": "time_s"})
        fixed = {"protocol": "reconstructed", "max_iter": MAX_ITER, "stop": "step", "instance": ""}
        return [Timings(label, data.assign(grid="table" + data.table.astype(str), **fixed), [])]
    grids = load_results(Path(name))
    data = pd.concat([frame(stored) for stored in grids], ignore_index=True)
    if data.empty:
        raise UserError(f"{name} holds no rows yet")
    machines = data.groupby("machine")
    return [Timings(f"{label}: {machine}" if len(machines) > 1 else label, rows, grids) for machine, rows in machines]
