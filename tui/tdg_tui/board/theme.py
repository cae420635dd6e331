"""A palette as Textual's theme, and the filter that keeps a whole screen to ASCII."""

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter
from textual.theme import Theme

from tdg_tui.board.palette import Palette, blend, css, is_light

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
    return Theme(
        name,
        primary=css(blend(palette.background, palette.text, 0.55)),
        accent=css(palette.accent),
        error="#ff8a70" if is_dark else "#a82810",
        success="#8fd88a" if is_dark else "#1d6b22",
        foreground=css(palette.text),
        background=css(palette.background),
        surface=css(blend(palette.background, palette.text, 0.05)),
        panel=css(blend(palette.background, palette.text, 0.13)),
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
