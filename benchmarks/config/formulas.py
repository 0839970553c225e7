"""Checking a `!math` label. It is the only text of a config that reaches LaTeX unescaped."""

import re

from yaml import Node

from .nodes import MATH, ConfigError

# What matplotlib takes, but LaTeX would reject or read in another way.
_REFUSED = {
    r"[^ -~]": r"write it in ASCII, with \lambda for λ",
    r"\$": "leave out the dollar signs",
    r"(?<!\\)(\\\\)*[%#&]|\^\^": "TeX gives %, #, & and ^^ another meaning",
    r"\\text\s*\{[^}]*[\\^_{]": r"\text{...} may hold only plain words",
}


def check_formula(source: str, node: Node) -> None:
    from matplotlib.mathtext import MathTextParser  # only now, to keep the rerun of any other config quick

    def refusal(cause: str) -> ConfigError:
        return ConfigError(node, f"the {MATH} label {source} cannot be set: {cause}")

    for pattern, cause in _REFUSED.items():
        if re.search(pattern, source):
            raise refusal(cause)
    try:
        MathTextParser("path").parse(f"${source}$")
    except (ValueError, RecursionError) as error:
        found = re.search(r"Unknown symbol: \\\w+", str(error))
        raise refusal(f"matplotlib's mathtext does not take it{f' ({found[0]})' if found else ''}") from None
