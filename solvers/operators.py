"""The paper's operators, as functions from a point to a point."""

from collections.abc import Callable
from numbers import Real

from numpy.typing import ArrayLike

from .arrays import Array, real
from .sets import Projectable, as_sets

Operator = Callable[[Array], Array]


def identity(x: Array) -> Array:
    return x


def reflect(C: Projectable, x: ArrayLike) -> Array:
    """Return the reflection R_C x = 2 P_C x - x.

    Args:
        C: A set.
        x: The point to reflect. It is not modified.
    """
    x = real(x, "x")
    return 2 * real(C.project(x.copy()), "the projection") - x


def douglas_rachford(A: Projectable, B: Projectable) -> Operator:
    """Return the operator T_{A,B} = (I + R_B R_A) / 2 of equation (2), as a function of a point.

    Args:
        A: The set that is reflected in first.
        B: The set that is reflected in second.
    """
    A, B = as_sets([A, B])
    return lambda x: (x + reflect(B, reflect(A, x))) / 2


def compose(*operators: Operator) -> Operator:
    """Return the operator that applies `operators` in the order given: compose(S, T) is x -> T(S(x)).

    Args:
        *operators: Functions from a point to a point, such as a set's `project`.
    """

    def composition(x: Array) -> Array:
        for operator in operators:
            x = operator(x)
        return x

    return composition


def average(*operators: Operator) -> Operator:
    """Return the operator (T_1 + ... + T_M) / M.

    Args:
        *operators: T_1 to T_M, which are functions from a point to a point. There must be at least one.
    """
    if not operators:
        raise ValueError("the list of operators to average is empty")
    return lambda x: real(sum(operator(real(x, "x").copy()) for operator in operators), "x") / len(operators)


def relax(operator: Operator, alpha: float) -> Operator:
    """Return the operator alpha I + (1 - alpha) T, of Remark 3.2, item 4.

    Args:
        operator: T, a function from a point to a point.
        alpha: The weight of the identity, in [0, 1). With 0 the result is T itself.
    """
    check_relaxation(alpha)
    if alpha == 0:
        return operator
    return lambda x: alpha * real(x, "x") + (1 - alpha) * operator(real(x, "x").copy())


def check_relaxation(alpha: object) -> None:
    if isinstance(alpha, bool) or not isinstance(alpha, Real) or not 0 <= float(alpha) < 1:
        raise ValueError(
            f"relaxation is the weight alpha in alpha I + (1 - alpha) T: it must be in [0, 1), not {alpha!r}"
        )
