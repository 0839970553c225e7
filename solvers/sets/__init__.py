"""Closed sets, each known by its nearest-point projection. There is a file for each family."""

from .affine import AffineSubspace
from .ball_and_sphere import Ball, Sphere, seeded_direction
from .base import Projectable, Set, as_sets
from .box import Box
from .ellipsoid import Ellipsoid
from .finite import FiniteSet, Point
from .flats import Flat, HalfSpace, Hyperplane, Slab
from .product import Diagonal, Product

__all__ = [
    "AffineSubspace",
    "Ball",
    "Box",
    "Diagonal",
    "Ellipsoid",
    "FiniteSet",
    "Flat",
    "HalfSpace",
    "Hyperplane",
    "Point",
    "Product",
    "Projectable",
    "Set",
    "Slab",
    "Sphere",
    "as_sets",
    "seeded_direction",
]
