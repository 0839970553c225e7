"""The feasible region of a linear program, from an MPS file."""

import copy
import functools
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cycdr.solvers import Box, Slab
from cycdr.solvers.arrays import Array

from .linear_program import read_program


class Survey(NamedTuple):
    """What a built-in problem finds in a file, before any trial."""

    n: int
    N: int
    entries: int  # of its sets' sparse rows
    notices: list[str]  # about anything that is not read as it is written


def mps(path: Path, rng: np.random.Generator) -> tuple[list[Box | Slab], Array]:
    """The box of the bounds, then a sparse slab for each row that is not empty."""
    sets, n = _parsed(path.read_bytes())
    return list(map(copy.copy, sets)), rng.uniform(-10, 10, n)  # a user's method may give a set new attributes


@functools.lru_cache(maxsize=1)  # the trials of a file come one after another: see `planning.tasks`
def _parsed(content: bytes) -> tuple[list[Box | Slab], int]:
    """The sets, and their dimension."""
    program = read_program(content)
    rows = zip(program.matrix, program.row_lower, program.row_upper, strict=True)
    return [Box(program.lower, program.upper), *(Slab(*row) for row in rows)], len(program.lower)


def survey(content: bytes) -> Survey:
    program = read_program(content)
    rows, columns = program.matrix.shape
    return Survey(columns, rows + 1, program.matrix.nnz, program.notices)
