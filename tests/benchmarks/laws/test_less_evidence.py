"""Less evidence never gives a denial: a part of a run that agrees with a publication fails only by rare chance."""

import dataclasses

import numpy as np
import pytest
from scipy import stats

from cycdr.benchmarks.published import ellipsoids
from cycdr.benchmarks.published.borwein_tam import CELL, published
from cycdr.benchmarks.published.claims import CLAIMS, Evidence, papers_cells
from cycdr.benchmarks.published.verify import Verification

SIZES = [10, 20, 50, 100, 200, 500, 1000, 1100, 1200, 1500, 2000]
SPHERES = {"problem": "sphere", "protocol": "[stated, reconstructed]", "n": [100, 200], "N": SIZES, "eps": "1e-3"}
ELLIPSOIDS = {"problem": "ellipsoid", "n": [10, 50, 100, 200], "N": [5, 10, 20, 50], "methods": "[CRM, avgP]"}
ELLIPSOIDS |= {"stop": "gap", "max_iter": 50000}
DRAWS = 24


def by_chance(draws):
    """The most denials that a test at the 1% level gives in so many draws, but for one time in a thousand."""
    return stats.binom.ppf(0.999, draws, 0.01)


def agreeing_run(store, rng, keys, means):
    """Ten trials a cell, scattered widely about the published means. The two means with n = 100 and N = 10 are off."""

    def change(trial):
        if (trial.dim, trial.sets) == (100, 10):
            return {"iterations": 40_000}
        return {"iterations": 1 + rng.poisson((means[trial.dim, trial.sets, trial.method] - 1) * rng.gamma(4, 1 / 4))}

    return store(change, **keys)


def part_of(stored, rng, draw):
    """The first trials of every cell, or all trials of a few cells, or any rows, or rows of which some timed out."""
    rows = stored.rows
    if draw % 4 == 0:
        trials = rng.integers(1, 4)
        rows = [row for row in rows if row.identity.trial < trials]
    elif draw % 4 == 1:
        sizes = [10, *rng.choice(stored.grid.N, 2)]
        rows = [row for row in rows if row.identity.sets in sizes]
    elif draw % 4 == 2:
        share = rng.uniform(0.05, 0.9)
        rows = [row for row in rows if rng.random() < share]
    else:
        rows = [row._replace(status="timeout") if rng.random() < 0.1 else row for row in rows]
    return dataclasses.replace(stored, rows=rows)


@pytest.mark.parametrize("keys", [SPHERES, ELLIPSOIDS], ids=["Borwein and Tam", "ellipsoids"])
def test_a_part_of_a_run_that_agrees_is_not_denied(store, rng, keys, monkeypatch):
    monkeypatch.setattr("cycdr.benchmarks.published.claims.CLAIMS", [])  # they are slow, and have their own test
    values = published().query("table == 3") if keys is SPHERES else ellipsoids.published()
    stored = agreeing_run(store, rng, keys, values.set_index(["dim", "sets", "method"]).iterations_mean.to_dict())
    assert Verification([stored]).passed

    findings = [Verification([part_of(stored, rng, draw)]).findings[0] for draw in range(DRAWS)]
    assert sum(each.verdict == "FAIL" or "does not give" in each.in_words for each in findings) <= by_chance(DRAWS)
    undecided = [finding for finding in findings if finding.verdict == "NOT VERIFIED"]
    assert len(undecided) > DRAWS / 2 and all(finding.lacking for finding in undecided)


def denied_claims(cells):
    evidence = Evidence(cells, timing_margin=1)
    return [claim.words for claim in CLAIMS if claim.verdict(evidence).answer == "no"]


def test_some_cells_of_the_papers_tables_deny_none_of_its_claims(rng):
    cells = papers_cells()
    for first in range(0, len(SIZES) - 1, 2):
        part = cells[cells.sets.isin(SIZES[first : first + 2]) & (cells.dim <= rng.choice([200, 1000]))]
        assert denied_claims(part) == []


def test_a_few_cells_of_a_run_that_bears_a_claim_out_do_not_deny_it(rng):
    [claim] = [claim for claim in CLAIMS if "reflections" in claim.words]
    cells = papers_cells().assign(place=lambda cells: cells.groupby(CELL[:-1]).ngroup())
    cells["iterations_mean"] = np.where((cells.method == "DR") & (cells.place % 11 > 0), 100, 2)
    assert claim.verdict(Evidence(cells, 1))[:2] == ("yes", "160 of 176")
    parts = [cells[cells.place.isin(rng.choice(176, 5))] for _ in range(DRAWS)]
    assert sum(claim.verdict(Evidence(part, 1)).answer == "no" for part in parts) <= by_chance(DRAWS)


def test_means_of_too_few_trials_deny_no_claim():
    swapped = papers_cells().replace({"method": {"DR": "cycDR", "cycDR": "DR"}})
    assert denied_claims(swapped) and not denied_claims(swapped.assign(trials=9))
