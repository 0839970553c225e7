"""A notice of a fall back to NumPy leads to a rewrite that compiles, or says that there is none."""

import itertools
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cycdr.solvers import Ball, Scheme, compiled, solve

pytestmark = pytest.mark.filterwarnings("error")

SETS, X0 = [Ball([0, 0, 0], 2), Ball([1, 0, 0], 2)], [5, 7, 1]


def run(step):
    return solve(SETS, X0, compiled(lambda sets, x0: Scheme(x0, lambda x, k: step(sets, x, k), indexed=True)), 0, 9)


def guarded(x, k):
    try:
        return x / (2 + 1 / k)
    except ZeroDivisionError:
        return x / 2


# What is refused, the advice, and the step that follows the advice.
MENDED = {
    "if": (lambda x, k: x / 2 if k < 3 else x, "np.where for if", lambda x, k: np.where(k < 3, x / 2, x)),
    "max": (lambda x, k: x / max(2, k), "np.maximum for min or max", lambda x, k: x / np.maximum(2, k)),
    "math.sqrt": (lambda x, k: x / math.sqrt(k + 1), "np.sqrt for math.sqrt", lambda x, k: x / np.sqrt(k + 1)),
    "int": (lambda x, k: x / int(k / 2 + 1), "Round with np.floor", lambda x, k: x / np.floor(k / 2 + 1)),
    "np.log1p": (lambda x, k: x / np.log1p(k + 2), "only arithmetic.* np.log ", lambda x, k: x / np.log(k + 3)),
    "asarray": (lambda x, k: np.asarray(x, float) / 2, "Leave out the dtype", lambda x, k: np.asarray(x) / 2),
    "except": (guarded, "in range with np.maximum", lambda x, k: x / (2 + np.where(k > 0, 1 / np.maximum(k, 1), 0))),
    "+": (
        lambda x, k: x / (1 + ((k > 1) + (k > 2))),
        r"1.0 \* a \+ b",
        lambda x, k: x / (1 + (1.0 * (k > 1) + (k > 2))),
    ),
}


@pytest.mark.parametrize(("refused", "advice", "mended"), MENDED.values(), ids=MENDED)
def test_the_advice_leads_to_the_same_step_compiled(refused, advice, mended):
    with pytest.warns(UserWarning, match=advice):
        before = run(lambda sets, x, k: refused(x, k))
    after = run(lambda sets, x, k: mended(x, k))
    assert (before.engine, after.engine) == ("numpy", "numba")
    assert_allclose(after.x, before.x)


TURNS = itertools.cycle([0, 1])
HOPELESS = {
    "a drawn set": (
        lambda sets, x, k: sets[np.random.randint(2)].project(x),
        "new draws in each step cannot.*an order",
    ),
    "a set picked by k": (
        lambda sets, x, k: sets[k % 2].project(x),
        "A look-up such as .* cannot be compiled.*an order",
    ),
    "a table": (lambda sets, x, k: np.linspace(1, 0, 9)[k] * x, "A look-up such as .* cannot be compiled"),
    "an iterator": (lambda sets, x, k: sets[next(TURNS)].project(x), "Other state.* cannot be compiled"),
    "np.cos": (lambda sets, x, k: np.cos(k) * x, "np.cos on a value that changes .* only arithmetic"),
    "math.cos": (lambda sets, x, k: math.cos(k) * x, "only arithmetic"),
    "a skipped projection": (lambda sets, x, k: sets[0].project(x) if k % 2 else x, "cannot skip a projection"),
    "entries": (lambda sets, x, k: np.tanh(x), "can only add"),
    "another set": (lambda sets, x, k: Ball([0, 0, 0], 1).project(x), "only onto the problem's own sets"),
}


@pytest.mark.parametrize(("step", "verdict"), HOPELESS.values(), ids=HOPELESS)
def test_the_notice_says_if_no_rewrite_compiles(step, verdict):
    with pytest.warns(UserWarning, match=verdict):
        assert run(step).engine == "numpy"
