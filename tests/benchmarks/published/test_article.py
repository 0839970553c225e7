"""The replication in LaTeX."""

import dataclasses
import re
import subprocess
from pathlib import Path

import pytest

from cycdr.benchmarks.published.setups import setup_table
from cycdr.benchmarks.published.verify import Verification
from cycdr.benchmarks.site import build
from cycdr.benchmarks.store.stored import Setup, load_results

REFERENCE = Path(__file__).parents[3] / "results/reference"
NAMES = ["agreement", "claims", "table1", "table2", "table3", "table4", "setup"]
ONE_CELL = {"protocol": "[stated, reconstructed]", "n": 100, "N": 10, "eps": "1e-3"}


def tabulars(folder):
    return {path.stem: " ".join(path.read_text("utf-8").split()) for path in folder.glob("tables/verify/*.tex")}


def test_a_line_has_the_papers_counts_and_then_ours_under_each_protocol(store, tmp_path):
    counts = {("reconstructed", "cycDR"): 17, ("reconstructed", "DR"): 1, ("stated", "cycDR"): 2, ("stated", "DR"): 3}
    stored = store(lambda trial: {"iterations": counts[trial.protocol, trial.method]}, **ONE_CELL)
    Verification([stored]).write(tmp_path)
    files = tabulars(tmp_path)
    assert re.findall(r"\{c\}\{(\w+)\}", files["table3"]) == ["Published", "Reconstructed", "Stated"]
    ours = r"17.0 (17) & 1.0 (1)$\ne$ & 2.0 (2)$\ne$ & 3.0 (3)$\ne$"
    assert rf"\midrule 100 & 10 & 16.8 (17) & 219.1 (327) & {ours} \\ \bottomrule" in files["table3"]
    assert "Mean iterations & 1 of 2 & 0 of 2" in files["agreement"] and "NOT VERIFIED" in files["agreement"]


def test_only_the_tables_of_the_folders_cells_stay(store, tmp_path):
    for problem, table in [("sphere", "table3"), ("ball", "table1")]:
        Verification([store(problem=problem, out=problem, **ONE_CELL)]).write(tmp_path)
        labels = re.findall(r"\\label\{tab:verify-(\w+)\}", (tmp_path / "verify.tex").read_text("utf-8"))
        assert labels == ["agreement", "claims", table, "setup"] and set(tabulars(tmp_path)) == set(labels)


def test_no_file_of_the_verification_outlives_the_published_cells(store, tmp_path):
    out = tmp_path / "out"
    build.refresh(out, [store(**ONE_CELL)], plots=False)
    assert "tab:verify-table3" in (out / "verify.tex").read_text("utf-8")
    build.refresh(out, [store()], plots=False)
    assert not tabulars(out) and not list(out.glob("verify.*"))


def test_the_setup_names_the_grids_where_they_differ(store):
    first = store(**ONE_CELL)
    setup = Setup("2026-01-01", "here", "local", 4, {"python": "3.12.1", "numpy": "2.1.0"}, "AVX2")
    first = dataclasses.replace(first, setups=[setup], rows=[row._replace(setup=setup.id) for row in first.rows])
    second = dataclasses.replace(first, grid=dataclasses.replace(first.grid, name="other", seed=7))
    rows = setup_table([first, second]).rows
    assert [value for fact, value in rows if fact == "Seed"] == ["0 (grid)", "7 (other)"]
    facts = {"CPU": "cpu", "Vector instructions": "AVX2", "Workers": "4", "NumPy": "2.1.0", "numba": "unknown"}
    assert facts.items() <= dict(rows).items()


@pytest.mark.slow
def test_the_full_replication_fits_an_article_in_seven_points(tmp_path, compile_latex, tool):
    Verification(load_results(REFERENCE)).write(tmp_path)
    bare = "".join(rf"\begin{{table}}\centering\input{{tables/verify/{name}}}\end{{table}}" for name in NAMES)
    (tmp_path / "a.tex").write_text(
        rf"\documentclass[11pt]{{article}}\usepackage{{booktabs}}\begin{{document}}\input{{verify}}{bare}\end{{document}}"
    )
    text = compile_latex(tmp_path / "a.tex")
    assert re.findall(r"Table (\d):", text) == list("1234567")
    assert len(re.findall(r"^ *\d+ +\d+ +\d+\.\d \(", text, re.MULTILINE)) == 2 * 176

    fonts = subprocess.check_output([tool("pdffonts"), tmp_path / "a.pdf"], text=True)
    assert "CMR7" in fonts and "CMR6" not in fonts


@pytest.mark.slow
def test_all_tables_opens_with_the_finding_on_one_page(store, tmp_path, compile_latex):
    build.refresh(tmp_path / "out", [store(**ONE_CELL)], plots=False)
    first, second, *_ = (" ".join(page.split()) for page in compile_latex(tmp_path / "out/all-tables.tex").split("\f"))
    assert first.index("does not give") < first.index("Mean iterations 0 of 2 0 of 2") < first.index("Workers 1")
    assert second.startswith("grid: spheres")
