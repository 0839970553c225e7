import csv
from types import SimpleNamespace

import pytest

from cycdr.benchmarks.compare import report
from cycdr.benchmarks.compare.plot import figure_spec


@pytest.fixture
def compared(tmp_path, monkeypatch):
    """Compares folders that `store` made, and returns what was printed and written. It saves no plot."""
    monkeypatch.chdir(tmp_path)
    figures = []
    monkeypatch.setattr(report, "draw_ratios", lambda pairs, cells, out: figures.append(figure_spec(pairs, cells)))

    def compared(*folders):
        out = tmp_path / "cmp"
        printed = report.compare(folders or ["a", "b"], out)
        cells, groups = (
            list(csv.DictReader((out / name).read_text(encoding="utf-8").splitlines()))
            for name in ("compare.csv", "compare-summary.csv")
        )
        return SimpleNamespace(
            printed=printed,
            words=" ".join(printed.split()),
            figure=figures[-1],
            cells=cells,
            groups=groups,
            ratios={group["method"]: pytest.approx(float(group["whole_ratio"])) for group in groups},
            markdown=" ".join((out / "compare.md").read_text(encoding="utf-8").split()),
            latex=" ".join((out / "compare.tex").read_text(encoding="utf-8").split()),
        )

    return compared
