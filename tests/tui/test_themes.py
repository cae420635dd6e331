"""Colours as a terminal shows them, once Rich has rounded them to those that it has."""

import pytest
from rich.color import Color, ColorSystem

from tdg_engine import MatchView, Position
from tdg_tui.board.geometry import BoardGeometry
from tdg_tui.board.painter import BoardStyle, paint
from tdg_tui.board.picture import BoardPicture
from tdg_tui.board.terminal import ColourDepth, Terminal
from tdg_tui.board.textual_style import textual_theme
from tdg_tui.board.themes import THEMES, palette_for
from tests.tui.driver import LARGE, SMALL
from tests.tui.scenes import middle_game, showing

SYSTEMS = {
    ColourDepth.TRUE: ColorSystem.TRUECOLOR,
    ColourDepth.INDEXED: ColorSystem.EIGHT_BIT,
    ColourDepth.SIXTEEN: ColorSystem.STANDARD,
}


def shown(colour, depth):
    text = colour if isinstance(colour, str) else f"#{colour:06x}"
    return Color.parse(text).downgrade(SYSTEMS[depth]).get_truecolor()


def contrast(first, second, depth):
    """The ratio of the web's accessibility guidelines, from 1 to 21."""

    def luminance(colour):
        weighted = zip((0.2126, 0.7152, 0.0722), shown(colour, depth), strict=True)
        return 0.05 + sum(weight * (part / 255) ** 2.2 for weight, part in weighted)

    darker, lighter = sorted(map(luminance, (first, second)))
    return lighter / darker


@pytest.mark.parametrize("depth", SYSTEMS)
@pytest.mark.parametrize("name", THEMES)
def test_every_theme_can_be_read_with_any_number_of_colours(name, depth):
    palette = palette_for(name, depth)
    board = [palette.felt, *palette.points, palette.mine, palette.theirs, palette.accent]
    assert len({shown(colour, depth) for colour in board}) == len(board)
    assert shown(palette.frame, depth) != shown(palette.felt, depth)
    assert contrast(palette.mine, palette.theirs, depth) > 2
    for checker in (palette.mine, palette.theirs):
        assert contrast(checker, palette.felt, depth) > 2
    theme = textual_theme(name, palette)
    for text in (theme.foreground, theme.primary, theme.accent, theme.error):
        assert contrast(text, theme.background, depth) > 3.5
    assert contrast(theme.foreground, theme.panel, depth) > 4.5


def test_a_small_stack_has_felt_between_its_checkers():
    geometry, palette = BoardGeometry.fitting(80, 15), palette_for("walnut", ColourDepth.TRUE)
    canvas = paint(BoardPicture(MatchView()), geometry, BoardStyle(palette))
    cells = {canvas[geometry.row(6, index)][geometry.centre(6)][:3] for index in range(5)}
    assert cells == {("▆", palette.mine, palette.felt)}


def test_a_high_stack_shows_its_count_and_still_marks_the_checker_that_came():
    geometry, palette = BoardGeometry.fitting(80, 15), palette_for("walnut", ColourDepth.TRUE)
    view = MatchView(Position.from_points({6: 7}, {6: 1}))
    canvas = paint(BoardPicture(view, arrived=(6,)), geometry, BoardStyle(palette, is_ascii=True))
    x, rows = geometry.centre(6), [canvas[geometry.row(6, index)] for index in range(5)]
    drawn = ["".join(cell.glyph for cell in row[x - 1 : x + 2]) for row in rows]
    assert drawn == ["(X)", "(X)", "(X)", "[X]", "(7)"]


@pytest.mark.parametrize(
    ("environment", "terminal"),
    [
        ({"TERM": "xterm-256color", "COLORTERM": "truecolor"}, Terminal(ColourDepth.TRUE)),
        ({"TERM": "tmux-256color", "LANG": "de_DE.UTF-8"}, Terminal(ColourDepth.INDEXED)),
        ({"TERM": "xterm", "LC_ALL": "C", "LANG": "C.UTF-8"}, Terminal(ColourDepth.SIXTEEN, True)),
        ({"NO_COLOR": "1", "LANG": "pl_PL.ISO-8859-2"}, Terminal(ColourDepth.NONE, True)),
    ],
)
def test_the_environment_describes_the_terminal(environment, terminal):
    assert Terminal.described_by(environment) == terminal


@pytest.mark.parametrize("size", [SMALL, LARGE])
async def test_ascii_is_ascii_everywhere_and_leaves_no_character_unknown(size):
    async with showing(middle_game(), terminal=Terminal(is_ascii=True), size=size) as person:
        for key, text in (("8", "> 8"), ("?", "type a play"), ("escape", "> 8")):
            await person.press(key)
            await person.sees(text)
            assert person.text.isascii()
            assert "?" not in person.text.replace("? Keys", "")


async def test_without_colour_the_sides_still_differ():
    async with showing(middle_game(), terminal=Terminal(ColourDepth.NONE)) as person:
        board = "".join(person.text.splitlines()[1:16])
        assert (board.count("●"), board.count("○")) == (15, 15)
