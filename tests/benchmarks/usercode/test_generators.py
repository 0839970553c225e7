"""One config gives one set of rows, whichever generator a user's code draws from."""

import numpy as np
import pytest

from cycdr.benchmarks.usercode import functions, generators

HEAD = "import random, numba, numpy as np, scipy.stats\n"
DRAWING = {
    "default_rng": "rng = np.random.default_rng(0)\ndef f(): return rng.random()",
    "without a seed": "rng = np.random.default_rng()\ndef f(): return rng.random()",
    "spawned": "rng = np.random.default_rng(0)\ndef f(): return rng.spawn(1)[0].random()",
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


def test_a_look_at_the_solution_takes_no_draw_from_the_method(tmp_path):
    for number, kind in enumerate(("default_rng", "numba's NumPy")):
        function = loaded(tmp_path / str(number), DRAWING[kind])
        with generators.seeded(1):
            assert generators.restored()(function)() == function()


def test_the_seed_in_the_file_counts_and_what_it_draws_as_it_loads_is_left_alone(tmp_path):
    text = "rng = np.random.default_rng({})\nA = rng.random()\ndef f(): return A, rng.random()"
    (loaded_0, drawn_0), (_, drawn_1) = (draws(loaded(tmp_path / seed, text.format(seed)), 1)[0] for seed in "01")
    assert loaded_0 == np.random.default_rng(0).random() and drawn_0 != drawn_1
