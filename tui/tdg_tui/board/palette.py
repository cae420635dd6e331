"""The themes' colours. Each theme tells the sides apart by lightness, and not only by hue."""

from dataclasses import dataclass
from functools import lru_cache

Colour = int  # 0xRRGGBB


@dataclass(frozen=True)
class Palette:
    """The colours of one theme."""

    background: Colour
    text: Colour
    frame: Colour
    felt: Colour
    points: tuple[Colour, Colour]
    mine: Colour
    theirs: Colour
    accent: Colour


PALETTES = {
    "walnut": Palette(
        0x16181D, 0xE8E2D4, 0x4A3223, 0x1C2B2A, (0x3D5F58, 0x6E5139), 0xF7F0DC, 0x4A9BE8, 0xFFC94D
    ),
    "midnight": Palette(
        0x0F1220, 0xDDE3F5, 0x2B3252, 0x141A30, (0x3A4678, 0x4E3A66), 0xEEF2FF, 0xF08A24, 0x6FE3D2
    ),
    "parlour": Palette(
        0xF3EEE2, 0x2A2520, 0x6B4A2F, 0xB99E6E, (0x8A4B32, 0x8F7A4C), 0xFFFDF5, 0x1D2430, 0x0B4FA8
    ),
    "contrast": Palette(
        0x000000, 0xFFFFFF, 0x444444, 0x000000, (0x3C3C3C, 0x23234A), 0xFFFFFF, 0xFF8C00, 0x00E5FF
    ),
}
DEFAULT_THEME = "walnut"


@lru_cache(maxsize=4096)
def blend(under: Colour, over: Colour, share: float) -> Colour:
    """Return the colour that lies `share` of the way from `under` to `over`."""
    pairs = zip(under.to_bytes(3), over.to_bytes(3), strict=True)
    return int.from_bytes(round(low + share * (high - low)) for low, high in pairs)


def is_light(colour: Colour) -> bool:
    red, green, blue = colour.to_bytes(3)
    return 0.3 * red + 0.59 * green + 0.11 * blue > 125


def readable_on(colour: Colour) -> Colour:
    """Return a colour for text that has `colour` behind it."""
    return 0x101010 if is_light(colour) else 0xFFFFFF


def css(colour: Colour) -> str:
    """Return a colour as `#rrggbb`."""
    return f"#{colour:06x}"
