"""The arguments of `solve`, and what it counts."""

import doctest
import inspect
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cycdr.solvers
from cycdr.solvers import Ball, Point, Scheme, solve
from cycdr.solvers.methods import METHODS

BALLS = [Ball([1, 0], 1.5), Ball([-1, 0], 1.5), Ball([0, 1], 1.2)]


@pytest.mark.parametrize("engine", ["numpy", "numba"])
@pytest.mark.parametrize("method", ["cycDR", "DR"])
def test_history_and_callback_see_every_step(method, engine):
    seen, x0 = [], np.array([5.0, 7.0])
    result = solve(BALLS, x0, method, engine=engine, callback=seen.append, history=True)
    lengths = [np.linalg.norm(new - old) for old, new in zip([x0, *seen], seen, strict=False)]
    assert_allclose(result.steps, lengths, atol=1e-13)
    assert len(seen) == result.iterations
    assert result.steps[-1] < 1e-6 <= result.steps[:-1].min()
    assert_array_equal(result.x, solve(BALLS, x0, method, engine=engine).x)


def test_the_count_includes_the_step_that_passed():
    result = solve([Point([0])], [1], lambda sets, x0: Scheme(x0, lambda x: x / 2), eps=0.125)
    assert (result.iterations, result.x[0]) == (4, 1 / 16)  # steps 1/2, 1/4, 1/8, 1/16


def test_a_step_that_works_in_place_is_not_taken_for_convergence():
    def halve(x):
        x /= 2
        return x

    assert solve([Point([0])], [1], lambda sets, x0: Scheme(x0, halve), eps=0.125).iterations == 4


def test_a_subclass_keeps_its_own_projection():
    class Pinned(Ball):
        def project(self, x):
            return self.centre

    result = solve([Pinned([1, 1], 9)], [2, 2], "cycP")
    assert (result.engine, list(result.solution)) == ("numpy", [1, 1])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"sets": []}, "empty"),
        ({"sets": BALLS[0]}, "list of sets"),
        ({"sets": [3]}, "set 0 .* no project"),
        ({"x0": [1, 2, 3]}, "set 0: Ball has dimension 2"),
        ({"x0": [1, np.nan]}, "x0 contains NaN"),
        ({"method": "newton"}, "unknown method 'newton'"),
        ({"method": lambda sets, x0: x0}, "must return a cycdr.solvers.Scheme"),
        ({"method": lambda sets, x0: Scheme(x0, lambda x: x[:1])}, "turned shape"),
        ({"method": lambda sets, x0: 0, "engine": "numba"}, "only methods marked @compiled"),
        ({"sets": [Point([0, 0])], "engine": "numba"}, "only plain balls"),
        ({"threads": 0}, "threads must be a whole number"),
        ({"engine": "gpu"}, "unknown engine"),
        ({"eps": -1}, "eps must not be negative"),
        ({"eps": np.nan}, "eps contains NaN"),
        ({"max_iter": 0}, "max_iter .* not 0"),
        ({"max_iter": 2.5}, "max_iter .* not 2.5"),
        ({"order": [0, 1]}, "order must list every set from 0 to 2"),
        ({"order": [0, 1, 2, 3]}, "order must list every set"),
        ({"relaxation": 1}, "relaxation"),
        ({"method": "DR", "relaxation": 0.5}, "unexpected keyword argument 'relaxation'"),
    ],
    ids=lambda value: " and ".join(value) if isinstance(value, dict) else None,
)
def test_bad_arguments_name_the_cause(arguments, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        solve(**{"sets": BALLS, "x0": [5, 7], **arguments})


def test_the_projections_of_an_inner_solve_are_counted():
    def warm(sets, x0):
        return Scheme(solve(sets, x0, eps=0, max_iter=1e1).x, sets[0].project)

    assert solve(BALLS, [5, 7], warm, max_iter=1).projections == 10 * 6 + 1 + 1  # sweeps, their solution, our step


def test_a_callback_that_is_falsy_is_called():
    class Trace(list):
        __call__ = list.append

    trace = Trace()
    assert solve(BALLS, [5, 7], eps=0, max_iter=3, callback=trace).iterations == len(trace) == 3


def test_auto_takes_numpy_while_numba_is_switched_off(monkeypatch):
    monkeypatch.setattr("numba.config.DISABLE_JIT", 1)
    assert solve(BALLS, [5, 7]).engine == "numpy"
    with pytest.raises(ValueError, match="NUMBA_DISABLE_JIT"):
        solve(BALLS, [5, 7], engine="numba")


@pytest.mark.parametrize("name", cycdr.solvers.__all__)
def test_a_public_docstring_describes_each_argument(name):
    public = getattr(cycdr.solvers, name)
    described = re.findall(r"^ +\**(\w+): ", public.__doc__, re.MULTILINE)
    assert set(inspect.signature(public).parameters) <= set(described)


def test_the_help_of_solve_has_a_true_example_and_every_method_with_its_defaults():
    [example] = doctest.DocTestFinder().find(solve)
    assert tuple(doctest.DocTestRunner().run(example)) == (0, 2)
    for name, method in METHODS.items():
        assert re.search(rf" {name}[,.]", solve.__doc__)
        for parameter in list(inspect.signature(method).parameters.values())[2:]:
            default = '"cyclic"' if parameter.name == "order" else f"{parameter.default:g}"
            assert re.search(rf"{name}\b.*{parameter.name}={default}[,.]", solve.__doc__)
