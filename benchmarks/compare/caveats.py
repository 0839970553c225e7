"""What a reader should know about a pair of runs before looking at its ratios."""

import numpy as np

from ..core.numbers import count
from ..published.borwein_tam import CREDIT
from ..reports.analysis.frames import RECONSTRUCTED
from .ratios import BRIEF_SECONDS, WIDE_MARGIN, Pair

SCATTER = 1.25


def caveats(pair: Pair) -> list[str]:
    a, b = (side.conditions(rows) for side, rows in zip((pair.base, pair.other), pair.own_rows, strict=True))
    shared = [key for key in a if key in b]
    lines = [f"Differs in {key}: {a[key]} -> {b[key]}" for key in shared if a[key] != b[key]]
    if not lines and _other_code(pair):
        lines = ["Differs in the code or the parameters of a method or a problem."]
    lines = lines or ["Nothing recorded differs: CPU, versions, engine, workers and code are the same."]
    lines += [f"Warning: {text}" for text in _warnings(pair, a, b)]
    return lines + _overlap(pair) + _agreement(pair)


def _other_code(pair: Pair) -> bool:
    return not pair.has_paper and bool((pair.rows.code != pair.rows.code_b).any())


def _warnings(pair: Pair, a: dict[str, str], b: dict[str, str]) -> list[str]:
    rows, warnings = pair.rows, []
    if pair.has_paper:
        warnings.append("this does not compare machines, as the paper ran other code. It also rounds times to 1 ms.")
    else:
        for column, name in (("engine", "engine"), ("threads", "count of threads"), ("code", "code")):
            if changed := sorted(set(rows.method[rows[column] != rows[f"{column}_b"]])):
                warnings.append(
                    f"this does not compare machines alone, as the {name} differs for {', '.join(changed)}."
                )
        if a["workers"] != b["workers"]:
            warnings.append("the worker counts differ, and parallel workers inflate times: use --jobs 1 on both.")
    if pair.margin == WIDE_MARGIN:
        warnings.append(
            f"the solves take under {BRIEF_SECONDS:g} s in all, too noisy to trust a ratio under {WIDE_MARGIN}."
        )
    if pair.scatter > SCATTER:
        warnings.append(f"single cells are too noisy to trust: their trials' ratios scatter by {pair.scatter - 1:.0%}.")
    return warnings


def _overlap(pair: Pair) -> list[str]:
    parts, whole = [], True
    for side, rows in zip((pair.base, pair.other), pair.own_rows, strict=True):
        matched = rows.index.nunique()
        whole &= matched == len(side.data)
        parts.append(f"{matched} of the {len(side.data)} {'trials' if side.grids else 'means'} in {side.label}")
    lines = [f"Compared {'in full' if whole else 'on the overlap only'}: {' and '.join(parts)}."]
    if pair.failed:
        lines.append(f"{pair.failed} trials failed or timed out in one of the runs, and are left out.")
    return lines


def _agreement(pair: Pair) -> list[str]:
    if pair.has_paper:
        return [
            "Only rows of the reconstructed protocol are compared with the paper. The paper ran other instances, so "
            "the ratio of the times per iteration says more than that of the whole times. "
            "`cycdr verify` judges the iteration counts.",
            RECONSTRUCTED,
            CREDIT,
        ]
    rows = pair.rows
    same = rows[rows.iterations == rows.iterations_b]
    line = f"{len(rows) - len(same)} of {len(rows)} iteration counts differ."
    if len(same) < len(rows):
        line += " So the ratio of the times per iteration is given beside that of the whole times."
        if not _other_code(pair):
            line += " Rounding on another CPU can change a non-convex run."
    if errors := int((~np.isclose(same.error, same.error_b, rtol=0.01, atol=1e-20)).sum()):
        line += f" Where the counts agree, the error differs by over 1% in {count(errors, 'trial')}."
    return [line]
