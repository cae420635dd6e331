"""A palette as Textual's theme, and the filter that keeps a whole screen to ASCII."""

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter
from textual.theme import Theme

from tdg_tui.board.palette import Palette, blend, css, is_light

_PLAIN = dict(
    zip("─│╭╮╰╯┌┐└┘●○•◦▬◂▸▲▼←→↑↓…▁▂▃▄▅▆▇█▀", "-|++++++++ooo.=<>^v<>^v.__--==###", strict=True)
)


def theme_of(name: str, palette: Palette) -> Theme:
    is_dark = not is_light(palette.paper)
    return Theme(
        name,
        primary=css(blend(palette.paper, palette.ink, 0.55)),
        accent=css(palette.accent),
        error="#ff8a70" if is_dark else "#a82810",
        foreground=css(palette.ink),
        background=css(palette.paper),
        surface=css(blend(palette.paper, palette.ink, 0.05)),
        panel=css(blend(palette.paper, palette.ink, 0.13)),
        dark=is_dark,
    )


class AsciiOnly(LineFilter):
    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            segment
            if segment.text.isascii()
            else Segment("".join(map(_plain, segment.text)), segment.style)
            for segment in segments
        ]


def _plain(letter: str) -> str:
    return letter if letter.isascii() else _PLAIN.get(letter, "?" * cell_len(letter))
