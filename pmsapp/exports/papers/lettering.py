"""The font and the colours, and users' text made fit to print."""

import unicodedata
from functools import cache, lru_cache

from reportlab.lib.colors import HexColor
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from pmsapp.core.settings import resource_dir

REGULAR, BOLD = "DejaVuSansCondensed", "DejaVuSansCondensed-Bold"
INK, NAVY, GREY, BAD = map(HexColor, ("#1b2229", "#16324a", "#525d68", "#a92634"))
LINE, GROUND = map(HexColor, ("#c5ced7", "#eef2f6"))


def _register(name: str) -> dict[str, float]:
    """Return the width of each character that the font has, at size 1."""
    font = TTFont(name, str(resource_dir("static") / "vendor" / "dejavu" / f"{name}.ttf"))
    pdfmetrics.registerFont(font)
    return {chr(code): width / 1000 for code, width in font.face.charWidths.items()}


_WIDTHS = {name: _register(name) for name in (REGULAR, BOLD)}


def printable(text: str) -> str:
    """A character that the font lacks is shown by its number, as [U+6D77], so none is lost."""
    lines = unicodedata.normalize("NFC", text).splitlines()
    return "\n".join("".join(map(_shown, line)) for line in lines)


@cache
def _shown(character: str) -> str:
    if character == "\t":
        return " "
    # Beyond 16 bits, reportlab draws the glyph but labels it wrongly for search and copying.
    drawn = " " <= character <= "\uffff" and all(character in has for has in _WIDTHS.values())
    return character if drawn else f"[U+{ord(character):04X}]"


def width_of(printed: str, font: str, size: float) -> float:
    return size * sum(map(_WIDTHS[font].__getitem__, printed))


@lru_cache(maxsize=4096)
def wrapped(text: str, font: str, size: float, width: float) -> tuple[str, ...]:
    """Printable lines that fit the width. A word too long for a line is broken."""
    lines = []
    for paragraph in printable(text).split("\n"):
        line, used = "", 0.0
        for word in filter(None, paragraph.split(" ")):
            needed = width_of(f" {word}", font, size)
            if line and used + needed <= width:
                line, used = f"{line} {word}", used + needed
                continue
            lines += [line] if line else []
            *full, line = _broken(word, font, size, width)
            lines += full
            used = width_of(line, font, size)
        lines.append(line)
    return tuple(lines)


def shortened(text: str, font: str, size: float, width: float) -> str:
    """One printable line, which ends in an ellipsis if the text is too long."""
    first, *rest = _broken(" ".join(printable(text).split()), font, size, width - size)
    return f"{first}…" if rest else first


def _broken(word: str, font: str, size: float, width: float) -> list[str]:
    pieces, start, used = [], 0, 0.0
    for index, character in enumerate(word):
        needed = size * _WIDTHS[font][character]
        if used + needed > width and index > start:
            pieces.append(word[start:index])
            start, used = index, 0.0
        used += needed
    return [*pieces, word[start:]]
