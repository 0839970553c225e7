"""Projection methods for feasibility problems. The names below are the whole public interface."""

from .driver import Result, solve
from .methods import Scheme
from .operators import average, compose, douglas_rachford, reflect, relax
from .sets import AffineSubspace, Ball, Box, Diagonal, FiniteSet, HalfSpace, Hyperplane, Point, Product, Sphere

__all__ = [
    "AffineSubspace",
    "Ball",
    "Box",
    "Diagonal",
    "FiniteSet",
    "HalfSpace",
    "Hyperplane",
    "Point",
    "Product",
    "Result",
    "Scheme",
    "Sphere",
    "average",
    "compose",
    "douglas_rachford",
    "reflect",
    "relax",
    "solve",
]
