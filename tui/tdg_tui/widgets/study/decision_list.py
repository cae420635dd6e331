"""Some of a match's decisions, one on each row."""

from collections.abc import Sequence
from dataclasses import dataclass

from textual import events
from textual.content import Content
from textual.message import Message
from textual.widget import Widget

from tdg_engine.analysis.decisions import Decision
from tdg_tui.board.painter import BoardStyle
from tdg_tui.model.study.review import Review
from tdg_tui.model.wording import dice_text
from tdg_tui.widgets.board_area import checker_symbol

MARK_STYLES = {"??": "bold $error", "?": "$error", "?!": "$accent", "": ""}
_ROOM_FOR_LOSS = 40


class DecisionList(Widget):
    """Shows the rows round a cursor. A click or the mouse wheel picks another."""

    ALLOW_SELECT = False

    @dataclass
    class Picked(Message):
        """The player has picked a decision."""

        index: int

    def __init__(self, review: Review) -> None:
        super().__init__()
        self._review = review
        self._listed: Sequence[int] = ()
        self._cursor: int | None = None
        self._board_style: BoardStyle | None = None

    def show(self, listed: Sequence[int], cursor: int | None, style: BoardStyle) -> None:
        """Show the decisions with these indexes, of which `cursor` is one or else None."""
        self._listed, self._cursor, self._board_style = listed, cursor, style
        self.refresh()

    def render(self) -> Content:
        return Content("\n").join(map(self._line, self._in_view()))

    def on_click(self, event: events.Click) -> None:
        if event.y < len(rows := self._in_view()):
            self.post_message(self.Picked(rows[event.y]))

    def on_mouse_scroll_up(self) -> None:
        self._pick_neighbour(-1)

    def on_mouse_scroll_down(self) -> None:
        self._pick_neighbour(1)

    def _pick_neighbour(self, way: int) -> None:
        row = self._cursor_row() + way
        if self._cursor is not None and 0 <= row < len(self._listed):
            self.post_message(self.Picked(self._listed[row]))

    def _cursor_row(self) -> int:
        return 0 if self._cursor is None else self._listed.index(self._cursor)

    def _in_view(self) -> Sequence[int]:
        height = self.size.height
        top = max(min(self._cursor_row() - height // 2, len(self._listed) - height), 0)
        return self._listed[top : top + height]

    def _line(self, index: int) -> Content:
        assert self._board_style
        decision, width = self._review.decisions[index], self.size.width
        place = f"{decision.game}.{decision.move}"
        symbol = checker_symbol(self._board_style, decision.seat == self._review.seat)
        mark = decision.mark.ljust(2)
        if decision.mark and width >= _ROOM_FOR_LOSS:
            mark += f" {decision.loss:.3f}"
        emphasis = "bold reverse" if index == self._cursor else ""
        start = Content.assemble((f"{place:<5}", emphasis or "$primary"), symbol)
        room = max(width - start.cell_length - len(mark) - 1, 1)
        text = Content(f" {decision_text(decision)}").truncate(room, ellipsis=True, pad=True)
        return Content.assemble(
            start, text.stylize(emphasis), " ", (mark, MARK_STYLES[decision.mark])
        )


def decision_text(decision: Decision) -> str:
    """Return what was done, after the dice if there were any."""
    return f"{dice_text(decision.roll)}: {decision.made}" if decision.roll else decision.made
