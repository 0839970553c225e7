"""What cannot be compiled for certain runs on NumPy with one warning, or is refused by `engine="numba"`."""

import collections
import contextlib
import cProfile
import functools
import gc
import itertools
import math
import profile
import random
import secrets
import sys
import types

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from cycdr.solvers import Ball, Hyperplane, Scheme, compiled, solve
from cycdr.solvers.engines.compiled.state import State

LINES, X0 = [Hyperplane([0, 1, 0, 0, 0], 0), Hyperplane([0.2, 1, 0, 0, 0], 0)], [5.0, 7.0, 1.0, 2.0, 3.0]


def sweep(sets, x, omega=1.0):
    for C in sets:
        x = x + omega * (C.project(x) - x)
    return x


def assert_falls_back(method, cause, **options):
    """Return the warning's text."""
    np.random.seed(0), random.seed(0)
    expected = solve(LINES, X0, method, engine="numpy", **options)
    np.random.seed(0), random.seed(0)
    with pytest.warns(UserWarning, match=f"runs on NumPy: .*{cause}") as caught:
        found = solve(LINES, X0, method, **options)
    assert [warning.filename for warning in caught] == [__file__]
    assert (found.engine, found.iterations, found.projections) == ("numpy", expected.iterations, expected.projections)
    assert_array_equal(found.solution, expected.solution)
    return str(caught[0].message)


def assert_refused(method, cause, **options):
    with pytest.raises(ValueError, match=f"cannot be compiled: .*{cause}.*With engine auto"):
        solve(LINES, X0, method, engine="numba", **options)


def swallowing(sets, x):
    try:
        return sweep(sets, x, 1 + math.sqrt(0.5 - x @ x / 40))
    except BaseException:
        return sweep(sets, x)


def filled(sets, x):
    X = np.empty((2, len(x)))
    X[0], X[1] = sets[0].project(x), sets[1].project(x)
    return X.mean(axis=0)


def by_shape(sets, x):
    P = np.array([C.project(x) for C in sets])
    return x + (2 - 1 / P.shape[1]) * (P.mean(axis=0) - x)


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        pytest.param(lambda sets, x: x if x @ x < 1 else x / 2, "branches .* np.where", id="if"),
        pytest.param(lambda sets, x: x / max(2, x @ x), "branches .*np.maximum", id="max"),
        pytest.param(lambda sets, x: x / math.sqrt(x @ x), "as a float.*np.sqrt", id="math.sqrt"),
        pytest.param(swallowing, "as a float", id="swallowed refusal"),
        pytest.param(lambda sets, x: np.tanh(x), "np.tanh", id="tanh"),
        pytest.param(lambda sets, x: print(x @ x) or x / 2, "into text.*callback", id="print"),
        pytest.param(lambda sets, x: x / np.max([2, x @ x]), "np.stack", id="max of a list"),
        pytest.param(lambda sets, x: x * x / 99, "entry by entry", id="x * x"),
        pytest.param(lambda sets, x: x * np.linspace(0, 1, 5), "entry by entry", id="times a vector"),
        pytest.param(lambda sets, x: x.clip(0, 1), "each entry", id="clip"),
        pytest.param(lambda sets, x: x[::-1] / 2, "single entries", id="reversed"),
        pytest.param(lambda sets, x: np.roll(x, 1) / 2, "single entries", id="roll"),
        pytest.param(lambda sets, x: np.array([x])[0, ::-1] / 2, "single entries", id="reversed lanes"),
        pytest.param(lambda sets, x: x - np.array([x]).mean(), "single entries", id="mean of lanes"),
        pytest.param(lambda sets, x: x / 2 + 0 * np.array([x])[0, 0], "single entries", id="one lane"),
        pytest.param(by_shape, "reads the shape .* np.stack", id="shape of lanes"),
        pytest.param(filled, r"X\[i\] = x .* np.stack", id="np.empty"),
        pytest.param(lambda sets, x: np.asarray(x, float) / 2, "Leave out the dtype", id="dtype"),
        pytest.param(lambda sets, x: np.divide(x, 2, out=np.zeros(5)), "out=", id="out"),
        pytest.param(lambda sets, x: np.eye(5) @ x / 2, "by a matrix", id="matrix"),
        pytest.param(lambda sets, x: x / (2 + np.linalg.norm(x, 1)), "ord=1", id="1-norm"),
        pytest.param(lambda sets, x: {x.tobytes(): x / 2}.popitem()[1], "tobytes", id="tobytes"),
        pytest.param(
            lambda sets, x: x / (1 + np.sum([x @ x > 0, x @ x > 1])),
            "comparisons into an array",
            id="listed comparisons",
        ),
        pytest.param(
            lambda sets, x: Ball(np.zeros(5), 1).project(x), "a set that it was not given, a Ball", id="another set"
        ),
        pytest.param(
            lambda sets, x: x / (2 + np.linalg.solve([[x @ x + 1]], [1.0])[0]), "calls solve", id="linalg.solve"
        ),
        pytest.param(
            lambda sets, x: x / 2 if isinstance(x, np.ndarray) else x / 3,
            "differs from NumPy's at iteration 1",
            id="isinstance",
        ),
    ],
)
def test_a_step_that_a_tape_cannot_follow(step, cause):
    method = compiled(lambda sets, x0: Scheme(x0, lambda x: step(sets, x)))
    said = assert_falls_back(method, cause)
    assert "test_fallback.py, line" in said or "shape" in said or "differs" in said or "entry by entry" in said
    assert_refused(method, cause)


