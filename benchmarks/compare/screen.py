"""Fitting what a comparison says to one screen. The files have all of it."""

from typing import NamedTuple

from ..reports.formats.plain import filled
from ..reports.tables.marks import legend

MOST_ROWS = 27  # for one pair of folders. A line on the files follows


class Block(NamedTuple):
    """A paragraph or a table, already cut into lines."""

    priority: int  # 0 is the last to be left out
    text: str
    has_marks: bool = False


def paragraph(priority: int, text: str, has_marks: bool = False) -> Block:
    return Block(priority, filled(text), has_marks)


def screen(blocks: list[Block]) -> str:
    """The most important blocks that fit, in their own order, with a legend of their marks."""
    chosen: list[Block] = []
    for block in sorted(blocks, key=lambda block: block.priority):
        if block.priority == 0 or len(_lines([*chosen, block], is_complete=False)) <= MOST_ROWS:
            chosen.append(block)
    return "\n".join(_lines([block for block in blocks if block in chosen], is_complete=len(chosen) == len(blocks)))


def _lines(blocks: list[Block], is_complete: bool) -> list[str]:
    notes = legend([[block.text] for block in blocks if block.has_marks], keys=0, brief=True)
    if not is_complete:
        notes.append("compare.md has what did not fit here.")
    lines = [line for block in blocks for line in block.text.split("\n")]
    return lines + filled(" ".join(notes)).splitlines()
