"""A palette as Textual's theme, and the filter that keeps a whole screen to ASCII."""

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter
from textual.theme import Theme

from tdg_tui.board.palette import (
    BLUE,
    BRIGHT_GREEN,
    BRIGHT_RED,
    GREEN,
    GREY,
    RED,
    SILVER,
    Colour,
    Palette,
    css,
    is_light,
)
from tdg_tui.board.terminal import ColourDepth

_ASCII_FOR = {
    "-": "─━–—▃▄",
    "|": "│┃▏▕",
    "+": "╭╮╰╯┌┐└┘├┤┬┴┼±",
    "o": "●○•",
    ".": "◦…·░",
    "=": "▬▅▆",
    "<": "◂←",
    ">": "▸→",
    "^": "▲↑",
    "v": "▼↓",
    "_": "▁▂",
    "#": "▇█▀▌▐",
    "x": "×",
}
_PLAIN = {fancy: plain for plain, characters in _ASCII_FOR.items() for fancy in characters}


def textual_theme(name: str, palette: Palette) -> Theme:
    """Return the theme that colours everything round the board to suit `palette`."""
    is_dark = not is_light(palette.background)

    def shade(share: float, if_sixteen: Colour) -> str:
        return css(palette.mix(palette.background, palette.text, share, if_sixteen))

    error, success = (0xFF8787, 0x87D787) if is_dark else (0xAF0000, 0x005F00)
    if palette.depth is ColourDepth.SIXTEEN:
        error, success = (BRIGHT_RED, BRIGHT_GREEN) if is_dark else (RED, GREEN)
    return Theme(
        name,
        primary=shade(0.65, SILVER if is_dark else GREY),
        accent=css(palette.accent),
        error=css(error),
        success=css(success),
        foreground=css(palette.text),
        background=css(palette.background),
        surface=shade(0.05, palette.background),
        panel=shade(0.13, BLUE if is_dark else SILVER),
        dark=is_dark,
    )


class AsciiFilter(LineFilter):
    """Replaces every character on the screen that is not ASCII with one that looks like it."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [Segment(_plain(segment.text), segment.style) for segment in segments]


def _plain(text: str) -> str:
    if text.isascii():
        return text
    return "".join(
        letter if letter.isascii() else _PLAIN.get(letter, "?" * cell_len(letter))
        for letter in text
    )
