import pandas as pd
import pytest

from cycdr.benchmarks.reports.analysis.frames import frame, is_disturbed


@pytest.mark.parametrize(
    ("first", "others", "disturbed"),
    [
        pytest.param({"cpu_s": 0.79}, {"cpu_s": 0.79}, True, id="21% of every row"),
        pytest.param({"cpu_s": 0.81}, {"cpu_s": 0.81}, False, id="19% of every row"),
        pytest.param({"time_s": 3.0, "cpu_s": 1.0}, {"cpu_s": 1.0}, False, id="2 s of 12 in one row"),
        pytest.param({"time_s": 4.0, "cpu_s": 1.0}, {"cpu_s": 1.0}, True, id="3 s of 13 in one row"),
        pytest.param({"status": "timeout", "time_s": 99.0, "cpu_s": 1.0}, {"cpu_s": 1.0}, False, id="a timeout"),
        pytest.param({}, {}, False, id="no CPU time"),
    ],
)
def test_a_mean_of_times_is_disturbed_if_over_a_fifth_of_it_was_off_the_cpu(store, first, others, disturbed):
    rows = frame(store(lambda trial: others if trial.trial else first, methods="cycP"))
    assert is_disturbed(rows, pd.Series.mean) == disturbed
