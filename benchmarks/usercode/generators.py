"""Seeding the random generators that outlive a call of a user's function.

These are the global generators of Python, NumPy and numba, and the generators that a user's files make as they load.
Left alone, each generator would make a row depend on the trials that its worker ran before.
"""

import contextlib
import functools
import gc
import pickle
import random
from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from .numba_generators import numba_generators

# The objects behind the functions of np.random and random. A user's variable may refer to them, but did not make them.
_GLOBAL = [getattr(function, "__self__", None) for function in (np.random.get_state, random.getstate)]
# The search for generators follows at most this many references from a variable, so that it does not go on through
# the whole of a library.
_DEPTH = 8
_GENERATOR_TYPES = (np.random.BitGenerator, np.random.RandomState, np.random.SeedSequence, random.Random)


class _FileGenerator(NamedTuple):
    """A generator that a user's file made as it loaded."""

    generator: Any  # one of _GENERATOR_TYPES
    name: tuple[Any, ...]  # tells it from the other generators, and is the same in every process
    reset: Callable[[], object]  # puts it back as it was when the file had loaded

    def start(self, seed: object) -> None:
        """Seed the generator for a trial. With None, put it back as it was when its file had loaded."""
        generator = self.generator
        number = random.Random(repr((seed, self.name))).getrandbits(128)
        if seed is None:
            self.reset()
        elif isinstance(generator, np.random.SeedSequence):
            # Each trial spawns other children. The entropy stays, as default_rng(sequence) may be meant to repeat.
            _set_sequence(generator, generator.state | {"n_children_spawned": number % 2**31})
        elif isinstance(generator, random.Random):
            generator.seed(number)
        elif isinstance(generator, np.random.RandomState):
            bits = getattr(np.random, generator.get_state(legacy=False)["bit_generator"])
            generator.__setstate__(np.random.RandomState(bits(number)).__getstate__())
        else:
            generator.__setstate__(type(generator)(number).__getstate__())


_known: dict[int, _FileGenerator] = {}  # by the id of the generator
_trial: ContextVar[object] = ContextVar("trial", default=None)  # the seed of the trial that is under way


@contextlib.contextmanager
def restored() -> Iterator[None]:
    """Put every generator back afterwards."""
    restorers: list[Callable[[], object]] = [
        functools.partial(random.setstate, random.getstate()),
        functools.partial(np.random.set_state, np.random.get_state(legacy=False)),
        *(functools.partial(generator.set_state, generator.get_state()) for generator in numba_generators()),
        *(_restorer(known.generator) for known in _known.values()),
    ]
    try:
        yield
    finally:
        for restore in restorers:
            restore()


def _restorer(generator: Any) -> Callable[[], object]:
    """A function that puts `generator` back in its present state, each time that it is called."""
    if isinstance(generator, np.random.SeedSequence):
        return functools.partial(_set_sequence, generator, generator.state)
    state = pickle.dumps(generator.__getstate__())  # a copy, as a BitGenerator's state holds its live SeedSequence
    return lambda: generator.__setstate__(pickle.loads(state))


def _set_sequence(sequence: Any, state: Mapping[str, Any]) -> None:
    """Change a SeedSequence in place. Its attributes are read-only."""
    sequence.__init__(**state)


def seeded(seed: object) -> contextlib.AbstractContextManager[None]:
    """Start every generator from `seed`, and put it back afterwards."""
    return _seeded_all(seed, seed)


@contextlib.contextmanager
def loading(module: ModuleType, file: str) -> Iterator[None]:
    """A context in which a user's module loads. It draws the same numbers everywhere, and its generators are noted."""
    earlier = len(_known)
    with _seeded_all(file, None):
        yield
        for variable, value in list(vars(module).items()):
            if variable.startswith("__"):
                continue
            for number, generator in enumerate(_generators_in(value, module)):
                name = (file, variable, number, _seed_of(generator))
                _known.setdefault(id(generator), _FileGenerator(generator, name, _restorer(generator)))
    for known in list(_known.values())[earlier:]:  # a helper may be imported in the middle of a trial
        known.start(_trial.get())


@contextlib.contextmanager
def _seeded_all(seed: object, trial: object) -> Iterator[None]:
    with restored():
        random.seed(repr(seed))
        np.random.seed(random.getrandbits(32))
        for index, generator in enumerate(numba_generators()):
            generator.seed(random.Random(repr((seed, "numba", index))).getrandbits(32))
        for known in _known.values():
            known.start(trial)
        token = _trial.set(trial)
        try:
            yield
        finally:
            _trial.reset(token)


def _seed_of(generator: Any) -> int | None:
    """The seed that the user gave, as in default_rng(7), or None. NumPy's own 128-bit seeds differ in each process."""
    entropy = getattr(getattr(generator, "seed_seq", None), "entropy", None)
    return entropy if isinstance(entropy, int) and entropy < 2**64 else None


def _generators_in(value: Any, module: ModuleType) -> Iterator[Any]:
    """The generators in a variable of `module`: also those in its containers, attributes, defaults and closures."""
    seen = set(map(id, _GLOBAL))
    level = [value]
    for _ in range(_DEPTH):
        fresh = {id(item): item for item in level if id(item) not in seen}
        seen |= fresh.keys()
        level = []
        for item in fresh.values():
            if not issubclass(type(item), _GENERATOR_TYPES):
                level += _referents(item, module)
            elif not isinstance(item, random.SystemRandom):  # which has no state
                yield item


def _referents(item: Any, module: ModuleType) -> list[Any]:
    """The objects that `item` refers to. The search does not enter other modules or their classes."""
    if type(item) is FunctionType:
        return [item.__defaults__, item.__kwdefaults__, item.__closure__, vars(item)]
    if issubclass(type(item), ModuleType) or (issubclass(type(item), type) and item.__module__ != module.__name__):
        return []
    return gc.get_referents(item)
