"""The board between its two players' lines, with a panel wherever the board leaves room."""

from textual.app import ComposeResult
from textual.containers import Container, Vertical
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Static

from tdg_engine.rules import MatchView, Owner
from tdg_protocol.fibs.text import clean
from tdg_tui.board.geometry import Geometry
from tdg_tui.board.painter import Look
from tdg_tui.board.palette import css
from tdg_tui.board.picture import Picture
from tdg_tui.board.widget import Board

_PLAYER_ROWS = 2
_LEAST_PANEL_WIDTH, _WIDE_PANEL = 34, 66


class Stage(Container):
    def __init__(self, *panel: Widget, least_panel_rows: int) -> None:
        super().__init__()
        self._panel, self._least_rows = Vertical(*panel, id="panel"), least_panel_rows
        self._lines = [Static(classes="player"), Static(classes="player")]
        self._column = Vertical(self._lines[1], board := Board(), self._lines[0], id="table")
        self.board = board
        self.is_narrow = False  # the panel is

    def compose(self) -> ComposeResult:
        yield Container(self._column, id="frame")
        yield self._panel

    def show(
        self,
        picture: Picture,
        look: Look,
        flipped: bool,
        names: tuple[str, str],
        notes: tuple[str, str],
        active: int | None,
    ) -> None:
        """Pairs have the bottom player first. `active` is the one to act."""
        width, height = self.size.width, self.size.height - _PLAYER_ROWS
        above = Geometry.fitting(width, height - self._least_rows, flipped)
        beside = Geometry.fitting(width - _LEAST_PANEL_WIDTH, height, flipped)
        # The board comes first: the panel goes wherever it costs the board less.
        has_room = beside.width + _LEAST_PANEL_WIDTH <= width
        is_beside = has_room and beside.size >= above.size and beside.step >= min(above.step, 5)
        shape = beside if is_beside else above
        self.is_narrow = is_beside and width - shape.width < _WIDE_PANEL
        self.set_class(is_beside, "beside")
        if shape != self.board.shape or not self.board.picture:
            self._column.styles.width = shape.width
        self.board.show(picture, shape, look)
        for side, view in enumerate((picture.view, picture.view.flipped())):
            line = _player_line(
                view, look, side, names[side], notes[side], side == active, shape.width
            )
            self._lines[side].update(line, layout=False)


def _player_line(
    view: MatchView, look: Look, side: int, name: str, note: str, is_active: bool, width: int
) -> Content:
    colour = look.palette.theirs if side else look.palette.mine
    glyph = ("XO" if look.is_ascii else "●○")[side] if look.is_ascii or not look.has_colour else "●"
    chip = (f"({glyph})", f"bold {css(colour)}" if look.has_colour else "bold")
    mine, theirs = view.position.pip_counts()
    score = f"score {view.score[0]}" + f" of {view.length}" * bool(view.length)
    facts = [note, *[f"cube {view.cube}"] * (view.owner is Owner.ME), f"pips {mine}"]
    facts[-1] += f" ({mine - theirs:+})" * (side == 0)
    if view.crawford and view.away[0] == 1:
        score += ", Crawford"
    right = Content("   ".join(filter(None, facts)))
    left = Content.assemble(
        chip, " ", (clean(name)[:24], "bold"), (" ◂" * is_active, "$accent"), "  ", score
    )
    return Content.assemble(left, " " * max(width - left.cell_length - right.cell_length, 2), right)
