import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.sparse import csr_array

from cycdr.solvers import Ball, Box, HalfSpace, Hyperplane, Point, Scheme, Slab, Sphere, compiled, solve
from cycdr.solvers.engines import prepare
from cycdr.solvers.engines.compiled.pack import Pack
from cycdr.solvers.engines.driver import Driver
from cycdr.solvers.engines.stopping import near, rule_of
from cycdr.solvers.methods import DECLARED, METHODS

BALLS = [Ball([1, 0], 1.01), Ball([-1, 0], 1.01), Ball([0, 1], 1.2)]


def halve(sets, x0):
    return Scheme(x0, lambda x: x / 2)


@pytest.mark.parametrize(
    ("stop", "iterations"),
    [("step", 4), ("violation", 4), ("gap", 5), (lambda x: x[0] < 0.3, 2), (lambda x: False, 9)],
    ids=["step", "violation", "gap", "a test", "a test that never passes"],
)
def test_a_run_stops_after_the_first_iteration_that_passes(stop, iterations):
    # After k steps each of the four distances is 2^-k, and the gap is twice that.
    assert solve([Point([0])] * 4, [1], halve, eps=0.125, max_iter=9, stop=stop).iterations == iterations


def test_a_function_decides_whatever_eps_is():
    assert solve([Point([0])], [1], halve, eps=0, stop=lambda x: True).status == "converged"


@pytest.mark.parametrize("engine", ["numpy", "auto"])
@pytest.mark.parametrize("method", METHODS)
def test_the_check_is_no_part_of_the_method(method, engine):
    sets = BALLS[: DECLARED[method].set_count]
    checked = solve(sets, [5, 7], method, 1e-3, 9999, engine, stop="violation")
    plain, before = (solve(sets, [5, 7], method, 0, checked.iterations - k, engine) for k in (0, 1))
    assert (checked.projections, checked.x.tolist()) == (plain.projections, plain.x.tolist())
    worst = [max(np.linalg.norm(run.solution - C.centre) - C.radius for C in sets) for run in (checked, before)]
    assert worst[0] < 1e-3 <= worst[1]


def test_a_method_keeps_its_own_parameter_called_stop():
    def named(sets, x0, stop=None):
        return Scheme(x0, lambda x: np.array([stop]))

    assert solve([Point([0])], [1], named, stop=7).x == 7
    assert solve([Point([0])], [1], lambda sets, x0, **given: named(sets, x0, **given), stop=7).x == 7


def test_an_unknown_rule_is_refused():
    with pytest.raises(ValueError, match="stop must be step, violation, gap or a function"):
        solve(BALLS, [5, 7], stop="residual")


def test_packed_distances_are_those_to_the_projections(rng):
    a = rng.normal(size=(5, 9))
    sets = [Box(0, np.inf), Ball(a[0], 4), Sphere(a[1], 4), Hyperplane(a[2], 1), HalfSpace(a[3], 1), Slab(a[4], -1, 2)]
    for x in rng.normal(size=(20, 9)):
        expected = [np.linalg.norm(x - C.project(x)) for C in sets]
        assert_allclose(Pack.of(sets, x.shape).distances(x[None])[0], expected, atol=1e-14)


def mixed(rng, kinds):
    a = rng.normal(size=(12, 9))
    makers = {
        "ball": lambda c: Ball(c, 1.01 * np.linalg.norm(c)),
        "sphere": lambda c: Sphere(c, np.linalg.norm(c)),
        "slab": lambda c: Slab(c, -0.1, 0.2),
        "sparse": lambda c: Slab(csr_array([c * (abs(c) > 0.5)]), -0.1, 0.2),
        "box": lambda c: Box(-abs(c), np.inf),
    }
    return Pack.of([makers[kinds[i % len(kinds)]](c) for i, c in enumerate(a)], (9,)), 5 * rng.normal(size=9)


@pytest.mark.parametrize("threads", [1, 2], ids=["one thread", "two threads"])
@pytest.mark.parametrize("stop", ["violation", "gap", "distance"])
@pytest.mark.parametrize("kinds", [["ball"], ["sphere"], ["slab"], ["box", "sphere", "slab", "sparse"]], ids="+".join)
@pytest.mark.parametrize("method", ["cycP", "cycDR", "DR", "avgP"])
def test_compiled_checks_stop_where_numpys_do_and_spare_it_the_rest(method, kinds, stop, threads, rng):
    pack, x0 = mixed(rng, kinds)
    ready = prepare(METHODS[method], pack, x0, "numba", {}, threads)
    rule = near(solve(pack, x0, method, 0, 9000).solution) if stop == "distance" else rule_of(stop, pack)

    def counts(watch):
        measured = []
        counting = rule._replace(measure=lambda x: measured.append(0) or rule.measure(x))
        driver, found = Driver(ready.start(), 9000, counting, watch=watch), []
        for eps in (1e-1, 1e-2):
            while driver.status(eps) is None:
                driver.advance(eps)
            found.append((driver.status(eps), driver.iterations))
        return found, len(measured)

    (fast, few), (slow, all_of_them) = counts(True), counts(False)
    assert fast == slow == [("converged", slow[0][1]), ("converged", all_of_them)]
    assert few <= 2


@pytest.mark.parametrize("solution", [lambda x: x / 2, lambda x: np.minimum(x, 9) / 2], ids=["on the tape", "not"])
def test_a_users_solution_is_what_is_checked(solution):
    method = compiled(lambda sets, x0: Scheme(x0, lambda x: x / 2, solution))
    result = solve([Ball([0], 0)], [1], method, 1.01 * 2.0**-21, stop="violation")
    assert (result.engine, result.iterations) == ("numba", 20)


def test_a_measure_just_below_eps_is_not_passed_over():
    method = compiled(halve)
    for stop in ("violation", "gap"):
        assert solve([Ball([0], 0)], [1], method, 2.0**-20, stop=stop).iterations == 21
        assert solve([Ball([0], 0)], [1], method, np.nextafter(2.0**-20, 1), stop=stop).iterations == 20
