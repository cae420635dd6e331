"""The board between its two players' lines, with a panel wherever the board leaves room."""

from textual.app import ComposeResult
from textual.containers import Container, Vertical
from textual.content import Content
from textual.widget import Widget

from tdg_engine.rules import MatchView, Owner
from tdg_protocol.fibs.text import clean
from tdg_tui.board.geometry import BoardGeometry
from tdg_tui.board.painter import BoardStyle
from tdg_tui.board.palette import css
from tdg_tui.board.picture import BoardPicture
from tdg_tui.widgets.board import BoardWidget
from tdg_tui.widgets.text_line import TextLine

_PLAYER_ROWS = 2
_LEAST_PANEL_WIDTH, _WIDE_PANEL = 42, 66
_LONGEST_NAME = 24


class BoardArea(Container):
    """Lays out the board and a panel of other widgets: beside it if they fit, or else below.

    It has the class `beside` while the panel is beside the board, for stylesheets to use.
    """

    def __init__(
        self, *panel: Widget, least_panel_rows: int, overlay: Widget | None = None
    ) -> None:
        """An `overlay` lies on the middle of the board whenever it is displayed."""
        super().__init__()
        self.board = BoardWidget()
        self.is_narrow = False  # whether the panel is too narrow for a hint to take one line
        self._panel, self._least_panel_rows = Vertical(*panel, id="panel"), least_panel_rows
        self._bottom_line, self._top_line = TextLine(classes="player"), TextLine(classes="player")
        self._column = Vertical(self._top_line, self.board, self._bottom_line, id="board-column")
        self._frame = Container(self._column, *([overlay] if overlay else []), id="frame")

    def compose(self) -> ComposeResult:
        yield self._frame
        yield self._panel

    def show(
        self,
        picture: BoardPicture,
        style: BoardStyle,
        names: tuple[str, str],
        notes: tuple[str, str] = ("", ""),
        active: int | None = None,
    ) -> None:
        """Draw the board and the players' lines. Pairs have the bottom player first.

        A note is a few words for a player's line. `active` is 0 or 1 for the player who is to act.
        """
        if not self.size:
            return
        geometry = self._arrange_for(style.flipped)
        self.board.show(picture, geometry, style)
        sides = ((self._bottom_line, picture.view), (self._top_line, picture.view.flipped()))
        for side, (line, view) in enumerate(sides):
            left = Content.assemble(
                checker_symbol(style, is_mine=side == 0),
                " ",
                (clean(names[side])[:_LONGEST_NAME], "bold"),
                (" ◂" if side == active else "  ", "$accent"),
                " ",
                _score_text(view),
            )
            right = Content(_facts_text(view, notes[side], with_lead=side == 0))
            gap = max(geometry.width - left.cell_length - right.cell_length, 2)
            line.show(Content.assemble(left, " " * gap, right))

    def _arrange_for(self, flipped: bool) -> BoardGeometry:
        """Put the panel wherever it costs the board less, and return the board's measurements."""
        width, height = self.size.width, self.size.height - _PLAYER_ROWS
        above = BoardGeometry.fitting(width, height - self._least_panel_rows, flipped)
        beside = BoardGeometry.fitting(width - _LEAST_PANEL_WIDTH, height, flipped)
        is_beside = (
            beside.width + _LEAST_PANEL_WIDTH <= width
            and beside.checker_height >= above.checker_height
            and beside.column_width >= min(above.column_width, 5)
        )
        geometry = beside if is_beside else above
        self.is_narrow = is_beside and width - geometry.width < _WIDE_PANEL
        self.set_class(is_beside, "beside")
        self._frame.styles.width = geometry.width + 1 if is_beside else "1fr"
        self._frame.styles.height = "1fr" if is_beside else geometry.height + _PLAYER_ROWS
        if geometry != self.board.geometry or not self.board.picture:
            self._column.styles.width = geometry.width
        return geometry


def checker_symbol(style: BoardStyle, is_mine: bool) -> Content:
    """Return a small checker of one side, to stand beside that player's name."""
    colour = style.palette.mine if is_mine else style.palette.theirs
    if style.is_ascii:
        glyph = "X" if is_mine else "O"
    else:
        glyph = "●" if is_mine or style.has_colour else "○"
    if not style.has_colour:
        return Content.styled(f"({glyph})", "bold")
    return Content.styled(f" {glyph} ", f"bold {css(colour)} on {css(style.palette.felt)}")


def _score_text(view: MatchView) -> str:
    if not view.length:
        return f"score {view.score[0]}"
    text = f"score {min(view.score[0], view.length)} of {view.length}"
    is_crawford = view.crawford and view.away[0] == 1 and not view.position.is_over
    return f"{text}, Crawford" if is_crawford else text


def _facts_text(view: MatchView, note: str, with_lead: bool) -> str:
    mine, theirs = view.position.pip_counts()
    facts = [note] if note else []
    if view.owner is Owner.ME:
        facts.append(f"cube {view.cube}")
    facts.append(f"pips {mine} ({mine - theirs:+})" if with_lead else f"pips {mine}")
    return "   ".join(facts)
