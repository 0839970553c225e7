"""The methods, with a file for each family. A method gives only its start, its step and its solution."""

from . import cyclic_dr, product_space, projections, two_sets
from .registry import DECLARED, METHODS, canonical_name, declaration
from .scheme import Method, Scheme, compiled, is_compiled

__all__ = [
    "DECLARED",
    "METHODS",
    "Method",
    "Scheme",
    "canonical_name",
    "compiled",
    "cyclic_dr",
    "declaration",
    "is_compiled",
    "product_space",
    "projections",
    "two_sets",
]
