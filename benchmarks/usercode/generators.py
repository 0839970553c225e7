"""Seeding the random generators that outlive a call of a user's function.

These are the global generators of Python, NumPy and numba, and the generators that a user's files make as they load.
Left alone, each generator would make a row depend on the trials that its worker ran before.
"""

import contextlib
import gc
import random
import sys
from collections.abc import Iterator
from contextvars import ContextVar
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

_GLOBAL = np.random.mtrand._rand, vars(random)["_inst"]
_DEPTH = 8  # how many references may lie between a variable and its generator. Deeper lie a library's own objects


class _FileGenerator(NamedTuple):
    """A generator that a user's file made as it loaded."""

    generator: Any  # a BitGenerator, a RandomState or a random.Random
    name: tuple[Any, ...]  # tells it from the other generators, and is the same in every process
    loaded: Any  # its state when the file had loaded

    def start(self, seed: object) -> None:
        """Seed the generator for a trial. With None, put it back as it was when its file had loaded."""
        generator = self.generator
        number = random.Random(repr((seed, self.name))).getrandbits(128)
        if seed is None:
            generator.__setstate__(self.loaded)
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
    states = [(each, each.__getstate__()) for each in (*_GLOBAL, *(own.generator for own in _known.values()))]
    in_numba = [(pointer, numba.rnd_get_state(pointer)) for numba, pointer in _in_numba()]
    try:
        yield
    finally:
        for generator, state in states:
            generator.__setstate__(state)
        for (numba, _), (pointer, state) in zip(_in_numba(), in_numba, strict=False):
            numba.rnd_set_state(pointer, state)


def seeded(seed: object) -> contextlib.AbstractContextManager[None]:
    """Start every generator from `seed`, and put it back afterwards."""
    return _started(seed, seed)


@contextlib.contextmanager
def loading(module: ModuleType, file: str) -> Iterator[None]:
    """Surround the code that fills a user's module. The code then draws the same numbers in every process and trial."""
    earlier = len(_known)
    with _started(file, None):
        yield
        for variable, value in list(vars(module).items()):
            for number, found in enumerate(() if variable.startswith("__") else _generators_in(value, module)):
                _known.setdefault(
                    id(found), _FileGenerator(found, (file, variable, number, _seed_of(found)), found.__getstate__())
                )
    for own in list(_known.values())[earlier:]:  # a helper may be imported in the middle of a trial
        own.start(_trial.get())


@contextlib.contextmanager
def _started(seed: object, trial: object) -> Iterator[None]:
    with restored():
        random.seed(repr(seed))
        np.random.seed(random.getrandbits(32))
        for index, (numba, pointer) in enumerate(_in_numba()):
            numba.rnd_seed(pointer, random.Random(repr((seed, "numba", index))).getrandbits(32))
        for own in _known.values():
            own.start(trial)
        token = _trial.set(trial)
        try:
            yield
        finally:
            _trial.reset(token)


def _in_numba() -> list[tuple[Any, int]]:
    """numba's private module for its two generators, with the address of each. Public functions only seed them."""
    numba = sys.modules.get("numba._helperlib")
    return [(numba, numba.rnd_get_np_state_ptr()), (numba, numba.rnd_get_py_state_ptr())] if numba else []


def _seed_of(generator: Any) -> int | None:
    """The seed in default_rng(7). Without a seed NumPy takes 128 bits from the system, which differ in each process."""
    entropy = getattr(getattr(generator, "seed_seq", None), "entropy", None)
    return entropy if isinstance(entropy, int) and entropy < 2**64 else None


def _generators_in(value: Any, module: ModuleType) -> Iterator[Any]:
    """The generators in a variable of `module`: also those in its containers, attributes, defaults and closures."""
    seen, level = set(map(id, _GLOBAL)), [value]
    for _ in range(_DEPTH):
        fresh = {id(item): item for item in level if id(item) not in seen}
        seen |= fresh.keys()
        level = []
        for item in fresh.values():
            if issubclass(type(item), np.random.BitGenerator | np.random.RandomState | random.Random):
                yield from () if isinstance(item, random.SystemRandom) else [item]
            else:
                level += _referents(item, module)


def _referents(item: Any, module: ModuleType) -> list[Any]:
    """The objects that `item` refers to. The search does not enter other modules or their classes."""
    if type(item) is FunctionType:
        return [item.__defaults__, item.__kwdefaults__, item.__closure__, vars(item)]
    if issubclass(type(item), ModuleType) or (issubclass(type(item), type) and item.__module__ != module.__name__):
        return []
    return gc.get_referents(item)
