"""Checking a `!math` label. It is the only text of a config that reaches LaTeX unescaped."""

import re

from yaml import Node

from ..core.errors import notice
from ..core.math_commands import ARGUMENTS, NEED_A_PACKAGE, TEXT_ONLY
from ..core.math_rewriting import tokens_of
from .nodes import MATH, ConfigError

# What matplotlib takes, but LaTeX would reject or read in another way.
_REFUSED = {
    r"[^ -~]": r"write it in ASCII, with \lambda for λ",
    r"\$": "leave out the dollar signs",
    r"(?<!\\)(\\\\)*[%#&]|\^\^": "TeX gives %, #, & and ^^ another meaning",
    r"\\text\s*\{[^}]*[\\^_{]": r"\text{...} may hold only plain words",
}


def check_formula(source: str, node: Node) -> None:
    """Refuse a formula that the plots cannot draw or that TeX would misread. The formats rewrite all others."""
    from matplotlib.mathtext import MathTextParser  # only now, to keep the rerun of any other config quick

    def refusal(cause: str) -> ConfigError:
        return ConfigError(node, f"the {MATH} label {source} cannot be typeset: {cause}")

    for pattern, cause in _REFUSED.items():
        if re.search(pattern, source):
            raise refusal(cause)
    try:
        MathTextParser("path").parse(f"${source}$")
    except (ValueError, RecursionError) as error:
        raise refusal(_mathtext_cause(str(error))) from None
    for token in dict.fromkeys(tokens_of(source)):
        if token in NEED_A_PACKAGE or token in TEXT_ONLY:
            notice(f"the {MATH} label {source}: plain LaTeX and Markdown lack {token}, so tables give its name")


def _mathtext_cause(message: str) -> str:
    unknown = re.search(r"Unknown symbol: (\\\w+)", message)
    if not unknown:
        return "matplotlib's mathtext does not take it"
    if unknown[1] in ARGUMENTS:
        return f"matplotlib's mathtext needs braces after {unknown[1]}, as in {unknown[1]}{{T}}"
    return f"matplotlib's mathtext does not take it ({unknown[0]})"
