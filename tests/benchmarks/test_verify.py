import numpy as np
import pandas as pd
import pytest

from cycdr.benchmarks.published.borwein_tam import published
from cycdr.benchmarks.published.claims import claims
from cycdr.benchmarks.published.verify import judge

CORNER = {"protocol": ["stated", "reconstructed"], "n": [100, 200], "N": [10, 20, 50, 100, 200], "trials": 10}


def cell(iterations, error=1.0, method="cycDR", sets=10):
    """Rows for n = 100 in Table 3. With N = 10, cycDR has 16.8 and 4.46e-13; with N = 200, 2.0 and 3.6e-26."""
    same = {"protocol": "reconstructed", "problem": "sphere", "eps": 1e-3, "dim": 100, "sets": sets, "method": method}
    same |= dict.fromkeys(
        ["projections", "time_s", "violation", "gap", "distance", "capped", "solved", "stalled", "machine", "status"], 1
    )
    same["timed_out"] = False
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
)
def test_the_rule_for_counts(iterations, sets, agrees):
    assert cell(iterations, sets=sets).iterations_agree == agrees


def test_the_rule_for_errors():
    assert [cell([1], 4.46e-13 * factor).error_agree for factor in (0.3, 0.35, 2.9, 3.1)] == [False, True, True, False]
    assert not cell([1], 3.6e-26, sets=200).error_judged


def test_the_reconstructed_protocol_passes_and_the_stated_one_is_only_reported(project):
    project.run(**CORNER)
    project.run(name="overlap", **CORNER | {"N": 10, "trials": 2, "seed": 1})
    result = project.cycdr("verify", "out")
    assert result.status == 0
    assert "10 of 176 cells covered" in result.out and "fewer than" not in result.out
    assert "not tested: at n = 1000" in result.out
    assert "16.8 (17)" in (project.path / "out/verify.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(("spoiled", "status"), [(["10"], 0), (["10", "20"], 1)])
def test_95_percent_must_agree(project, spoiled, status):
    project.run(**CORNER)
    means = published().query("table == 3").set_index(["dim", "sets", "method"]).iterations_mean

    def change(row):
        wrong = (row["dim"], row["method"]) == ("100", "DR") and row["sets"] in spoiled
        return {"iterations": 1 if wrong else round(means[int(row["dim"]), int(row["sets"]), row["method"]])}

    project.edit(change)
    result = project.cycdr("verify", "out")
    assert result.status == status
    assert f"reconstructed: {20 - len(spoiled)} of 20" in result.out


@pytest.mark.parametrize(
    "keys", [{"protocol": "reconstructed"}, {"n": 100, "N": 10}, CORNER | {"N": 10, "max_iter": 999}]
)
def test_it_never_passes_on_no_cells(project, keys):
    project.run(**keys)
    result = project.cycdr("verify", "out")
    assert result.status == 1
    assert "0 cells covered" in result.out


def test_the_papers_own_means_meet_our_thresholds_and_their_reverse_does_not():
    rows = published().rename(columns={f"{name}_mean": name for name in ("iterations", "time_s", "error")})
    rows = rows.assign(
        capped=rows.iterations == 1000, failed=False, solved=True, projections=1, violation=0, machine=""
    )
    rows[["stalled", "timed_out", "gap", "distance"]] = False
    rows["status"] = np.where(rows.capped, "max_iter", "converged")
    # The bound of half a second is the paper's own, and its Table 4 reaches 0.697 s.
    assert [claim.figure for claim in claims(rows) if not claim.holds] == ["the worst is 0.697 s"]
    swapped = rows.assign(method=rows.method.map({"DR": "cycDR", "cycDR": "DR"}))
    assert str(list(claims(swapped))[-1]).startswith("does not hold: cycDR is faster")
