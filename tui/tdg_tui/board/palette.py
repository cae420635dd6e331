"""A theme's colours, and mixing them without leaving those that the terminal has."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product

from tdg_tui.board.terminal import ColourDepth

Colour = int  # 0xRRGGBB

# The sixteen colours, with the values that Rich turns into each of them.
BLACK, RED, GREEN, BROWN = 0x000000, 0xAA0000, 0x00AA00, 0xAA5500
BLUE, MAGENTA, CYAN, SILVER = 0x0000AA, 0xAA00AA, 0x00AAAA, 0xAAAAAA
GREY, BRIGHT_RED, BRIGHT_GREEN, YELLOW = 0x555555, 0xFF5555, 0x55FF55, 0xFFFF55
BRIGHT_CYAN, WHITE = 0x55FFFF, 0xFFFFFF

_CUBE_STEPS = (0x00, 0x5F, 0x87, 0xAF, 0xD7, 0xFF)
_INDEXED = (
    *(int.from_bytes(parts) for parts in product(_CUBE_STEPS, repeat=3)),
    *(0x010101 * grey for grey in range(0x08, 0xEF, 10)),
)


@dataclass(frozen=True)
class Palette:
    """The colours of one theme, on a terminal of one `depth`."""

    background: Colour
    text: Colour
    frame: Colour
    felt: Colour
    points: tuple[Colour, Colour]
    mine: Colour
    theirs: Colour
    accent: Colour
    depth: ColourDepth = ColourDepth.TRUE

    def mix(self, under: Colour, over: Colour, share: float, if_sixteen: Colour) -> Colour:
        """Return the terminal's colour that lies about `share` of the way from `under` to `over`.

        Sixteen colours have none in between, and look different on each terminal, so the caller
        names the one to use there.
        """
        if self.depth is ColourDepth.SIXTEEN:
            return if_sixteen
        colour = _blend(under, over, share)
        return _nearest_indexed(colour) if self.depth is ColourDepth.INDEXED else colour


@lru_cache(maxsize=1024)
def _blend(under: Colour, over: Colour, share: float) -> Colour:
    pairs = zip(under.to_bytes(3), over.to_bytes(3), strict=True)
    return int.from_bytes(round(low + share * (high - low)) for low, high in pairs)


@lru_cache(maxsize=1024)
def _nearest_indexed(colour: Colour) -> Colour:
    def distance(other: Colour) -> int:
        return sum((a - b) ** 2 for a, b in zip(colour.to_bytes(3), other.to_bytes(3), strict=True))

    return min(_INDEXED, key=distance)


def is_light(colour: Colour) -> bool:
    red, green, blue = colour.to_bytes(3)
    return 0.3 * red + 0.59 * green + 0.11 * blue > 125


def readable_on(colour: Colour) -> Colour:
    """Return a colour for text that has `colour` behind it."""
    return BLACK if is_light(colour) else WHITE


def css(colour: Colour) -> str:
    """Return a colour as `#rrggbb`."""
    return f"#{colour:06x}"
