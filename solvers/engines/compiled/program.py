"""A step, or a solution, as a list of operations on vectors and numbers. Tracing makes one, and scheduling reads it.

A node refers to earlier nodes by their place in the list. Equal programs give equal tapes, whatever their instances.
"""

from dataclasses import dataclass
from typing import NamedTuple, NewType

from .opcodes import Op

Vector = NewType("Vector", int)  # a node whose value is in R^n
Number = NewType("Number", int)


@dataclass(frozen=True, slots=True)
class Block:
    """A block of the iterate."""

    index: int


@dataclass(frozen=True, slots=True)
class Constant:
    """A vector that does not depend on the iterate. Its entries are kept beside the program."""

    index: int


@dataclass(frozen=True, slots=True)
class Zero:
    pass


@dataclass(frozen=True, slots=True)
class Add:
    """The vector left + sign * right."""

    left: Vector
    right: Vector
    sign: float


@dataclass(frozen=True, slots=True)
class Scale:
    vector: Vector
    factor: float


@dataclass(frozen=True, slots=True)
class Weigh:
    """The vector multiplied or divided by the number, as `op` says."""

    vector: Vector
    op: Op
    number: Number


@dataclass(frozen=True, slots=True)
class Project:
    vector: Vector
    index: int  # of the set


@dataclass(frozen=True, slots=True)
class Choose:
    """The vector `yes` if the test is not 0, or else the vector `no`."""

    test: Number
    yes: Vector
    no: Vector


@dataclass(frozen=True, slots=True)
class Index:
    """The number of the iteration, from 0."""


@dataclass(frozen=True, slots=True)
class Literal:
    value: float


@dataclass(frozen=True, slots=True)
class Inner:
    left: Vector
    right: Vector


@dataclass(frozen=True, slots=True)
class Arithmetic:
    op: Op
    operands: tuple[Number, ...]


Node = Block | Constant | Zero | Add | Scale | Weigh | Project | Choose | Index | Literal | Inner | Arithmetic


class TracedProgram(NamedTuple):
    nodes: tuple[Node, ...]
    results: tuple[Vector, ...]  # a block each


def vectors_read(node: Node) -> tuple[Vector, ...]:
    match node:
        case Add() | Inner():
            return node.left, node.right
        case Scale() | Project() | Weigh():
            return (node.vector,)
        case Choose():
            return node.yes, node.no
    return ()
