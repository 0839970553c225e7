"""Projection methods for feasibility problems: find a point in all of some closed sets.

Start with `solve`. The names in `__all__` are the whole public interface. "The paper" is Borwein and Tam's "A Cyclic
Douglas-Rachford Iteration Scheme".
"""

from .methods import Scheme, compiled
from .operators import average, compose, douglas_rachford, reflect, relax
from .sets import AffineSubspace, Ball, Box, Diagonal, FiniteSet, HalfSpace, Hyperplane, Point, Product, Slab, Sphere
from .sets.ellipsoid import Ellipsoid
from .solve import Result, solve

__all__ = [
    "AffineSubspace",
    "Ball",
    "Box",
    "Diagonal",
    "Ellipsoid",
    "FiniteSet",
    "HalfSpace",
    "Hyperplane",
    "Point",
    "Product",
    "Result",
    "Scheme",
    "Slab",
    "Sphere",
    "average",
    "compiled",
    "compose",
    "douglas_rachford",
    "reflect",
    "relax",
    "solve",
]