def test_two_comparisons_of_the_index_are_not_added_as_numpy_would():
    method = compiled(lambda sets, x0: Scheme(x0, lambda x, k: x / (2 + ((k > 40) + (k > 50))), indexed=True))
    assert_falls_back(method, "two comparisons of k")


# Each of these makes a function that gives 1, 2, 3, ..., and hides its count in another place.


def in_a_closure():
    calls = 0

    def count():
        nonlocal calls
        calls += 1
        return calls

    return count


def in_a_global():
    globals()["CALLS"] = 0

    def count():
        global CALLS
        CALLS += 1
        return CALLS

    return count


def in_an_attribute():
    class Count:
        calls = 0

        def __call__(self):
            self.calls += 1
            return self.calls

    return Count()


def in_a_slot():
    class Count:
        __slots__ = ("calls",)

        def bump(self):
            self.calls = getattr(self, "calls", 0) + 1
            return self.calls

    return Count().bump


def in_a_class():
    class Count:
        calls = 0

        @classmethod
        def bump(cls):
            cls.calls += 1
            return cls.calls

    return Count.bump


def in_a_function():
    def count():
        count.calls += 1
        return count.calls

    count.calls = 0
    return count


def in_a_default():
    return lambda calls=[]: calls.append(0) or len(calls)


def in_a_module():
    module = types.ModuleType("helper")
    exec("calls = 0\ndef bump():\n    global calls\n    calls += 1\n    return calls", vars(module))
    return lambda: module.bump()


def in_an_array():
    calls = {"nested": [np.zeros(1)]}
    return lambda: int(np.add(calls["nested"][0], 1, out=calls["nested"][0])[0])


def in_a_librarys_object():
    calls = collections.UserList()
    return lambda: calls.append(0) or len(calls)


def in_an_iterator():
    return functools.partial(next, itertools.count(1))


def in_a_generator():
    return (k for k in range(1, 10**6)).__next__


HIDING_PLACES = [value for name, value in dict(globals()).items() if name.startswith("in_a")]


def scheduled(make_count, omega=1.7):
    @compiled
    def method(sets, x0):
        count = make_count()
        return Scheme(x0, lambda x: sweep(sets, x, 1.0 if count() < 25 else omega))

    return method


@pytest.mark.parametrize("make_count", HIDING_PLACES)
def test_a_schedule_that_starts_late_is_noticed_wherever_it_keeps_its_count(make_count):
    assert_falls_back(scheduled(make_count), "keeps state.*indexed=True")
    assert_refused(scheduled(make_count), "keeps state")


