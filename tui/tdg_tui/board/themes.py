"""The themes. Each tells the sides apart by lightness, and not only by hue.

A theme is drawn up once for each depth of colour, since rounding a subtle palette to 256 or 16
colours turns its felt, its points and its frame into the same black.
"""

from tdg_tui.board.palette import (
    BLACK,
    BLUE,
    BRIGHT_CYAN,
    BRIGHT_RED,
    BROWN,
    CYAN,
    GREY,
    MAGENTA,
    WHITE,
    YELLOW,
    Colour,
    Palette,
)
from tdg_tui.board.terminal import ColourDepth

DEFAULT_THEME = "walnut"


def _colours(text: str) -> tuple[Colour, ...]:
    return tuple(int(word, 16) for word in text.split())


# Background, text, frame, felt, the two kinds of point, my checkers, theirs, and the accent.
_TRUE = {
    "walnut": _colours("16181d e8e2d4 4a3223 1c2b2a 3d5f58 6e5139 f7f0dc 4a9be8 ffc94d"),
    "midnight": _colours("0f1220 dde3f5 2b3252 141a30 3a4678 5a3f73 eef2ff f08a24 6fe3d2"),
    "parlour": _colours("f3eee2 2a2520 6b4a2f b99e6e 9a5b3e 8f7a4c fffdf5 1d2430 0b4fa8"),
    "contrast": _colours("000000 ffffff 444444 000000 3c3c3c 33336a ffffff ff8c00 00e5ff"),
}
_INDEXED = {
    "walnut": _colours("121212 e4e4e4 3a3a3a 1c1c1c 005f5f 875f00 ffffd7 5fafff ffd75f"),
    "midnight": _colours("121212 e4e4e4 3a3a3a 1c1c1c 005f87 5f5f87 ffffff ff8700 5fffd7"),
    "parlour": _colours("eeeeee 262626 875f00 afaf87 af5f00 87875f ffffff 1c1c1c 005faf"),
    "contrast": _colours("000000 ffffff 444444 000000 4e4e4e 0000af ffffff ff8700 00ffff"),
}
_SIXTEEN: dict[str, tuple[Colour, ...]] = {
    "walnut": (BLACK, WHITE, BLUE, BLACK, GREY, BLUE, WHITE, BRIGHT_RED, YELLOW),
    "midnight": (BLACK, WHITE, BLUE, BLACK, MAGENTA, BLUE, WHITE, CYAN, YELLOW),
    "parlour": (WHITE, BLACK, GREY, WHITE, BROWN, CYAN, BRIGHT_RED, BLACK, BLUE),
    "contrast": (BLACK, WHITE, GREY, BLACK, GREY, BLUE, WHITE, BRIGHT_RED, BRIGHT_CYAN),
}
THEMES = tuple(_TRUE)


def palette_for(theme: str, depth: ColourDepth) -> Palette:
    """Return a theme's colours for a terminal, or the default's if there is no such theme."""
    table = {ColourDepth.INDEXED: _INDEXED, ColourDepth.SIXTEEN: _SIXTEEN}.get(depth, _TRUE)
    background, text, frame, felt, even, odd, *rest = table.get(theme, table[DEFAULT_THEME])
    mine, theirs, accent = rest
    return Palette(background, text, frame, felt, (even, odd), mine, theirs, accent, depth)
