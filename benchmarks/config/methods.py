"""The `methods` key: built-in names, users' files, parameters and labels."""

import dataclasses
from collections import Counter
from pathlib import Path

from yaml import MappingNode, Node

from cycdr.solvers.engines import choose_engine
from cycdr.solvers.methods import METHODS, canonical_name, check_parameters

from .. import plugins
from ..fingerprint import digest, library_code
from ..records import PAPER_METHODS, Grid, MethodSpec
from . import values
from .nodes import ConfigError, mapping


def read_methods(nodes: list[Node], grid: Grid, folder: Path) -> list[MethodSpec]:
    """The methods of `grid`, each checked against its other keys, once each, under distinct labels."""
    found: dict[tuple[str, str], tuple[MethodSpec, Node]] = {}
    for node in nodes:
        spec = _read(node, grid, folder)
        found.setdefault((spec.label, spec.code), (spec, node))
    uses = Counter(spec.label for spec, _ in found.values())
    specs: dict[str, MethodSpec] = {}
    for spec, node in found.values():
        # A user's function goes by its own name, unless that could be taken for another method.
        if spec.name.endswith(f":{spec.label}") and (uses[spec.label] > 1 or canonical_name(spec.label)):
            spec = dataclasses.replace(spec, label=spec.name)
        if canonical_name(spec.label) and (spec.label != spec.name or spec.parameters):
            raise ConfigError(node, f"the label {spec.label!r} belongs to a built-in method: choose another")
        if specs.setdefault(spec.label, spec) is not spec:
            raise ConfigError(node, f"two methods are called {spec.label!r}: give each its own `label`")
    return list(specs.values())


def _read(node: Node, grid: Grid, folder: Path) -> MethodSpec:
    fields = (
        {key: value for key, (_, value) in mapping(node).items()} if isinstance(node, MappingNode) else {"name": node}
    )
    if "name" not in fields:
        raise ConfigError(node, "write a method as cycDR, file.py:function or {name: cycDR, relaxation: 0.25}")
    typed = values.text(fields.pop("name"), "methods")
    label = values.text(fields.pop("label"), "label") if "label" in fields else None
    parameters = {key: values.plain(value, key) for key, value in sorted(fields.items())}
    file, _, function = typed.rpartition(":")
    name = canonical_name(typed)
    if name is None and not file.endswith(".py"):
        raise ConfigError(
            node,
            f"unknown method {typed!r}{values.suggestion(typed, METHODS)}: "
            f"choose from {', '.join(METHODS)}, or name your own as file.py:function",
        )
    if "reconstructed" in grid.protocol and (name not in PAPER_METHODS or parameters):
        raise ConfigError(
            node,
            f"the reconstructed protocol is defined for plain cycDR and DR only, not for {typed}"
            f"{' with parameters' if parameters else ''}: use `protocol: stated`",
        )
    try:
        sources = {} if name else plugins.read_sources(folder / file)
        name = name or f"{Path(file).name}:{function}"
        method = plugins.load(name, sources)
        for count in grid.N:
            check_parameters(method, parameters, count)
        engine = choose_engine(grid.engine, method)
    except ValueError as error:
        raise ConfigError(node, f"{typed}: {error}") from None
    if label is None:
        settings = ", ".join(f"{key}={value!r}" for key, value in parameters.items())
        label = (function if sources else name) + (f"({settings})" if settings else "")
    if not label.isprintable():
        raise ConfigError(node, f"the label {label!r} has a control character")
    code = digest(library_code(), name, parameters, {module: text for module, (_, text) in sources.items()})
    return MethodSpec(label, name, parameters, engine, code, sources)
