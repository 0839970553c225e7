"""A disturbed time is marked wherever it appears."""

import re

import pytest

from cycdr.benchmarks.published.verify import Verification
from cycdr.benchmarks.reports.analysis.sections import sections
from cycdr.benchmarks.reports.plots import selection
from cycdr.benchmarks.reports.plots.styles import styles_for
from cycdr.benchmarks.site import build

N_OF_THE_PAPER = [10, 20, 50, 100, 200, 500, 1000, 1100, 1200, 1500, 2000]
KEYS = {"protocol": "[stated, reconstructed]", "n": 100, "N": N_OF_THE_PAPER, "trials": 2}


def busy_at(sizes):
    """DR takes 5 s and cycDR 1 s. With these numbers of sets, stated DR has the CPU for half of its time."""

    def change(trial):
        seconds = 5.0 if trial.method == "DR" else 1.0
        busy = (trial.method, trial.protocol) == ("DR", "stated") and trial.sets in sizes
        return {"time_s": seconds, "cpu_s": seconds / 2 if busy else seconds}

    return change


def test_the_mark_and_its_note_reach_every_format(store, tmp_path, capsys):
    out = tmp_path / "out"
    stored = store(busy_at([20]), **KEYS)
    build.refresh(out, [stored], plots=False, shown=["grid"])
    assert re.findall(r"\n100 +(\d+) .* 5000¶", capsys.readouterr().out) == ["20"]
    marks = {"grid.md": "¶", "verify.md": "¶", "index.html": "¶", "grid.tex": r"\smash{$^\P$}"}
    for name, mark in marks.items():
        text = (out / name).read_text(encoding="utf-8")
        assert f"5000 (5000){mark}" in text and f"1000 (1000){mark}" not in text and "retime" in text
    assert (out / "grid.md").read_text(encoding="utf-8").count(")¶") == 1
    assert "marked ¶: 1 in grid" in (out / "index.html").read_text(encoding="utf-8")

    stated, reconstructed = (next(selection.of_section(section)) for section in sections(stored))
    styles = styles_for(stored.grid.methods)
    assert "Some times of DR are disturbed." in stated.figure_spec(styles).caption
    assert "disturbed" not in reconstructed.figure_spec(styles).caption


def test_a_quiet_run_marks_nothing(store, tmp_path):
    build.refresh(tmp_path / "out", [store(busy_at([]), **KEYS)], plots=False)
    for name in ("grid.md", "verify.md", "index.html"):
        assert not re.search("¶|isturbed", (tmp_path / "out" / name).read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("sizes", "result", "lead"),
    [
        ([], "11 of 11 (needs 90%): yes", "faster than DR in 11 of 11 cells."),
        ([20], "11 of 11¶ (needs 90%): yes", "1 cell had a disturbed time"),
        ([20, 50], "11 of 11¶ (needs 90%): unclear", "is unclear: 2 cells had a disturbed time"),
    ],
    ids=["quiet", "the other cells suffice", "the other cells do not suffice"],
)
def test_a_disturbed_time_decides_no_claim(store, sizes, result, lead):
    [finding] = Verification([store(busy_at(sizes), **KEYS)]).findings
    faster, reflections, *_ = finding.tables[1].rows
    assert faster[-2:] == ["11 of 11 (needs 90%): yes", result] and "¶" not in reflections[-1]
    assert lead in finding.lead[-1]
