"""What the stand-ins for arrays share: every operator and NumPy function either has a rule, or is refused."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NoReturn, TypeVar

import numpy as np

from ....arrays import Symbolic
from .tracer import Cells, Provoked, StepTracer

ALLOWED = (
    "A compiled step can only add, scale, stack and project vectors, and compute with their inner products and norms"
)
FOR_NUMBERS = "On such a number, only arithmetic, comparisons, np.sqrt, np.exp, np.log and np.floor can be compiled"

# The rule for each NumPy function says what it does to stand-ins. It gets the tracer, and then the arguments.
# The table also holds three conversions from `operands`, which imports the stand-ins and so cannot be imported by them.
# RULES[np.asarray] turns an array of objects into a stand-in. RULES[Numbers] and RULES[Vectors] give a value's cells.
RULES: dict[Any, Callable[..., Any]] = {}

_Rule = TypeVar("_Rule", bound=Callable[..., Any])


def rule(*functions: Any) -> Callable[[_Rule], _Rule]:
    def register(implementation: _Rule) -> _Rule:
        RULES.update(dict.fromkeys(functions, implementation))
        return implementation

    return register


def refusal(what: str, remedy: str = ALLOWED) -> Any:
    """Make a method of a stand-in that refuses the step, for this cause and with this remedy."""

    def method(self: Any, *args: Any, **kwargs: Any) -> NoReturn:
        self.tracer.suspect(self)
        self.tracer.refuse(what, remedy)
        raise AssertionError

    return method


def _can_raise(function: Any, args: Sequence[Any]) -> bool:
    """Whether the real operation could raise. NumPy does if it is told to, and Python does in arithmetic on k."""
    if "raise" in np.geterr().values():
        return True
    by_a_stand_in = function in (np.true_divide, np.floor_divide, np.remainder) and isinstance(args[1], Traced)
    in_python = all(type(each) in (int, float) or getattr(each, "of_index", False) for each in args)
    return in_python and (by_a_stand_in or function is np.power)


def _method(function: Any) -> Any:
    return lambda self, *args, **kwargs: function(self, *args, **kwargs)


class Traced(Symbolic, np.lib.mixins.NDArrayOperatorsMixin):
    """A stand-in. It wraps an array of nodes, so NumPy broadcasts, indexes and aliases it like the real array."""

    dtype: np.dtype = np.dtype(float)
    _no_rule = ALLOWED  # the remedy for a function that has no rule

    def __init__(self, tracer: StepTracer, cells: Cells) -> None:
        self.tracer, self.cells = tracer, cells

    def like(self, cells: Any) -> Any:
        """A stand-in of this kind, with other cells."""
        return type(self)(self.tracer, cells)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.cells.shape

    @property
    def ndim(self) -> int:
        return self.cells.ndim

    @property
    def size(self) -> int:
        return int(np.prod(self.shape))

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[Any]:
        return (self[index] for index in range(len(self)))

    __getitem__ = __setitem__ = refusal("multiplies vectors entry by entry, and does not sum the result with np.sum")

    def copy(self, *ignored: Any, **also_ignored: Any) -> Any:
        return self.like(self.cells.copy())

    __copy__ = __deepcopy__ = copy
    sum, mean, max, min, any, all = map(_method, (np.sum, np.mean, np.max, np.min, np.any, np.all))
    dot, clip, cumsum, ravel = map(_method, (np.dot, np.clip, np.cumsum, np.ravel))
    __hash__ = refusal("uses a value that changes from step to step as a key")
    __reduce_ex__ = refusal("pickles a value that changes from step to step, as a process pool does")
    __format__ = __str__ = __repr__ = refusal(
        "turns a value that changes from step to step into text", "Print or log in a callback"
    )

    def __getattr__(self, name: str) -> NoReturn:
        if not name.startswith("_") and (hasattr(np.ndarray, name) or hasattr(np.float64, name)):
            self.tracer.refuse(f"uses .{name} of a value that changes from step to step", ALLOWED)
        raise AttributeError(name)

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        return self._apply(function, args, kwargs)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, out: Any = None, **options: Any) -> Any:
        if (ufunc, method) == (np.add, "reduce"):
            ufunc, options = np.sum, {"axis": 0} | options
        elif method != "__call__":
            self.tracer.refuse(f"calls np.{ufunc.__name__}.{method}", ALLOWED)
        result = self._apply(ufunc, inputs, options)
        if out is None:
            return result
        [target] = out
        if isinstance(target, Traced) or target.dtype == object:
            if target.ndim:  # `+=` changes an array in place, but not a number
                target[...] = result
                return target
        elif target is not inputs[0]:  # a real array cannot hold it, but `total += x` binds what is returned
            self.tracer.refuse("writes into a real array with out=", "Assign the result, or use np.empty_like(x)")
        return result

    def _apply(self, function: Any, args: Sequence[Any], kwargs: dict[str, Any]) -> Any:
        if function not in RULES:
            self.tracer.refuse(f"calls np.{function.__name__} on a value that changes from step to step", self._no_rule)
        if _can_raise(function, args):
            self.tracer.may_raise()
        try:
            return RULES[function](self.tracer, *args, **kwargs)
        except Provoked:
            raise
        except Exception:
            self.tracer.suspect(*args, *kwargs.values())
            self.tracer.refuse(f"calls np.{function.__name__} with arguments that cannot be recorded", ALLOWED)
