"""A second line of defence: compiled code is held against the NumPy engine before it makes a row."""

from collections.abc import Collection
from typing import Any

import numpy as np

from cycdr.solvers import Box, HalfSpace, Slab
from cycdr.solvers.engines import prepare
from cycdr.solvers.engines.compiled.kinds import Kind, Rounds, SparseFlats
from cycdr.solvers.engines.compiled.pack import Pack
from cycdr.solvers.methods import METHODS, Method, declaration

from ..core.errors import UserError
from ..problems.balls_and_spheres import sphere
from .reconstructed import under


class Miscompiled(UserError):
    """Nothing that this worker computes can be trusted, so it ends the command."""


def check(method: Method, label: str, protocol: str, kinds: Collection[type[Kind]], threads: int) -> None:
    """Three iterations on a tiny mix of sets of these kinds, large enough to take each of a kernel's loops.

    A user's method may need sets of its own, and its audit checks it on those. Here cycDR stands in for it.
    """
    if not declaration(method):
        method = METHODS["cycDR"]
    spheres, x0 = sphere(11, 6, np.random.default_rng(0))
    pack = under(protocol, Pack.round(spheres.dim, spheres.padded, spheres.radii, np.arange(6) % 2 == 0))
    if set(kinds) != {Rounds}:
        normals: Any = spheres.centres[:3]
        if SparseFlats in kinds:
            from scipy.sparse import csr_array

            normals = [csr_array([row * (row > -2)]) for row in normals]
        slabs = (Slab(normal, -1, 1) for normal in normals)
        pack = Pack.of([*pack, Box(-3, 3), HalfSpace(x0, 1), *slabs], x0.shape) or []
    slow, fast = (prepare(method, pack, x0, engine, {}, threads).start() for engine in ("numpy", "numba"))
    for _ in range(3):
        steps = slow.advance(0.0, 1), fast.advance(0.0, 1)
        if not (np.allclose(*steps, rtol=0, atol=1e-9) and np.allclose(slow.iterate(), fast.iterate(), 0, 1e-9)):
            raise Miscompiled(
                f"the compiled code for {label} ({protocol} protocol) disagrees with the NumPy engine, so no row "
                "was recorded from it: reinstall numba, or set `engine: numpy`"
            )
