"""A YAML file as a tree of nodes that keep their text and line.

PyYAML's own values cannot be trusted here: it reads 1e-3 as a string and 010 as eight, and lets a
repeated key win silently. A schema library would see only those values, and no lines.
"""

import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import yaml
from yaml import MappingNode, Node, ScalarNode, SequenceNode

from ..core.text import UNREADABLE, decode

MAX_BYTES = 2**20
MAX_NODES = 100_000

SWEEP, MATH = "!sweep", "!math"
_TAGS = {SWEEP, MATH, "str", "int", "float", "bool", "null", "seq", "map", "merge", "timestamp", "value"}


class ConfigError(Exception):
    """An error in a config, with the number of its line."""

    def __init__(self, where: Node | int, message: str) -> None:
        super().__init__(message)
        self.line = where if isinstance(where, int) else where.start_mark.line + 1


def tag(node: Node) -> str:
    return node.tag.removeprefix("tag:yaml.org,2002:")


def read(path: Path) -> tuple[Node, set[Node]]:
    """The file's root, and the nodes that an alias refers to."""
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise ConfigError(1, f"the file is too large: the limit for a config is {MAX_BYTES // 2**20} MiB")
    # Word processors and web pages put no-break spaces where spaces were typed.
    source = decode(data).replace("\xa0", " ").replace("\u202f", " ")
    try:
        root = _compose(source)
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, source) from None
    except yaml.reader.ReaderError as error:
        line = source.count("\n", 0, error.position) + 1
        raise ConfigError(line, f"control character U+{error.character:04X}: is this a text file?") from None
    except RecursionError:
        raise ConfigError(1, "lists or mappings are nested too deeply") from None
    if root is None:
        raise ConfigError(1, "the config is empty: it needs problem, n, N, eps and trials")
    return root, _check_tree(root)


def _compose(source: str) -> Node | None:
    loader = yaml.SafeLoader(source)
    try:
        return loader.get_single_node()
    except (ValueError, OverflowError) as error:  # PyYAML lets these through, as from the escape \U99999999
        raise ConfigError(loader.line + 1, f"not valid YAML: an escape or a number is out of range ({error})") from None


def _syntax_error(error: yaml.MarkedYAMLError, source: str) -> ConfigError:
    mark = error.problem_mark
    assert mark is not None
    if "\t" in source.split("\n")[min(mark.line, source.count("\n"))].partition("#")[0]:
        return ConfigError(mark.line + 1, "this line has a tab character, but YAML takes only spaces")
    context = f" ({error.context}, from line {error.context_mark.line + 1})" if error.context_mark else ""
    return ConfigError(mark.line + 1, f"not valid YAML: {error.problem}{context}")


def _check_tree(root: Node) -> set[Node]:
    """Check the tree's size, tags and text, with its aliases expanded. Return the nodes that an alias refers to."""
    visits: Counter[Node] = Counter()
    stack, count = [(root, 0)], 0
    while stack:
        node, depth = stack.pop()
        visits[node] += 1
        count += 1
        if count > MAX_NODES or depth > 50:
            raise ConfigError(
                node, f"with its aliases expanded, the config is past the limit of {MAX_NODES:,} values or 50 levels"
            )
        if tag(node) not in _TAGS:
            raise ConfigError(node, f"the tag {tag(node)} is not supported: the only tags are {SWEEP} and {MATH}")
        if tag(node) == SWEEP and not isinstance(node, SequenceNode):
            raise ConfigError(node, f"{SWEEP} takes a list, as in {SWEEP} [1.0, 1.5]")
        if isinstance(node, ScalarNode):
            if UNREADABLE in node.value:
                raise ConfigError(node, f"{node.value!r} is in an unknown encoding: save the file as UTF-8")
            if re.search("[\ud800-\udfff]", node.value):
                raise ConfigError(node, f"{node.value!r} has an escape for half a character: type the character itself")
        else:
            children = node.value if isinstance(node, SequenceNode) else [n for pair in node.value for n in pair]
            stack += [(child, depth + 1) for child in children]
    return {node for node, times in visits.items() if times > 1}


def mapping(node: Node, canonical: Callable[[str], str] = str) -> dict[str, tuple[Node, Node]]:
    """The (key, value) nodes of a mapping by their canonical keys, with merge keys applied and duplicates refused."""
    if not isinstance(node, MappingNode):
        raise ConfigError(node, "expected lines of the form `key: value`, with a space after the colon")
    own: dict[str, tuple[Node, Node]] = {}
    for key, value in node.value:
        if not isinstance(key, ScalarNode):
            raise ConfigError(key, "a key must be a plain name")
        name = canonical(key.value)
        if name in own:
            first = own[name][0]
            raise ConfigError(
                key, f"duplicate key {key.value!r}: line {first.start_mark.line + 1} has {first.value!r} already"
            )
        own[name] = key, value
    if "<<" in own:
        merged = own.pop("<<")[1]
        for source in merged.value if isinstance(merged, SequenceNode) else [merged]:
            own = mapping(source, canonical) | own
    return own