@pytest.mark.parametrize("make_count", HIDING_PLACES)
def test_a_harmless_count_does_not_stop_the_numba_engine_and_stays_true(make_count):
    counts = []
    result = solve(LINES, X0, scheduled(lambda: counts.append(make_count()) or counts[-1], 1.0), engine="numba")
    assert (result.engine, result.iterations) == ("numba", solve(LINES, X0, "cycP").iterations)
    assert counts[-1]() == result.iterations + 1


def test_recording_leaves_no_trace_in_state_outside_the_method():
    seen, rng = [], np.random.default_rng(0)

    @compiled
    def method(sets, x0):
        omega = rng.uniform(1, 1.5)
        return Scheme(x0, lambda x: seen.append(x) or sweep(sets, x, omega))

    with pytest.warns(UserWarning, match="changes seen"):
        result = solve(LINES, X0, method)
    assert len(seen) == result.iterations
    assert_array_equal(
        result.x, solve(LINES, X0, "cycP", engine="numpy", omega=np.random.default_rng(0).uniform(1, 1.5)).x
    )


def spawned(seeds):
    return np.random.default_rng(seeds.spawn(1)[0]).random()


def test_a_fallback_puts_back_the_count_of_spawned_seeds():
    seeds = np.random.SeedSequence(1)
    with pytest.warns(UserWarning, match="draws random numbers from seeds"):
        result = solve(LINES, X0, compiled(lambda sets, x0: Scheme(x0, lambda x: spawned(seeds) * x)), 0, 3)
    assert seeds.n_children_spawned == result.iterations == 3


GENERATORS = {
    "default_rng": lambda: np.random.default_rng(1).random,
    "RandomState": lambda: np.random.RandomState(1).rand,
    "Random": lambda: random.Random(1).random,
    "np.random": lambda: np.random.random,
    "random": lambda: random.random,
    "spawned seeds": lambda: functools.partial(spawned, np.random.SeedSequence(1)),
}


@pytest.mark.parametrize("make_draw", GENERATORS.values(), ids=GENERATORS)
def test_rare_random_choices_are_noticed(make_draw):
    @compiled
    def method(sets, x0):
        held = types.SimpleNamespace(draw=make_draw())
        return Scheme(x0, lambda x: sweep(sets, x, 1.9 if held.draw() < 0.02 else 1.0))

    assert_falls_back(method, "draws random numbers")
    assert_refused(method, "draws random numbers")


@compiled
def noting(sets, x0):
    last = {}

    def step(x):
        last["shadow"] = sets[0].project(x)
        return sets[1].project(last["shadow"])

    return Scheme(x0, step, lambda x: last["shadow"])


@pytest.mark.parametrize("stop", ["step", "violation"])
def test_a_solution_may_read_what_the_step_noted(stop):
    assert_falls_back(noting, "changes last", stop=stop)
    slow, fast = (solve(LINES, X0, noting, engine=engine, stop=stop) for engine in ("numpy", "numba"))
    assert fast.iterations == slow.iterations
    assert_allclose(fast.solution, slow.solution, atol=1e-12)


def test_a_solution_that_remembers_is_asked_only_what_numpy_would_ask_it():
    @compiled
    def method(sets, x0):
        asked = []
        return Scheme(x0, lambda x: sweep(sets, x), lambda x: asked.append(float(x[0])) or x + len(asked))

    assert_falls_back(method, "changes asked")


def test_a_callback_that_steers_the_step_only_for_a_while_is_noticed():
    held = {}

    @compiled
    def method(sets, x0):
        held["omega"] = 1
        return Scheme(x0, lambda x: sweep(sets, x, held["omega"]))

    assert_falls_back(
        method, "callback .* changes held", callback=lambda x: held.update(omega=1.5 if 2 < x[0] < 2.5 else 1)
    )


@pytest.mark.parametrize("make_count", HIDING_PLACES)
def test_a_count_from_outside_the_method_is_not_moved_by_trying_to_compile(make_count):
    count = make_count()
    with pytest.warns(UserWarning, match="keeps state"):
        result = solve(LINES, X0, scheduled(lambda: count))
    assert count() == result.iterations + 1 or make_count is in_a_librarys_object  # which cannot be put back


