"""Comparing compiled code with the NumPy engine, before the compiled code makes a row."""

import itertools
from collections.abc import Collection, Sequence

import numpy as np

from cycdr.solvers.arrays import Array
from cycdr.solvers.engines import prepare
from cycdr.solvers.engines.compiled.kinds import KINDS, Kind
from cycdr.solvers.engines.compiled.pack import Pack
from cycdr.solvers.methods import METHODS, Method, declaration
from cycdr.solvers.sets import Set

from ..core.errors import UserError
from .reconstructed import apply_protocol


class Miscompiled(UserError):
    """The compiled code gave wrong results. This ends the command, as no row from this worker can be trusted."""


def check(method: Method, label: str, protocol: str, kinds: Collection[type[Kind]], threads: int) -> None:
    """Compare three iterations on a tiny mix of sets of these kinds, large enough to take each of a kernel's loops.

    A user's method may need sets of its own, and its audit checks it on those. Here cycDR stands in for it.
    A method for two sets runs on each pair of neighbours in the mix.
    """
    declared = declaration(method)
    if not declared:
        method = METHODS["cycDR"]
    rng = np.random.default_rng(0)
    x0, vectors = rng.uniform(-10, 10, 11), rng.uniform(-5, 5, (len(KINDS), 6, 11))
    sets = [item for kind, rows in zip(KINDS, vectors, strict=True) if kind in kinds for item in kind.examples(rows)]
    groups: list[Sequence[Set]] = [sets]
    if declared and declared.set_count == 2:
        groups = list(itertools.pairwise(sets))
    for group in groups:
        pack = apply_protocol(protocol, Pack.of(group, x0.shape) or [])
        if not _engines_agree(method, pack, x0, threads=threads):
            raise Miscompiled(
                f"the compiled code for {label} ({protocol} protocol) disagrees with the NumPy engine, so no row "
                "was recorded from it: reinstall numba, or set `engine: numpy`"
            )


def _engines_agree(method: Method, sets: Sequence[Set], x0: Array, threads: int) -> bool:
    slow, fast = (prepare(method, sets, x0, engine, {}, threads).start() for engine in ("numpy", "numba"))
    for _ in range(3):
        with np.errstate(all="ignore"):  # as in `solve`: a step may divide by 0 in a case that it then discards
            steps = slow.advance(0.0, 1), fast.advance(0.0, 1)
        if not (np.allclose(*steps, rtol=0, atol=1e-9) and np.allclose(slow.iterate(), fast.iterate(), 0, 1e-9)):
            return False
    return True
