import math

import numpy as np
import pytest
from scipy import stats

from cycdr.benchmarks.reports.analysis import statistics


def test_the_interval_is_students():
    logs = np.array([0.1, 0.5, 0.2, 0.9])
    expected = stats.ttest_1samp(logs, 0).confidence_interval()
    assert np.log(statistics.geometric_mean(logs)) == pytest.approx([0.425, *expected])
    assert math.isnan(statistics.geometric_mean([1.0]).low)


def test_the_sign_test():
    pairs = [(4, 0), (5, 0), (6, 1), (7, 1), (0, 0), (0, 9)]  # 1/16, 1/32, 8/128, 9/256
    assert [statistics.clearly_more(*pair) for pair in pairs] == [False, True, False, True, False, False]


def test_a_median_is_numpys_with_a_missing_value_as_the_worst(rng):
    for size in range(1, 8):
        values = rng.random(size)
        assert statistics.median(values) == pytest.approx(np.median(values))
        assert statistics.median([*values, np.nan]) == pytest.approx(np.median([*values, np.inf]))
