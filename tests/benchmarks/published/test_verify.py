import numpy as np
import pandas as pd
import pytest

from cycdr.benchmarks.published.borwein_tam import published
from cycdr.benchmarks.published.claims import CLAIMS, Evidence, papers_cells
from cycdr.benchmarks.published.reproduction import judge
from cycdr.benchmarks.published.verify import Verification


def cell(iterations, error=1.0, method="cycDR", sets=10):
    """Rows for n = 100 in Table 3. With N = 10, cycDR has 16.8 and 4.46e-13; with N = 200, 2.0 and 3.6e-26."""
    same = {"protocol": "reconstructed", "problem": "sphere", "eps": 1e-3, "dim": 100, "sets": sets, "method": method}
    same |= dict.fromkeys(
        [
            "projections",
            "time_s",
            "violation",
            "gap",
            "distance",
            "capped",
            "converged",
            "solved",
            "stalled",
            "machine",
            "status",
        ],
        1,
    )
    same |= {"timed_out": False, "disturbed_timeout": False, "on_cpu_s": 1.0}
    return judge(pd.DataFrame({"iterations": iterations, "error": error, "failed": np.isnan(iterations), **same})).iloc[
        0
    ]


@pytest.mark.parametrize(
    ("iterations", "sets", "agrees"),
    [
        ([2.5], 200, True),  # the floor of 0.5
        ([2.51], 200, False),
        ([17.63] * 2, 10, True),  # 5% is 0.84
        ([17.65] * 2, 10, False),
        ([19.0, 21.0], 10, True),  # 3 sqrt(2) sqrt(1/2 + 1/10) is 3.29
        ([19.1, 21.1], 10, False),
        ([16.8, np.nan], 10, False),
    ],
    ids=str,
)
def test_the_rule_for_counts(iterations, sets, agrees):
    assert cell(iterations, sets=sets).iterations_agree == agrees


def test_the_rule_for_errors():
    assert [cell([1], 4.46e-13 * factor).error_agree for factor in (0.3, 0.35, 2.9, 3.1)] == [False, True, True, False]
    assert not cell([1], 3.6e-26, sets=200).error_judged


@pytest.mark.parametrize(
    ("iterations", "agrees"),
    [([18, 18], True), ([19, 19], False), ([18, 20], True), ([19, 21], False)],  # 17 is printed; 2.5 s is 3.54
    ids=str,
)
def test_the_rule_for_maxima(iterations, agrees):
    assert cell(iterations).most_iterations_agree == agrees


def test_the_rules_cover_the_figures_that_they_should():
    rows = published().rename(columns={f"{name}_mean": name for name in ("iterations", "time_s", "error")})
    rows = rows[["problem", "eps", "dim", "sets", "method", "iterations", "time_s", "error"]].assign(protocol="stated")
    rows[
        ["projections", "violation", "gap", "distance", "capped", "converged", "solved", "stalled", "machine", "status"]
    ] = 1
    rows[["failed", "timed_out", "disturbed_timeout", "on_cpu_s"]] = False, False, False, 1.0
    for factor, agree in ((9, 27), (11, 0)):
        cells = judge(rows.assign(error=rows.error * factor))
        assert (cells.ball_error_judged.sum(), cells.ball_error_agree.sum()) == (27, agree)
    assert (cells.at_cap_judged.sum(), cells.worst_error_judged.sum()) == (50, 113)


def verdicts(cells):
    evidence = Evidence(cells, 1)
    return [claim.verdict(evidence).answer for claim in CLAIMS if "half a second" not in claim.words]


def test_the_papers_own_tables_pass_every_test_and_each_test_can_fail():
    paper = papers_cells()
    assert set(verdicts(paper)) == {"yes"}
    methods = paper.assign(method=paper.method.map({"DR": "cycDR", "cycDR": "DR"}))
    problems = paper.assign(problem=paper.problem.map({"ball": "sphere", "sphere": "ball"}))
    sizes = sorted(set(paper.sets))
    backwards = paper.sets.map(dict(zip(sizes, reversed(sizes), strict=True)))
    spoiled = paper.assign(sets=backwards, error_max=1.0, iterations_max=1000)
    slowed = paper.assign(time_s_mean=paper.time_s_mean.where(paper.method == "cycDR", 100 * paper.time_s_mean))
    for own in zip(*map(verdicts, (methods, problems, spoiled, slowed)), strict=True):
        assert "no" in own


@pytest.mark.parametrize(("growth", "verdict"), [(0.5, "no"), (0.95, "unclear"), (1.05, "unclear"), (2, "yes")])
def test_a_verdict_that_noise_could_flip_is_unclear(growth, verdict):
    cells = papers_cells().assign(time_s_mean=1.0)
    cells.loc[(cells.method == "DR") & (cells.sets == 2000), "time_s_mean"] = growth
    [claim] = [claim for claim in CLAIMS if "lead grows" in claim.words]
    assert claim.verdict(Evidence(cells, 1.3)).answer == verdict


def test_it_is_said_when_a_method_did_better_than_claimed():
    [claim] = [claim for claim in CLAIMS if "never stops" in claim.words]
    assert "DR did better" in claim.in_words(claim.verdict(Evidence(papers_cells().assign(iterations_mean=500), 1)))


def test_a_result_shows_what_its_test_needs():
    [most, every] = [claim for claim in CLAIMS if "does better than DR" in claim.words or "easily" in claim.words]
    cells = papers_cells().assign(time_s_mean=np.where(published().method == "DR", 2.0, 1.0))
    cells.loc[cells.query("method == 'cycDR'").index[:5], ["time_s_mean", "iterations_max"]] = 3, 1000
    assert most.in_words(most.verdict(Evidence(cells, 1))) == "171 of 176 (needs 90%): yes"
    assert every.in_words(every.verdict(Evidence(cells, 1))) == "171 of 176 (needs all): no"


@pytest.mark.parametrize(
    ("keys", "judged"),
    [
        pytest.param({"methods": "{name: DR, label: classical}"}, ["DR"], id="a relabelled built-in"),
        pytest.param({"methods": "{name: DR, label: cycDR}"}, ["DR"], id="under the other's name"),
        pytest.param({"methods": "[DR, {name: DR, label: again}]"}, ["DR"], id="under two labels"),
        pytest.param({"methods": "{name: cycP, label: DR}"}, [], id="another built-in"),
        pytest.param({"methods": "{name: cycDR, relaxation: 0.5, label: cycDR}"}, [], id="with a parameter"),
        pytest.param({"methods": "{name: mine.py:f, label: DR}"}, [], id="a user's method"),
        pytest.param({"problem": "{name: slab, label: sphere}"}, [], id="another problem"),
    ],
)
def test_a_row_is_held_against_the_paper_by_what_was_run_and_not_by_its_label(store, tmp_path, keys, judged):
    (tmp_path / "mine.py").write_text("def f(sets, x0): ...")
    cells = Verification([store(n=100, N=10, **keys)]).cells
    assert list(zip(cells.method, cells.trials, strict=True)) == [(method, 10) for method in judged]


def test_the_finding_says_when_timeouts_are_why_means_disagree(store):
    timeout = {"status": "timeout", "timeout": 1.0}
    stored = store(lambda trial: timeout if trial.method == "DR" else {}, n=100, N=10, protocol="reconstructed")
    [finding] = Verification([stored]).findings
    assert finding.verdict == "NOT VERIFIED" and "Trials failed or timed out in 1 of our means" in finding.outcome
