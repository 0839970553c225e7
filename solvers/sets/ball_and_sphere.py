"""Balls and spheres."""

import functools

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, checked, norm, number
from .base import Set


@functools.lru_cache(maxsize=16)
def seeded_direction(dim: int) -> Array:
    """A uniformly random unit vector, the same at every call, so that runs repeat."""
    draw = np.random.default_rng(dim).standard_normal(dim)
    return checked(draw / norm(draw), "direction")


class _Round(Set):
    def __init__(self, centre: ArrayLike, radius: float) -> None:
        self.centre = checked(centre, "centre", 1)
        self.radius = number(radius, "radius")
        if self.radius < 0:
            raise ValueError(f"radius must not be negative, but is {self.radius}")
        self.dim = len(self.centre)


class Ball(_Round):
    """The set {x : |x - centre| <= radius}. Outside it, P x = c + r (x - c) / |x - c|.

    Args:
        centre: A vector.
        radius: A number that is not negative.
    """

    def _project(self, x: Array) -> Array:
        offset = x - self.centre
        distance = norm(offset)
        return x.copy() if distance <= self.radius else self.centre + offset / distance * self.radius


class Sphere(_Round):
    """The set {x : |x - centre| = radius}. The centre projects to a random point, the same at every call.

    Args:
        centre: A vector.
        radius: A number that is not negative.
    """

    def _project(self, x: Array) -> Array:
        offset = x - self.centre
        distance = norm(offset)
        return self.centre + (offset / distance if distance else seeded_direction(len(x))) * self.radius
