"""Made-up runs, and every output that the reports make of them. docs/development.md states the laws."""

import dataclasses
import functools
import itertools
import json
import warnings

import pytest
from matplotlib.figure import Figure

from cycdr.benchmarks import load
from cycdr.benchmarks.compare.matching import match
from cycdr.benchmarks.compare.timings import load_timings
from cycdr.benchmarks.reports.analysis.ranking import Ranking
from cycdr.benchmarks.reports.analysis.sections import sections
from cycdr.benchmarks.reports.tables.cells import cell_table
from cycdr.benchmarks.reports.tables.pooled import pooled_table
from cycdr.benchmarks.reports.tables.summary import summary_table

NO_RESULT = dict.fromkeys(["iterations", "projections", "error", "violation", "gap", "distance"])


@dataclasses.dataclass
class Runs:
    """The fields of each row, by (method, N, trial)."""

    rows: dict
    max_iter = 100

    @classmethod
    def drawn(cls, rng, methods="abc", sizes=(2, 3, 4), trials=5):
        """Solved runs on a quiet machine. The methods differ in speed, and the cells differ far more."""
        speed = {method: 10 ** rng.uniform(-0.5, 0.5) for method in methods}
        length = {size: 10 ** rng.uniform(-4, 0) for size in sizes}
        runs = cls({})
        for method, size, trial in itertools.product(methods, sizes, range(trials)):
            iterations = int(rng.integers(5, 15) * speed[method]) + 1
            seconds = float(iterations * length[size] * speed[method])
            runs.rows[method, size, trial] = {
                "status": "converged",
                "iterations": iterations,
                "projections": iterations * size,
                "time_s": seconds,
                "cpu_s": seconds,
                "violation": float(10 ** rng.uniform(-9, -5)),
                "gap": float(10 ** rng.uniform(-2, 0)),
            }
        return runs

    def copy(self):
        return Runs({key: dict(row) for key, row in self.rows.items()})

    def of(self, method, size=None):
        return [row for key, row in self.rows.items() if key[0] == method and size in (None, key[1])]

    def some(self, rng, share):
        """The keys of about this share of the runs."""
        return [key for key in self.rows if rng.random() < share]

    def cap(self, key):
        row = self.rows[key]
        longer = self.max_iter / row["iterations"]
        row.update(status="max_iter", iterations=self.max_iter, projections=self.max_iter * key[1], violation=0.1)
        row.update(time_s=row["time_s"] * longer, cpu_s=row["cpu_s"] * longer)

    def fail(self, key):
        self.rows[key].update(NO_RESULT, status="error", note="ValueError", time_s=None, cpu_s=None)

    def time_out(self, key, on_cpu=1.0):
        self.rows[key].update(NO_RESULT, status="timeout", timeout=1000.0, time_s=1000.0, cpu_s=1000.0 * on_cpu)


class Outputs:
    """The reports on one stored grid."""

    def __init__(self, stored, folder):
        self.stored, self.folder = stored, folder
        self.section = sections(stored)[0]

    @functools.cached_property
    def ranking(self):
        return Ranking(self.section)

    @functools.cached_property
    def summary(self):
        return summary_table(self.ranking)

    @functools.cached_property
    def cells(self):
        return cell_table(self.section)

    @functools.cached_property
    def frame(self):
        return load(self.folder)

    def table(self, y, statistic="median", x=()):
        return pooled_table(self.frame, list(x), [y], statistic)

    @staticmethod
    def column(table, heading):
        """The cells under a heading, by the method that starts their line."""
        return {row[0]: row[table.headings.index(heading)] for row in table.rows}

    def plot(self, function, *arguments):
        """The heights of each line by its label, and the warnings."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            ax = function(self.frame, *arguments, ax=Figure().subplots(), legend=False)
        heights = {line.get_label(): list(line.get_ydata()) for line in ax.lines}
        return heights, [str(warning.message) for warning in caught]

    def against(self, base):
        """The pair that `compare` makes of the two folders."""
        [first], [second] = load_timings([str(base.folder), str(self.folder)])
        return match(first, second)


@pytest.fixture
def draw():
    return Runs.drawn


@pytest.fixture
def outputs(store, tmp_path):
    """Stores runs in a new folder, and gives their Outputs."""
    names = (f"run{number}" for number in itertools.count())

    def outputs(runs, **keys):
        methods, sizes, trials = (list(dict.fromkeys(values)) for values in zip(*runs.rows, strict=True))
        entries = json.dumps([{"name": "cycP", "label": method} for method in methods])
        keys = {"methods": entries, "N": sizes, "trials": len(trials), "max_iter": runs.max_iter} | keys
        name = next(names)
        stored = store(lambda trial: runs.rows[trial.method, trial.sets, trial.trial], out=name, **keys)
        return Outputs(stored, tmp_path / name)

    return outputs
