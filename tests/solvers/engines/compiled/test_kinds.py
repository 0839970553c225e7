"""What must hold for every kind of compiled set. A new kind is tested here without being named."""

import itertools
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cycdr.benchmarks.trial import selfcheck
from cycdr.solvers.engines import prepare
from cycdr.solvers.engines.compiled.kinds import KINDS
from cycdr.solvers.engines.compiled.pack import Pack
from cycdr.solvers.engines.stopping import rule_of
from cycdr.solvers.methods import METHODS, is_compiled

each_kind = pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
COMPILED = [name for name, method in METHODS.items() if is_compiled(method)]


@pytest.fixture
def pack(kind, rng):
    return Pack.of(kind.examples(rng.uniform(-5, 5, (4, 9))), (9,))


@each_kind
def test_the_examples_are_of_the_kind_and_cover_its_classes(kind, pack):
    assert set(pack.kinds) == {kind}
    assert set(map(type, pack)) == set(kind.classes)
    assert_allclose([C.project(np.zeros(9)) for C in pack], 0, atol=1e-14)


@each_kind
def test_a_printed_tape_shows_each_projection_with_its_set_and_defines_what_it_reads(kind, pack):
    text = str(prepare(METHODS["cycP"], pack, np.ones(9), "numba", {}).start()._recording.tape)
    assert re.findall(rf"= {kind.op.name.lower()}\(set (\d)", text) == ["0", "1", "2", "3"]
    defined = {"x0"}
    for written, read in re.findall(r"([^;\n]*) = ([^;\n]*)", text):
        assert set(re.findall(r"\b[abvwx]\d+'?", read)) <= defined
        defined.update(written.replace(",", " ").split())


@each_kind
def test_the_kernels_measure_the_distance_to_each_set(kind, pack, rng):
    for C, x0 in itertools.product(pack, 20 * rng.normal(size=(3, 9))):
        alone = Pack.of([C], (9,))
        distance = np.linalg.norm(C.project(x0) - x0) / 2  # after half a step towards the set
        for factor in (0.99, 1.01) if distance else ():
            run = prepare(METHODS["cycP"], alone, x0, "numba", {"omega": 0.5}).start()
            assert run.watch(rule_of("violation", alone))
            run.advance(factor * distance, 1)
            assert run.may_pass == (factor > 1)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", COMPILED)
def test_the_self_check_passes_on_every_mix_of_kinds(name):
    for count in range(1, len(KINDS) + 1):
        for kinds in itertools.combinations(KINDS, count):
            assert selfcheck.check(METHODS[name], name, "stated", kinds, 1) is None


@each_kind
@pytest.mark.parametrize("name", COMPILED)
def test_the_self_check_notices_a_kind_whose_compiled_sets_are_slightly_wrong(name, kind, monkeypatch):
    fill = kind.fill

    def skewed_fill(group, items):
        fill(group, items)
        if type(group) is kind:
            getattr(group, "values", group.vectors)[...] *= 1.001

    monkeypatch.setattr(kind, "fill", skewed_fill)
    for kinds in ({kind}, KINDS):
        with pytest.raises(selfcheck.Miscompiled):
            selfcheck.check(METHODS[name], name, "stated", kinds, 1)
