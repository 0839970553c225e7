"""What the tapes of the built-in methods hold."""

import copy
import textwrap

import numpy as np
import pytest

from cycdr.configs.my_method import overshoot
from cycdr.solvers import Ball, Slab
from cycdr.solvers.engines import prepare
from cycdr.solvers.engines.compiled.pack import Pack
from cycdr.solvers.methods import DECLARED, METHODS


def tape_of(name, sets, **parameters):
    x0 = np.ones(sets[0].dim)
    return prepare(METHODS[name], Pack.of(sets, x0.shape), x0, "numba", parameters).start()._recording.tape


def test_the_tape_of_cycdr_on_two_sets_can_be_checked_by_hand():
    # With P y = y + a y + b v, the reflection is (1 + 2 a) y + 2 b v. A slab has no a.
    expected = """\
        step:
          a0, b0, v0 = round(set 0, x0)
          w0 = (1 + 2 a0) x0 + 2 b0 v0; a1, b1, v1 = flat(set 1, w0)
          w0 = 0.5 x0 + 0.5 w0 + b1 v1; a2, b2, v2 = flat(set 1, w0)
          w1 = w0 + 2 b2 v2; a3, b3, v3 = round(set 0, w1)
          x0' = 0.5 w0 + (0.5 + a3) w1 + b3 v3
        solution:
          a4, b4, v4 = round(set 0, x0')
          solution = (1 + a4) x0' + b4 v4"""
    assert str(tape_of("cycDR", [Ball([0, 0], 1), Slab([1, 0], 0, 1)])) == textwrap.dedent(expected)


@pytest.mark.parametrize("name", [name for name in METHODS if name != "andersonP" and not DECLARED[name].set_count])
def test_a_tape_and_its_memory_grow_in_proportion_to_the_sets(name):
    def size(N):
        tape = tape_of(name, [Slab([1.0], 0, 1)] * N)
        assert str(tape).count("flat(") >= N
        return np.array([len(tape.instructions), tape.places.max()])

    assert (size(200) <= 2.1 * size(100)).all()


@pytest.mark.parametrize("sets", [[Ball([1, 0], 1)] * 6, [Slab([1, 0], 0, 1)] * 6], ids=["balls", "slabs"])
def test_a_users_cycp_gets_the_tape_of_the_built_in_one(sets):
    sets, x0 = [copy.copy(C) for C in sets], np.ones(2)
    theirs = prepare(overshoot, Pack.of(sets, x0.shape), x0, "numba", {"factor": 1.5}).start()._recording.tape
    ours = tape_of("cycP", sets, omega=1.5)
    assert theirs.instructions.tolist() == ours.instructions.tolist()
    assert theirs.terms.tolist() == ours.terms.tolist()
    # The first projection reads the old iterate, which has to stay, and the last leads to the new one.
    assert ours.instructions["link"][:7].tolist() == [0, 1.5, 1.5, 1.5, 1.5, 0, 0]
