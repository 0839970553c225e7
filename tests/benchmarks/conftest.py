import pytest

from cycdr.benchmarks.config.grids import load_grid
from cycdr.benchmarks.core.fingerprint import library_code
from cycdr.benchmarks.core.machine import Machine
from cycdr.benchmarks.core.records import Row
from cycdr.benchmarks.store.stored import Setup, Stored, load_folder
from cycdr.benchmarks.store.writer import Writer

GOOD = {"status": "converged", "iterations": 5, "projections": 100, "time_s": 1.0, "error": 0.0, "violation": 1e-7}


@pytest.fixture
def store(tmp_path):
    """Stores a grid in tmp_path/out without running it. Each row is GOOD, but for change(trial)."""

    def store(change=lambda trial: {}, out="out", **keys):
        keys = {"problem": "sphere", "n": 6, "N": 2, "trials": 10, "eps": "1e-6"} | keys
        text = "".join(f"{key}: {value}\n" for key, value in keys.items())
        (tmp_path / "grid.yaml").write_text(text, encoding="utf-8")
        (folder := tmp_path / out).mkdir(exist_ok=True)
        grid, setup = load_grid(tmp_path / "grid.yaml"), Setup("2026-01-01", "here", "local", 1, {})
        fixed = {"engine": "numba", "threads": 1, "machine": "here", "setup": setup.id, "gap": 1e-7}
        writer = Writer(folder, load_folder(folder).get("grid"), Stored(grid, library_code()))
        rows = [Row(trial, **fixed | GOOD | own) for trial in grid if (own := change(trial)) is not None]
        writer.add(rows, Machine("here", "cpu", 1, "system", 1), setup)
        return writer.stored

    return store