def test_state_in_a_module_that_the_step_imports_is_noticed(monkeypatch):
    monkeypatch.setitem(sys.modules, "my_helper", types.ModuleType("my_helper"))

    def count():
        import my_helper

        my_helper.calls += 1
        return my_helper.calls

    assert_falls_back(scheduled(lambda: setattr(sys.modules["my_helper"], "calls", 0) or count), "changes calls")


def strictly(x, k):
    with np.errstate(all="raise"):
        return x @ x / np.maximum(x @ x * ((k + 1) % 7), 0)


FALLIBLE = {
    "1 / 0": (lambda x, k: 1 / ((k + 1) % 7), ZeroDivisionError),
    "1 // 0": (lambda x, k: 1 // ((k + 1) % 7), ArithmeticError),
    "1 % 0": (lambda x, k: 1 % ((k + 1) % 7), Exception),
    "overflow": (lambda x, k: 1 / 1e100 ** (k % 7), OverflowError),
    "errstate": (strictly, FloatingPointError),
}


@pytest.mark.parametrize(("number", "error"), FALLIBLE.values(), ids=FALLIBLE)
def test_a_step_that_catches_an_error_of_arithmetic_is_not_compiled(number, error):
    def step(x, k):
        x = x * (1 - 1 / (k + 2))  # which could raise too, but nothing would catch that
        try:
            return x / (2 + number(x, k))
        except error:
            return x / 5

    method = compiled(lambda sets, x0: Scheme(x0, step, indexed=True))
    assert_falls_back(method, "catches an error of arithmetic")
    assert_refused(method, "catches an error of arithmetic")


def test_a_handler_that_no_arithmetic_of_the_step_can_reach_is_no_obstacle():
    def step(x, k):
        try:
            weight = 1 / len([])
        except ZeroDivisionError:
            weight = 0.5
        with contextlib.suppress(KeyError):
            return weight * x * (1 - 1 / (k + 2))

    assert solve(LINES, X0, compiled(lambda sets, x0: Scheme(x0, step, indexed=True))).engine == "numba"


FRESH_DRAWS = {
    "default_rng": lambda: np.random.default_rng().random(),
    "under another name": lambda make=np.random.default_rng: make().random(),
    "PCG64": lambda: np.random.Generator(np.random.PCG64()).random(),
    "RandomState": lambda: np.random.RandomState().rand(),
    "Random": lambda: random.Random().random(),
    "secrets": lambda: secrets.randbits(32) / 2**32,
}


@pytest.mark.parametrize("draw", FRESH_DRAWS.values(), ids=FRESH_DRAWS)
def test_a_step_that_makes_a_generator_of_its_own_is_not_compiled(draw):
    method = compiled(lambda sets, x0: Scheme(x0, lambda x: x / (2 + (draw() < 1e-12))))
    assert_falls_back(method, "draws random numbers .test_fallback.py, line")
    assert_refused(method, "draws random numbers")


def test_a_profiler_goes_on_after_a_step_is_recorded():
    def afterwards():
        pass

    with cProfile.Profile() as profiler:
        assert solve(LINES, X0, compiled(lambda sets, x0: Scheme(x0, sets[0].project))).engine == "numba"
        afterwards()
    assert afterwards.__code__ in [entry.code for entry in profiler.getstats()]


def test_a_profiler_that_follows_every_call_changes_no_choice_of_engine(request):
    gc.disable()  # the profile module cannot follow the callbacks of a collection
    request.addfinalizer(gc.enable)

    def under_profile(step):
        return profile.Profile().runcall(solve, LINES, X0, compiled(lambda sets, x0: Scheme(x0, step)), engine="numba")

    solve(LINES, X0, "cycP")  # so that compiling is not profiled
    assert under_profile(lambda x: x / 2).engine == "numba"
    with pytest.raises(ValueError, match="draws random numbers .test_fallback.py, line"):
        under_profile(lambda x: x / (2 + (random.Random().random() < 1e-12)))


def test_a_callback_that_steers_the_step_sees_each_iterate_once():
    path = []

    @compiled
    def method(sets, x0):
        path.clear()
        return Scheme(x0, lambda x: sweep(sets, x, 1.0 if len(path) < 25 else 1.7))

    assert_falls_back(method, "callback .* changes path", callback=path.append)
    assert len(path) == solve(LINES, X0, method, engine="numpy", callback=path.append).iterations


def late(below):
    """Only real arrays show what it does near the end."""

    def step(sets, x):
        return sweep(sets, x, 1.5 if isinstance(x, np.ndarray) and below[0] < x[0] < below[1] else 1.0)

    return compiled(lambda sets, x0: Scheme(x0, functools.partial(step, sets)))


def test_the_audit_looks_later_in_a_run_and_at_its_end():
    # A sweep shrinks x[0] by 1 / 1.04, from 5.
    assert_falls_back(late((0.05, 0.2)), "step differs from NumPy's at iteration 100")
    assert_falls_back(late((0, 0.02)), "step differs from NumPy's at iteration 200", max_iter=200)


def test_the_audit_holds_the_solution_against_numpys():
    def solution(x):
        return x + 1 if isinstance(x, np.ndarray) and x[0] < 1 else x

    assert_falls_back(compiled(lambda sets, x0: Scheme(x0, lambda x: sweep(sets, x), solution)), "solution differs")


def test_the_audit_needs_no_knowledge_of_the_state(monkeypatch):
    monkeypatch.setattr(State, "impurity", lambda state: None)
    assert_falls_back(scheduled(lambda: itertools.count(20).__next__), "step differs")


def test_a_step_that_rounding_steers_runs_on_numpy_unless_numba_is_insisted_on():
    @compiled
    def method(sets, x0):
        def step(x):
            noise = x / 49 * 49 - x
            return x / 2 + noise / np.maximum(np.linalg.norm(noise), 1e-300)

        return Scheme(x0, step)

    assert_falls_back(method, "rounding decides", max_iter=20)
    assert solve(LINES, X0, method, max_iter=20, engine="numba").engine == "numba"


def test_a_plain_mistake_is_reported_as_itself():
    with pytest.raises(IndexError):
        solve(LINES, X0, compiled(lambda sets, x0: Scheme(x0, lambda x: sets[9].project(x))))


mean = itertools.count()


def test_an_attribute_is_not_taken_for_the_global_of_that_name():
    method = compiled(lambda sets, x0: Scheme(x0, lambda x: np.mean([C.project(x) for C in sets], axis=0)))
    assert solve(LINES, X0, method, engine="numba").engine == solve(LINES, X0, method).engine == "numba"


class Logging:
    def __init__(self):
        self.path = []

    @compiled
    def method(self, sets, x0):
        self.omega = 1.0
        return Scheme(x0, lambda x: sweep(sets, x, self.omega))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("keyword", ["callback", "stop"])
@pytest.mark.parametrize("draws", [False, True], ids=["logs", "draws"])
def test_state_that_only_the_caller_changes_and_the_step_does_not_read_is_no_obstacle(draws, keyword):
    def run(engine):
        np.random.seed(0)
        held = Logging()
        look = (lambda x: np.random.rand() > 1) if draws else held.path.append
        x = solve(LINES, X0, held.method, 0, 40, engine, **{keyword: look}).x
        return [*x, len(held.path), np.random.rand()]

    assert_allclose(run("auto"), run("numpy"), atol=1e-12)


def test_what_the_step_changes_late_is_not_taken_for_the_callbacks():
    seen = []

    def step(x):
        if isinstance(x, np.ndarray) and x[0] < 1e-3:
            seen.append(0)
        return x / 2

    assert_falls_back(compiled(lambda sets, x0: Scheme(x0, step)), "as it changes seen", callback=len, eps=0)


@pytest.mark.parametrize("error", [1e-7, 1e-10], ids="error {:g}".format)
def test_the_audit_notices_a_difference_that_is_far_below_eps(error):
    def step(x):
        return x / 2 * (1 + error * isinstance(x, np.ndarray))

    assert_falls_back(compiled(lambda sets, x0: Scheme(x0, step)), "step differs from NumPy's at iteration 1,")
