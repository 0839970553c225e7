"""Anderson acceleration, of type II."""

from collections import deque

import numpy as np

from ..arrays import Array, norm
from ..operators import Operator

_REGULARISATION = 1e-10
_GROWTH = 2.0


def anderson(F: Operator, memory: int) -> Operator:
    """A step for one run: to F x - S g, where g minimises |(F x - x) - Y g|^2 + lambda |g|^2.

    The columns of S and Y are the last `memory` differences of F x and of F x - x, and lambda is 1e-10 |Y|^2.
    As a safeguard, it goes back to the plain F x of the best x so far, and forgets the rest, if |F x - x| is over twice
    that point's, or has not been less for over `memory` steps.
    """
    images, residuals = deque[Array](maxlen=memory + 1), deque[Array](maxlen=memory + 1)
    least, fallback, since = np.inf, np.zeros(0), 0

    def step(x: Array) -> Array:
        nonlocal least, fallback, since
        image = F(x)
        residual = (image - x).ravel()
        size, since = norm(residual), since + 1
        if size < least or len(images) < 2:  # there are under two images if x came from a plain step
            least, fallback, since = size, image.copy(), 0
        elif since > memory or not size <= _GROWTH * least:
            images.clear()
            residuals.clear()
            return fallback
        images.append(image.flatten())
        residuals.append(residual)
        S, Y = np.diff(images, axis=0), np.diff(residuals, axis=0)
        gram = Y @ Y.T
        if not 1e-290 < (scale := np.trace(gram)) < np.inf:
            return image
        g = np.linalg.solve(gram + _REGULARISATION * scale * np.eye(len(Y)), Y @ residual)
        return image - (g @ S).reshape(x.shape)

    return step
