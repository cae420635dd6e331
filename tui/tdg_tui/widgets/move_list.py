"""The moves of a game in two columns, one for each player."""

import textwrap
from collections.abc import Sequence

from textual import events
from textual.content import Content
from textual.widget import Widget

from tdg_protocol.fibs.text import clean
from tdg_tui.model.narration import ListedMove
from tdg_tui.model.wording import dice_text

_NUMBER_WIDTH = 4
_WIDEST_COLUMN = 30

_Row = list[ListedMove | None]  # the left player's move and the right one's


class MoveList(Widget):
    """Shows the newest moves under the players' names. The mouse wheel scrolls back."""

    ALLOW_SELECT = False

    def __init__(self) -> None:
        super().__init__()
        self._moves: Sequence[ListedMove] = ()
        self._names, self._left_seat = ("", ""), 0
        self._lines_back = 0

    def show(self, moves: Sequence[ListedMove], names: tuple[str, str], left_seat: int) -> None:
        """Show a game's moves. `names` has first the player in `left_seat`."""
        if (moves, names, left_seat) != (self._moves, self._names, self._left_seat):
            self._moves, self._names, self._left_seat = moves, names, left_seat
            self._lines_back = 0
            self.refresh()

    def turn_pages(self, pages: int) -> None:
        """Scroll on by so many pages, or back if the number is negative."""
        self._scroll_by(pages * self._room)

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        self._scroll_by(-1)

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        self._scroll_by(1)

    def render(self) -> Content:
        lines = self._lines()
        end = len(lines) - self._lines_back
        names = [Content.styled(clean(name), "$primary underline") for name in self._names]
        heading = self._line("", *names)
        return Content("\n").join([heading, *lines[max(end - self._room, 0) : end]])

    @property
    def _room(self) -> int:
        return max(self.size.height - 1, 1)

    @property
    def _column_width(self) -> int:
        return max(min((self.size.width - _NUMBER_WIDTH) // 2, _WIDEST_COLUMN), 10)

    def _scroll_by(self, lines: int) -> None:
        furthest = max(len(self._lines()) - self._room, 0)
        self._lines_back = min(max(self._lines_back - lines, 0), furthest)
        self.refresh()

    def _rows(self) -> list[_Row]:
        rows: list[_Row] = []
        for move in self._moves:
            column = 0 if move.seat == self._left_seat else 1
            if not rows or any(rows[-1][column:]):
                rows.append([None, None])
            rows[-1][column] = move
        return rows

    def _lines(self) -> list[Content]:
        newest = next((move for move in reversed(self._moves) if move.text), None)
        lines = []
        for number, row in enumerate(self._rows(), 1):
            left, right = (self._cell(move, move is newest) if move else [] for move in row)
            for at in range(max(len(left), len(right))):
                cells = (cell[at] if at < len(cell) else Content() for cell in (left, right))
                lines.append(self._line("" if at else str(number), *cells))
        return lines

    def _cell(self, move: ListedMove, is_newest: bool) -> list[Content]:
        """Return a move's lines. A play that is too long for its column takes a second one."""
        dice = f"{dice_text(move.roll)} " if move.roll else ""
        parts = textwrap.wrap(move.text, self._column_width - len(dice) - 1) or [""]
        style = "bold" if is_newest else ""
        return [
            Content.assemble((" " * len(dice) if at else dice, "$accent"), (part, style))
            for at, part in enumerate(parts)
        ]

    def _line(self, number: str, left: Content, right: Content) -> Content:
        width = self._column_width
        return Content.assemble(
            (number.rjust(_NUMBER_WIDTH - 2).ljust(_NUMBER_WIDTH), "$primary"),
            left.truncate(width - 1),
            " " * max(width - left.cell_length, 1),
            right.truncate(width),
        )
