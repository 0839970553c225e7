"""A snapshot of all the state that some functions can reach. It names any later change, and can undo it."""

import array
import builtins
import contextlib
import dis
import functools
import gc
import io
import logging
import operator
import pickle
import random
import sys
import types
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from ..numpy_engine import CountedProjection
from .refusal import FOR_DRAWS

_FOR_STATE = (
    "Write a schedule as a formula in k, with step(x, k) and indexed=True. Remember a vector as a block of the "
    "iterate, fill a cache before the step, and count or log in a callback. Other state, such as a position in a "
    "list of sets, cannot be compiled"
)

# Objects of these types are skipped: they never change, or nothing that a method computes depends on them.
_LEAVES = (
    *(str, bytes, float, int, type(None), Number, np.generic, np.ufunc, np.dtype, range, types.CodeType),
    *(io.IOBase, logging.Logger, CountedProjection),
)
# These types belong to libraries, but are entered, as they only hold what a user gave them.
_WRAPPERS = (
    *(tuple, frozenset, types.SimpleNamespace, functools.partial),
    *(types.MethodType, types.BuiltinMethodType, types.MethodWrapperType, staticmethod, classmethod, property),
)
_CONTAINERS = (dict, list, set, deque)
# For each global generator, the functions that get and set its state.
_GLOBAL_GENERATORS: dict[str, tuple[Callable[[], Any], Callable[[Any], object]]] = {
    "np.random": (lambda: np.random.get_state(legacy=False), np.random.set_state),
    "random": (random.getstate, random.setstate),
}


class _Holder(NamedTuple):
    """A variable, container or generator that can change, with its contents as they were found."""

    name: str  # of the variable or attribute by which it was found
    read: Callable[[], Any]  # its contents: bytes, or a list of the objects that it refers to
    write: Callable[[Any], object] | None
    contents: Any

    def changed(self) -> bool:
        now = self.read()
        if isinstance(now, bytes):
            return bool(now != self.contents)
        return len(now) != len(self.contents) or not all(map(operator.is_, now, self.contents))


