"""The three verdicts, and the sentences that follow them."""

import dataclasses
import html

import pandas as pd
import pytest
from scipy import stats

from cycdr.benchmarks.published import agreement
from cycdr.benchmarks.published.borwein_tam import published
from cycdr.benchmarks.published.claims import FASTER, Evidence, papers_cells
from cycdr.benchmarks.published.verdicts import verdict_on
from cycdr.benchmarks.published.verify import Verification
from cycdr.benchmarks.site import build

SIX_MEANS = {"protocol": "[stated, reconstructed]", "n": 100, "N": [10, 20, 50], "eps": "1e-3"}
MEANS = published().query("table == 3 and dim == 100").set_index(["sets", "method"]).iterations_mean


def wrong_at(sizes):
    """The published means, rounded, except for DR with these numbers of sets."""

    def change(trial):
        wrong = trial.method == "DR" and trial.sets in sizes
        return {"iterations": 1 if wrong else round(MEANS[trial.sets, trial.method])}

    return change


@pytest.mark.parametrize("means", [1, 2, 6, 20, 352])
def test_the_verdict_is_that_of_a_binomial_test(means):
    cells = pd.DataFrame({"trials": [10] * means, "failed": 0, "timed_out": 0})
    for misses in range(min(means, 40) + 1):
        too_many = stats.binomtest(misses, means, 0.05, alternative="greater").pvalue <= 0.01
        expected = "PASS" if 20 * misses <= means else "FAIL" if too_many else "NOT VERIFIED"
        assert verdict_on(cells, pd.Series(cells.index >= misses), 0.95) == expected


@pytest.mark.parametrize(
    ("sizes", "trials", "verdict", "words"),
    [
        pytest.param([], 10, "PASS", "changed, gives them: 6 of 6", id="all agree"),
        pytest.param([10], 10, "NOT VERIFIED", "More cells are needed", id="one miss in six"),
        pytest.param([10, 20, 50], 10, "FAIL", "changed, does not give them: 3 of 6", id="really wrong"),
        pytest.param([10, 20, 50], 9, "NOT VERIFIED", "Set trials: 10", id="too few trials"),
    ],
)
def test_every_output_follows_the_verdict(store, tmp_path, sizes, trials, verdict, words):
    stored = store(wrong_at(sizes), trials=trials, **SIX_MEANS)
    verification = Verification([stored])
    build.refresh(tmp_path / "out", [stored], plots=False)
    files = [(tmp_path / "out" / name).read_text(encoding="utf-8") for name in ("verify.md", "index.html")]
    for output in (verification.summary(), agreement.figure_spec(verification).caption, *files):
        text = " ".join(html.unescape(output).split())
        assert f"{verdict}: " in text and words in text
        assert text.count("does not give") == 2 * (verdict == "FAIL")  # once for each protocol
        assert text.count("too little evidence to say whether") == 2 * (verdict == "NOT VERIFIED")


@pytest.mark.parametrize("kept", [0, 30, 119])
def test_an_unfinished_run_says_so_once(store, kept):
    stored = store(wrong_at([]), **SIX_MEANS)
    summary = Verification([dataclasses.replace(stored, rows=stored.rows[:kept])]).summary()
    assert " ".join(summary.split()).count(f"unfinished, with {kept} of its 120 trials") == 1


def test_a_claim_does_not_hold_on_means_that_leave_out_timeouts():
    cells = papers_cells()
    cells.loc[cells.method == "cycDR", "timed_out"] = 8
    assert FASTER.verdict(Evidence(cells, 1)).answer == "unclear"
