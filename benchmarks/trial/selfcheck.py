"""A second line of defence: compiled code is held against the NumPy engine before it makes a row."""

import numpy as np

from cycdr.solvers.engines import prepare
from cycdr.solvers.methods import Method
from cycdr.solvers.pack import Pack

from ..errors import UserError
from ..problems.rounds import sphere
from .reconstructed import under


class Miscompiled(UserError):
    """Nothing that this worker computes can be trusted, so it ends the command."""


def check(method: Method, label: str, protocol: str) -> None:
    """Three iterations on a tiny mix of balls and spheres, large enough to take each of a kernel's loops."""
    spheres, x0 = sphere(11, 6, np.random.default_rng(0))
    pack = under(protocol, Pack.round(spheres.dim, spheres.padded, spheres.radii, np.arange(6) % 2 == 0))
    slow, fast = (prepare(method, pack, x0, engine, {}).start() for engine in ("numpy", "numba"))
    for _ in range(3):
        steps = slow.advance(0.0, 1), fast.advance(0.0, 1)
        if not (np.allclose(*steps, rtol=0, atol=1e-9) and np.allclose(slow.iterate(), fast.iterate(), 0, 1e-9)):
            raise Miscompiled(
                f"the compiled code for {label} ({protocol} protocol) disagrees with the NumPy engine, so no row "
                "was recorded from it: reinstall numba, or set `engine: numpy`"
            )