class State:
    """A snapshot of closures, default arguments, attributes, containers, and the globals that the code uses.

    It enters no function or class of a library. With `deep` it looks into a library's objects, but cannot restore them.
    """

    def __init__(self, method: Any, roots: Mapping[str, Any], deep: bool = False) -> None:
        while isinstance(method, functools.partial):
            method = method.func
        self._package, self._deep = str(getattr(method, "__module__", "")).partition(".")[0], deep
        self._iterator: str | None = None  # the name of a reachable iterator. Its position cannot be read
        self._attribute_names: set[str] = set()  # used by the code, and so looked up in each reachable module
        self._holders: list[_Holder] = []
        self._generators: list[_Holder] = []
        self._seen: dict[Any, Any] = {}  # it holds the objects, so that no id is reused
        self._modules: list[types.ModuleType] = []
        for name, (get_state, set_state) in _GLOBAL_GENERATORS.items():
            self._generator(name, get_state, set_state)
        self._waiting = deque((name, item, True) for name, item in roots.items())
        while self._waiting:
            while self._waiting:
                name, item, own = self._waiting.popleft()
                if not isinstance(item, _LEAVES) and id(item) not in self._seen:
                    self._seen[id(item)] = item
                    self._visit(name, item, own)
            for module in self._modules:
                self._variables(vars(module), self._attribute_names & vars(module).keys())

    def drew(self) -> str | None:
        """The name of a random generator that has been drawn from since the snapshot, if there is one."""
        return next((holder.name for holder in self._generators if holder.changed()), None)

    def changed(self) -> str | None:
        """The name of anything but a generator that has changed since the snapshot, if there is any."""
        return next((holder.name for holder in self._holders if holder.changed()), None)

    def impurity(self) -> str | None:
        """Why these functions cannot be compiled, if they have changed their state or may do so."""
        if generator := self.drew():
            return f"it draws random numbers from {generator}. {FOR_DRAWS}"
        if name := self.changed():
            return f"it keeps state, as it changes {name}. {_FOR_STATE}"
        return self._iterator and f"it keeps state in the iterator {self._iterator}. {_FOR_STATE}"

    def restore(self) -> None:
        for holder in (*self._generators, *self._holders):
            if holder.write and holder.changed():
                holder.write(holder.contents)

    def _hold(self, name: str, read: Callable[[], Any], write: Callable[[Any], object] | None, own: bool) -> None:
        contents = read()
        self._holders.append(_Holder(name, read, write if own else None, contents))
        if isinstance(contents, list):
            self._waiting += [(name, item, own) for item in contents]

    def _visit(self, name: str, item: Any, own: bool) -> None:
        """Note an object's contents, and queue what it refers to. `own` is false inside a library's object."""
        if isinstance(item, np.ndarray):
            if item.flags.writeable:
                self._hold(name, item.tobytes, None if item.dtype.hasobject else functools.partial(_refill, item), own)
            self._waiting += [(name, each, own) for each in (item.base, *(item.flat if item.dtype == object else ()))]
        elif isinstance(item, types.FunctionType):
            self._function(item, own)
        elif isinstance(item, types.ModuleType):
            if own and item not in (sys, builtins):
                self._modules.append(item)
        elif isinstance(item, type):
            if not self._is_library(item.__module__):
                self._class(item)
        elif isinstance(item, np.random.BitGenerator | np.random.RandomState | random.Random):
            if not isinstance(item, random.SystemRandom):  # it has no state. Tracing notices its draws
                generator: Any = item  # the type stubs omit __setstate__
                self._generator(name, generator.__getstate__, generator.__setstate__)
        elif isinstance(item, np.random.Generator):
            self._waiting.append((name, item.bit_generator, own))
        elif isinstance(item, np.random.SeedSequence):  # it counts the seeds that it has spawned
            self._generator(name, lambda: item.state, lambda state: type(item).__init__(item, **state))
        elif isinstance(item, bytearray | array.array):
            self._hold(name, functools.partial(bytes, item), None, own)
        else:
            self._object(name, item, own)

    def _function(self, function: types.FunctionType, own: bool) -> None:
        for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
            if self._seen.setdefault(("cell", id(cell)), function) is function:
                self._hold(name, functools.partial(gc.get_referents, cell), functools.partial(_rebind, cell), own)
        if not self._is_library(function.__globals__.get("__name__")):
            code = function.__code__
            self._attribute_names |= _names(code, ("_ATTR", "_METHOD", "IMPORT_FROM"))
            self._variables(function.__globals__, _names(code, ("_GLOBAL", "LOAD_NAME")))
            imported = (
                name
                for name in sorted(_names(code, ("IMPORT_NAME",)))
                if name in sys.modules and not self._is_library(name)
            )
            self._waiting += [(name, sys.modules[name], own) for name in imported]
            self._attributes(function.__name__, function, own)
            defaults = *(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()
            self._waiting += [(f"a default argument of {function.__name__}", each, own) for each in defaults]

    def _variables(self, space: dict[str, Any], names: Any) -> None:
        for name in sorted(names):
            if (key := (id(space), name)) not in self._seen and not name.startswith("__"):
                self._seen[key] = space
                self._hold(name, functools.partial(_look_up, space, name), functools.partial(_set, space, name), True)

    def _class(self, kind: type) -> None:
        def write(contents: list[Any]) -> None:
            for name, value in zip(contents[::2], contents[1::2], strict=True):
                if vars(kind).get(name) is not value:
                    setattr(kind, name, value)

        self._hold(kind.__name__, functools.partial(_items, vars(kind)), write, True)
        self._waiting += [(kind.__name__, base, True) for base in kind.__bases__]

    def _generator(self, name: str, get_state: Callable[[], Any], set_state: Callable[[Any], object]) -> None:
        def read() -> bytes:
            return pickle.dumps(get_state())

        self._generators.append(_Holder(name, read, lambda state: set_state(pickle.loads(state)), read()))

    def _object(self, name: str, item: Any, own: bool) -> None:
        """Visit an object of any other type: its entries, its attributes, its slots, and what C code holds for it."""
        module = type(item).__module__
        if module.startswith("numba."):  # a compiled function, whose state is its machine code
            return
        if own and isinstance(item, Iterator):
            self._iterator = self._iterator or name
            return

        is_container = isinstance(item, _CONTAINERS)
        if is_container:
            self._entries(name, item, own)
        elif self._is_library(module) and not isinstance(item, _WRAPPERS):
            if self._is_library_function(item):
                return
            own = own and module.startswith("cycdr.")
            if not own and not self._deep:
                return

        self._attributes(name, item, own)
        if own:
            self._slots(item)
        if not is_container and not module.startswith("cycdr.solvers.sets"):
            self._hold(name, functools.partial(gc.get_referents, item), None, own)  # its class is among these

    def _entries(self, name: str, container: Any, own: bool) -> None:
        read = _items if isinstance(container, dict) else list
        self._hold(name, functools.partial(read, container), functools.partial(_refill, container), own)

    def _slots(self, item: Any) -> None:
        for base in type(item).__mro__:
            if "__slots__" not in vars(base):
                continue
            for slot in vars(base).values():
                if isinstance(slot, types.MemberDescriptorType):
                    read = functools.partial(_in_slot, slot, item)
                    write = functools.partial(_set_slot, slot, item)
                    self._hold(slot.__name__, read, write, own=True)

    def _attributes(self, name: str, item: Any, own: bool) -> None:
        with contextlib.suppress(AttributeError):
            space = object.__getattribute__(item, "__dict__")
            self._seen[id(space)] = space
            read, write = functools.partial(_items, space), functools.partial(_refill, space)
            self._holders.append(_Holder(f"an attribute of {name}", read, write if own else None, read()))
            self._waiting += [(key, value, own) for key, value in space.items()]

    def _is_library_function(self, item: Any) -> bool:
        """Whether `item` is a library's function of some special type, and not a library's wrapper of a user's."""
        is_function = callable(item) and hasattr(item, "__name__")
        return is_function and self._is_library(getattr(item, "__module__", "builtins"))

    def _is_library(self, module: Any) -> bool:
        package = str(module).partition(".")[0]
        return package == "cycdr" and ".configs" not in module or package != self._package and _is_installed(package)


@functools.cache
def _is_installed(package: str) -> bool:
    path = str(getattr(sys.modules.get(package), "__file__", ""))
    return package in sys.stdlib_module_names or "site-packages" in path or "dist-packages" in path


@functools.lru_cache(maxsize=1024)
def _names(code: types.CodeType, endings: tuple[str, ...]) -> frozenset[str]:
    """The names on which the code, and the functions inside it, run an instruction with one of these endings."""
    inner = (_names(each, endings) for each in code.co_consts if isinstance(each, types.CodeType))
    return frozenset(each.argval for each in dis.get_instructions(code) if each.opname.endswith(endings)).union(*inner)


def _items(mapping: Mapping[Any, Any]) -> list[Any]:
    return [part for pair in mapping.items() for part in pair]


def _look_up(space: dict[str, Any], name: str) -> list[Any]:
    return [space[name]] if name in space else []


def _set(space: dict[str, Any], name: str, contents: list[Any]) -> None:
    if contents:
        space[name] = contents[0]
    else:
        del space[name]


def _in_slot(slot: Any, item: Any) -> list[Any]:
    with contextlib.suppress(AttributeError):
        return [slot.__get__(item)]
    return []


def _set_slot(slot: Any, item: Any, contents: list[Any]) -> None:
    if contents:
        slot.__set__(item, contents[0])
    else:
        slot.__delete__(item)


def _rebind(cell: types.CellType, contents: list[Any]) -> None:
    if contents:
        cell.cell_contents = contents[0]
    else:
        del cell.cell_contents


def _refill(item: Any, contents: Any) -> None:
    if isinstance(item, np.ndarray):
        item[...] = np.frombuffer(contents, item.dtype).reshape(item.shape)
        return
    item.clear()
    if isinstance(item, dict):
        for key, value in zip(contents[::2], contents[1::2], strict=True):
            item[key] = value
    elif isinstance(item, set):
        item.update(contents)
    else:
        item.extend(contents)
