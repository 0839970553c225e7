"""What methods and problems have in common in a config: a name or a file, parameters and a label."""

import dataclasses
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any, TypeVar

from yaml import MappingNode, Node

from .. import plugins
from ..fingerprint import digest
from ..records import Entry
from . import values
from .nodes import ConfigError, mapping

Spec = TypeVar("Spec", bound=Entry)


def fields_of(node: Node, example: str) -> dict[str, Node]:
    fields = {k: value for k, (_, value) in mapping(node).items()} if isinstance(node, MappingNode) else {"name": node}
    if "name" not in fields:
        raise ConfigError(node, f"write {example}")
    return fields


def read_entry(
    fields: dict[str, Node], kind: str, built_in: Mapping[str, Callable[..., Any]], folder: Path
) -> tuple[Entry, Callable[..., Any]]:
    """The entry, with a digest of its own code and parameters, and its function."""
    node, typed = fields["name"], values.text(fields["name"], kind)
    parameters = {
        key: values.plain(value, key) for key, value in sorted(fields.items()) if key not in ("name", "label")
    }
    try:
        entry = resolve(typed, parameters, kind, built_in, folder)
        function = plugins.load(entry.name, entry.sources, built_in)
    except ValueError as error:
        raise ConfigError(node, str(error)) from None
    label = values.text(fields["label"], "label") if "label" in fields else entry.label
    if not label.isprintable():
        raise ConfigError(node, f"the label {label!r} has a control character")
    return dataclasses.replace(entry, label=label), function


def resolve(typed: str, parameters: dict[str, Any], kind: str, built_in: Collection[str], folder: Path) -> Entry:
    """The entry that a name stands for, under its default label."""
    file, _, function = typed.rpartition(":")
    name = values.choice(typed, built_in)
    if name is None and not file.endswith(".py"):
        raise ValueError(
            f"unknown {kind} {typed!r}{values.suggestion(typed, built_in)}: "
            f"choose from {', '.join(built_in)}, or name your own as file.py:function"
        )
    sources = {} if name else plugins.read_sources(folder / file)
    label = labelled(name or function, parameters)
    name = name or f"{Path(file).name}:{function}"
    code = digest(name, parameters, {module: text for module, (_, text) in sources.items()})
    return Entry(label=label, name=name, parameters=parameters, code=code, sources=sources)


def labelled(stem: str, parameters: Mapping[str, Any]) -> str:
    settings = ", ".join(f"{key}={value!r}" for key, value in parameters.items())
    return f"{stem}({settings})" if settings else stem


def distinct(listed: list[tuple[Spec, Node]], kind: str, reserved: Collection[str]) -> list[Spec]:
    """Each entry once, under a label of its own. A `reserved` label is for the plain built-in of that name."""
    found = [(spec, node) for i, (spec, node) in enumerate(listed) if all(spec != other for other, _ in listed[:i])]
    uses, folded = Counter(spec.label for spec, _ in found), {name.lower() for name in reserved}
    specs: dict[str, Spec] = {}
    for spec, node in found:
        # A user's function goes by its own name, unless that could be taken for another's.
        if spec.name.endswith(f":{spec.label}") and (uses[spec.label] > 1 or spec.label.lower() in folded):
            spec = dataclasses.replace(spec, label=spec.name)
        if spec.label.lower() in folded and (spec.label != spec.name or spec.parameters):
            raise ConfigError(node, f"the label {spec.label!r} belongs to a built-in {kind}: choose another")
        if specs.setdefault(spec.label, spec) is not spec:
            raise ConfigError(node, f"two {kind}s are called {spec.label!r}: give each its own `label`")
    return list(specs.values())
