"""One config gives one set of rows, whichever generator a user's code draws from."""

import numpy as np
import pytest

from cycdr.benchmarks.usercode import functions, generators, numba_generators

HEAD = "import random, numba, numpy as np, scipy.stats\n"
DRAWING = {
    "default_rng": "rng = np.random.default_rng(0)\ndef f(): return rng.random()",
    "without a seed": "rng = np.random.default_rng()\ndef f(): return rng.random()",
    "spawned": "rng = np.random.default_rng(0)\ndef f(): return rng.spawn(1)[0].random()",
    "SeedSequence": "seeds = np.random.SeedSequence(0)\ndef f(): return seeds.spawn(1)[0].generate_state(1)[0]",
    "RandomState": "rng = np.random.RandomState(0)\ndef f(): return rng.randn()",
    "Random": "rng = random.Random(0)\ndef f(): return rng.gauss()",
    "bound method": "f = np.random.default_rng(0).random",
    "default argument": "def f(rng=np.random.default_rng(0)): return rng.random()",
    "closure": "f = (lambda rng: lambda: rng.random())(np.random.default_rng(0))",
    "class": "class A:\n    rngs = {'a': [np.random.default_rng(0)]}\ndef f(): return A.rngs['a'][0].random()",
    "SciPy": "law = scipy.stats.norm()\nlaw.random_state = np.random.default_rng(0)\ndef f(): return law.rvs()",
    "global": "from numpy.random import rand as f",
    "numba's NumPy": "@numba.njit\ndef f(): return np.random.rand()",
    "numba's Python": "@numba.njit\ndef f(): return random.random()",
    "numba's NumPy, normal": "@numba.njit\ndef f(): return np.random.normal()",
    "numba's Python, normal": "@numba.njit\ndef f(): return random.gauss(0.0, 1.0)",
    "global, normal": "from numpy.random import randn as f",
    "Python's global, normal": "from random import gauss as f",
    "half of a 64-bit draw": "rng = np.random.default_rng(0)\ndef f(): return rng.random(dtype=np.float32)",
    "helper": "from helper import rng\ndef f(): return rng.random()",
    "late helper": "def f():\n    import helper\n    return helper.rng.random()",
    "late package": "def f():\n    from tools import late\n    return late.rng.random()",
}


def loaded(folder, text):
    (folder / "tools").mkdir(parents=True)
    for name in ("helper.py", "tools/late.py"):
        (folder / name).write_text("import numpy as np\nrng = np.random.default_rng(1)")
    (folder / "m.py").write_text(HEAD + text)
    return functions.load("m.py:f", functions.collect(folder / "m.py"), {})


def draws(function, seed):
    with generators.seeded(seed):
        return function(), function(), function()


@pytest.mark.parametrize("kind", DRAWING)
def test_each_trial_has_its_own_draws_whatever_ran_before(tmp_path, kind):
    function = loaded(tmp_path / "a", DRAWING[kind])
    first, second = draws(function, 1), draws(function, 2)
    assert len({*first, *second}) == 6
    assert draws(function, 1) == first
    assert draws(loaded(tmp_path / "b", DRAWING[kind]), 2) == second  # as in another worker


@pytest.mark.parametrize("kind", DRAWING)
def test_a_look_at_the_solution_changes_no_draw_of_the_method(tmp_path, kind):
    function = loaded(tmp_path, DRAWING[kind])
    unwatched = draws(function, 1)
    look = generators.restored()(function)
    with generators.seeded(1):
        first = function()  # which leaves a second normal number, or 32 bits, for the next draw
        look()
        assert (first, function(), function()) == unwatched


@pytest.mark.parametrize("change", ["no rnd_get_state", "no rnd_seed", "no rnd_get_np_state_ptr", "another layout"])
def test_a_change_in_numba_costs_one_warning_and_only_the_seeding_of_numba(change, monkeypatch, capsys, request):
    from numba import _helperlib

    if change == "another layout":
        monkeypatch.setattr(_helperlib, "rnd_get_state", lambda address: (0, [0] * 624))
    else:
        monkeypatch.delattr(_helperlib, change.removeprefix("no "))
    numba_generators._helperlib.cache_clear()
    request.addfinalizer(numba_generators._helperlib.cache_clear)
    assert draws(np.random.rand, 1) == draws(np.random.rand, 1)
    assert numba_generators.numba_generators() == []
    assert capsys.readouterr().err.count("does not let cycdr seed") == 1


def test_a_seed_sequence_that_is_used_as_a_seed_stays_that_seed(tmp_path):
    function = loaded(
        tmp_path, "seed = np.random.SeedSequence(5)\ndef f(): return np.random.default_rng(seed).random()"
    )
    assert set(draws(function, 1)) == {np.random.default_rng(5).random()}


def test_the_seed_in_the_file_counts_and_what_it_draws_as_it_loads_is_left_alone(tmp_path):
    text = "rng = np.random.default_rng({})\nA = rng.random()\ndef f(): return A, rng.random()"
    (loaded_0, drawn_0), (_, drawn_1) = (draws(loaded(tmp_path / seed, text.format(seed)), 1)[0] for seed in "01")
    assert loaded_0 == np.random.default_rng(0).random() and drawn_0 != drawn_1
