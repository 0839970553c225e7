"""Finding fonts for the letters that users put into labels."""

from collections.abc import Iterable

from matplotlib import font_manager

from ...core.errors import notice

FAMILY = "STIXGeneral"  # it ships with matplotlib, suits a paper and embeds fast


def families_for(subject: str, texts: Iterable[str]) -> list[str]:
    """The font families that together have the letters of `texts`. Letters that no font has get a notice."""
    families, lacking = [FAMILY], {letter for text in texts for letter in text if not letter.isascii()}
    regular = {font.name for font in font_manager.fontManager.ttflist if (font.style, font.weight) == ("normal", 400)}
    # The Last Resort font has a box for every letter, and TeX's fonts have their letters in other places.
    others = sorted(name for name in regular if not name.startswith(("Last Resort", "cm")))
    for family in dict.fromkeys([FAMILY, "DejaVu Sans", *others]):
        if not lacking:
            break
        font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties(family=[family])))
        if found := {letter for letter in lacking if font.get_char_index(ord(letter))}:
            families, lacking = list(dict.fromkeys([*families, family])), lacking - found
    if lacking:
        notice(f"{subject}: no installed font has {' '.join(sorted(lacking))}, so the plots show boxes in their place")
    return families
