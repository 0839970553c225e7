"""The built-in problems, each declared once, and how any problem becomes an instance."""

import contextlib
import copy
import tempfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..core.records import Entry, ProblemSpec
from ..usercode import functions, generators
from . import balls_and_spheres, families
from .instance import Instance, checked_instance
from .mps.problem import Survey, mps, survey


@dataclass(frozen=True)
class Family:
    """What the harness knows of a problem before it makes an instance. The defaults apply to a user's problem."""

    function: Callable[..., Any] | None = None  # None for a user's problem, whose function comes from its file
    plural: str | None = None  # for captions, in the place of the name
    stream: int | None = None  # of random numbers. None derives it from the function's name
    in_paper: bool = False  # whether it is Borwein and Tam's, with their error and the reconstructed protocol
    compiles: bool = True  # whether its sets can have compiled projections
    has_truth: bool = False
    consistent: Callable[[Mapping[str, Any]], bool] = lambda parameters: True  # unless the config says otherwise
    arrays: Callable[[int], int] = lambda n: 3  # the N x n arrays that its sets hold as objects, for a given n
    survey: Callable[[bytes], Survey] | None = None  # checks a file. Only a problem with a survey takes `files`


FAMILIES = {
    "ball": Family(balls_and_spheres.ball, plural="balls", stream=1, in_paper=True, arrays=lambda n: 0),
    "sphere": Family(balls_and_spheres.sphere, plural="spheres", stream=0, in_paper=True, arrays=lambda n: 0),
    "slab": Family(families.slab, plural="slabs"),
    "ellipsoid": Family(families.ellipsoid, plural="ellipsoids", compiles=False, arrays=lambda n: 2 * n),
    "localisation": Family(
        families.localisation, has_truth=True, consistent=lambda parameters: not parameters.get("noise")
    ),
    "mps": Family(mps, arrays=lambda n: 0, survey=survey),
}
PROBLEMS = {name: declared.function for name, declared in FAMILIES.items() if declared.function}


def family(problem: Entry) -> Family:
    """The problem's declaration. A user's problem is named file.py:function, so it always gets the defaults."""
    return FAMILIES.get(problem.name, Family())


def generate(problem: ProblemSpec, file: str, n: int, N: int, trial: int, seed: int) -> Instance:
    """The instance for a file or a line, or else for n and N.

    Its random numbers depend on the function's name, but not on a label or a parameter, so that variants of a problem
    differ in nothing else.
    """
    function = functions.load(problem.name, problem.sources, PROBLEMS)
    stream = family(problem).stream
    if stream is None:
        stream = _number(problem.name.rpartition(":")[2])
    sequence = np.random.SeedSequence(
        seed, spawn_key=(stream, *((_number(problem.origin(file)),) if file else (n, N)), trial)
    )
    rng, parameters = np.random.default_rng(sequence), copy.deepcopy(problem.parameters)
    with contextlib.ExitStack() as stack:
        leading: list[Any] = [n, N]
        if file:
            path, content = problem.contents[file]
            leading = [content.decode() if problem.split else stack.enter_context(_on_disk(path, content))]
        if problem.sources:
            stack.enter_context(generators.seeded(sequence.generate_state(2).tolist()))
        return checked_instance(function(*leading, rng, **parameters))


def _number(name: str) -> int:
    return zlib.crc32(name.encode())


@contextlib.contextmanager
def _on_disk(path: str, content: bytes) -> Iterator[Path]:
    """The file itself, or a copy of what the command read if the file is elsewhere or has changed since."""
    original = Path(path)
    if original.is_file() and original.read_bytes() == content:
        yield original
        return
    with tempfile.TemporaryDirectory(prefix="cycdr-") as folder:
        Path(folder, original.name).write_bytes(content)
        yield Path(folder, original.name)
