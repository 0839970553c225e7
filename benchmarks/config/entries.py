"""What methods and problems have in common in a config: a name or a file, parameters and a label."""

import dataclasses
import itertools
import math
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any, TypeVar

from yaml import MappingNode, Node

from ..core.fingerprint import digest, source_code
from ..core.records import Entry
from ..usercode import functions
from . import values
from .formulas import check_formula
from .nodes import MATH, SWEEP, ConfigError, mapping, tag

Spec = TypeVar("Spec", bound=Entry)

MAX_SWEEP = 1000


def fields_of(node: Node, example: str) -> dict[str, Node]:
    """The values of an entry by their keys. A bare name is short for {name: ...}."""
    fields = {k: value for k, (_, value) in mapping(node).items()} if isinstance(node, MappingNode) else {"name": node}
    if "name" not in fields:
        raise ConfigError(node, f"write {example}")
    return fields


def read_entries(
    fields: dict[str, Node], kind: str, built_in: Mapping[str, Callable[..., Any]], folder: Path
) -> tuple[list[Entry], Callable[..., Any]]:
    """Read one item of a list. Return an entry for each combination of its swept values, and their function."""
    node, typed = fields["name"], values.text(fields["name"], kind)
    given = {key: value for key, value in sorted(fields.items()) if key not in ("name", "label")}
    swept = [key for key, value in given.items() if tag(value) == SWEEP]
    choices = [
        _swept_values(value, key) if key in swept else [values.plain(value, key)] for key, value in given.items()
    ]
    if (count := math.prod(map(len, choices))) > MAX_SWEEP:
        raise ConfigError(node, f"these sweeps multiply to {count:,} {kind}s, past the limit of {MAX_SWEEP:,}")
    try:
        plain = resolve(typed, kind, built_in, folder)
        function = functions.load(plain.name, plain.sources, built_in)
    except ValueError as error:
        raise ConfigError(node, str(error)) from None
    stem, shown = (values.text(fields["label"], "label"), swept) if "label" in fields else (plain.label, list(given))
    if "label" in fields and tag(fields["label"]) == MATH:
        check_formula(stem, fields["label"])
        plain = dataclasses.replace(plain, math=stem)
    entries = []
    for chosen in itertools.product(*choices):
        parameters = dict(zip(given, chosen, strict=True))
        label = labelled(stem, {key: parameters[key] for key in shown})
        if not label.isprintable():
            raise ConfigError(node, f"the label {label!r} has a control character")
        series = {name: labelled(stem, {key: parameters[key] for key in shown if key != name}) for name in swept}
        entries.append(dataclasses.replace(with_parameters(plain, parameters), label=label, swept=series))
    return entries, function


def _swept_values(node: Node, key: str) -> list[Any]:
    """The values of a sweep, without repeats. 1.0 repeats 1, but true does not."""
    found: dict[Any, Any] = {}
    for item in values.items(node, key):
        value = values.plain(item, key)
        found.setdefault(value if type(value) in (int, float) else repr(value), value)
    return list(found.values())


def resolve(typed: str, kind: str, built_in: Collection[str], folder: Path) -> Entry:
    """The entry for a built-in name or for file.py:function. Pass it to `with_parameters` before use."""
    file, _, function = typed.rpartition(":")
    name = values.choice(typed, built_in)
    if name is None and not file.endswith(".py"):
        raise ValueError(
            f"unknown {kind} {typed!r}{values.suggestion(typed, built_in)}: "
            f"choose from {', '.join(built_in)}, or name your own as file.py:function"
        )
    sources = {} if name else functions.collect(folder / file)
    modules = {f"{key.removesuffix('.py')}.py": source_code(text) for key, (_, text) in sources.items()}
    return Entry(label=name or function, name=name or f"{Path(file).name}:{function}", modules=modules, sources=sources)


def with_parameters(entry: Entry, parameters: dict[str, Any]) -> Entry:
    """The entry with these parameters, and with a digest of its own code and of the parameters."""
    return dataclasses.replace(entry, parameters=parameters, code=digest(entry.name, parameters, entry.modules))


def labelled(stem: str, parameters: Mapping[str, Any]) -> str:
    settings = ", ".join(f"{key}={value!r}" for key, value in parameters.items())
    return f"{stem}({settings})" if settings else stem


def with_unique_labels(listed: list[tuple[Spec, Node]], kind: str, built_in: Collection[str]) -> list[Spec]:
    """The entries without repeats, each with its own label.

    A user's function is labelled with its name. If another entry has that label, or if it is one of `built_in` and the
    config did not ask for it, the function is labelled file.py:function.
    """
    merged = _without_repeats(listed)
    uses = Counter(spec.label for spec, _ in merged)
    built_in_labels = {name.lower() for name in built_in}
    specs: dict[str, Spec] = {}
    for spec, node in merged:
        has_typed_label = isinstance(node, MappingNode) and "label" in mapping(node)
        looks_built_in = spec.label.lower() in built_in_labels and not has_typed_label
        if spec.name.endswith(f":{spec.label}") and (uses[spec.label] > 1 or looks_built_in):
            spec = dataclasses.replace(spec, label=spec.name)
        if spec.label in specs:
            raise ConfigError(node, f"two {kind}s are called {spec.label!r}: give each its own `label`")
        specs[spec.label] = spec
    return list(specs.values())


def _without_repeats(listed: list[tuple[Spec, Node]]) -> list[tuple[Spec, Node]]:
    """Merge entries that are listed twice. Each keeps its first place, and belongs to the sweeps of both."""
    found: dict[str, tuple[Spec, Node]] = {}
    for spec, node in listed:
        key = digest([getattr(spec, f.name) for f in dataclasses.fields(spec) if f.compare and f.name != "swept"])
        first, place = found.get(key, (spec, node))
        found[key] = dataclasses.replace(first, swept=spec.swept | first.swept), place
    return list(found.values())
