"""Which installed fonts can draw a text, and how wide it comes out."""

import re
import unicodedata
from functools import cache, lru_cache

from matplotlib import font_manager, ft2font

FAMILY = "DejaVu Sans"
"""Comes with Matplotlib, so it is the same everywhere."""
_SHAPES_TEXT = hasattr(ft2font, "__libraqm_version__")
"""Before 3.11, Matplotlib sets every script left to right and joins no letters."""
_PLACEHOLDERS = ("last resort", "lastresort", "emoji", "adobe blank")


@cache
def _main_font() -> ft2font.FT2Font:
    return ft2font.FT2Font(font_manager.findfont(font_manager.FontProperties(family=[FAMILY])))


@cache
def _other_families() -> list[str]:
    """Installed families with an upright face of normal weight, sans-serif ones first."""
    names = {
        font.name
        for font in font_manager.fontManager.ttflist
        if font.style == "normal" and font.weight in (400, "normal", "regular")
    }
    real = [name for name in names if not any(word in name.lower() for word in _PLACEHOLDERS)]
    return sorted(real, key=lambda name: ("Sans" not in name, "Mono" in name, name))


@cache
def _characters(family: str) -> frozenset[int]:
    try:
        path = font_manager.findfont(font_manager.FontProperties(family=[family]), fallback_to_default=False)
        font = ft2font.FT2Font(path)
    except (OSError, RuntimeError, ValueError):
        return frozenset()
    return frozenset(font.get_charmap()) if font.scalable else frozenset()


@cache
def family_of(character: str) -> str | None:
    """The first family that draws a character properly; None if none does."""
    if not _SHAPES_TEXT and unicodedata.bidirectional(character) in ("R", "AL"):
        return None
    if character == "\n" or _main_font().get_char_index(ord(character)):
        return FAMILY
    return next((name for name in _other_families() if ord(character) in _characters(name)), None)


def families_for(text: str) -> list[str]:
    """The main family, followed by the others that a text needs."""
    return list(dict.fromkeys([FAMILY, *filter(None, map(family_of, text))]))


@cache
def _advance_em(character: str) -> float:
    font = _main_font()
    if not font.get_char_index(ord(character)):
        return 1.0
    font.set_size(100, 72)
    return font.load_char(ord(character)).linearHoriAdvance / 65536 / 100


@lru_cache(maxsize=4096)
def width_pt(text: str, size_pt: float) -> float:
    """The width of one line, to a few per cent, without laying it out."""
    return size_pt * sum(map(_advance_em, text.replace(r"\$", "$")))


def wrapped(text: str, size_pt: float, room_pt: float) -> list[str]:
    """A text broken at spaces into lines that fit, but not before a unit."""
    lines: list[str] = []
    for word in re.split(r" (?!(?:s|km|m/s)\b)", text) if text else ():
        if lines and width_pt(f"{lines[-1]} {word}", size_pt) <= room_pt:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines
