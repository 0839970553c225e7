import pytest

from cycdr.benchmarks.core import numbers


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1.2345e-5, "1.23e-05"),
        (0.001, "0.00100"),
        (0.09996, "0.100"),
        (12, "12.0"),
        (725.9, "726"),
        (99.96, "100"),
        (1084, "1080"),
    ],
)
def test_times_keep_three_digits(value, text):
    assert numbers.significant(value) == text


@pytest.mark.parametrize(
    ("seconds", "text"), [(5.08e-6, "0.00508"), (0.01984, "19.8"), (0.09996, "100"), (3.914, "3910"), (1234, "1230000")]
)
def test_milliseconds_have_three_digits_and_no_exponent(seconds, text):
    assert numbers.milliseconds(seconds) == text
