"""Winning chances through a match, with errors marked. A click goes to that moment."""

from dataclasses import dataclass

from textual import events
from textual.content import Content
from textual.message import Message
from textual.widget import Widget

from tdg_tui.model.study.review import Review
from tdg_tui.widgets.study.bars import bar_rows, span

# `!` would be read as praise, and `??` is too wide for a column.
ERROR_SIGN, BLUNDER_SIGN = "?", "×"


class ChanceGraph(Widget):
    """Draws the chances of the player whose view it is, above a strip with their errors."""

    ALLOW_SELECT = False

    @dataclass
    class Picked(Message):
        """A decision has been clicked."""

        index: int

    def __init__(self, review: Review, has_cursor: bool) -> None:
        super().__init__()
        self._review, self._has_cursor = review, has_cursor

    def render(self) -> Content:
        review, columns = self._review, self._columns()
        if not columns:
            return Content()
        lasts = [review.decisions[column[-1]] for column in columns]
        chances = [one.chance if one.seat == review.seat else 1 - one.chance for one in lasts]
        rows = [
            Content.styled(row, "$primary on $panel")
            for row in bar_rows(chances, self.size.height - 1)
        ]
        strip = [self._sign(column) for column in columns]
        for x in range(1, len(columns)):
            if columns[x] == columns[x - 1]:
                strip[x] = Content(" ")
        cursor = next((x for x, column in enumerate(columns) if column[-1] >= review.at), None)
        if self._has_cursor and cursor is not None:
            rows = [row.stylize("$accent on $accent 30%", cursor, cursor + 1) for row in rows]
            strip[cursor] = Content.styled("^", "bold $accent")
        return Content("\n").join([*rows, Content("").join(strip)])

    def on_click(self, event: events.Click) -> None:
        if columns := self._columns():
            column = columns[min(event.x, len(columns) - 1)]
            self.post_message(self.Picked(max(column, key=self._own_loss)))

    def _columns(self) -> list[list[int]]:
        moves, width = self._review.moves(), self.size.width
        if not moves:
            return []
        return [[moves[at] for at in span(x, width, len(moves))] for x in range(width)]

    def _own_loss(self, index: int) -> float:
        decision = self._review.decisions[index]
        return decision.loss if decision.seat == self._review.seat else 0.0

    def _sign(self, column: list[int]) -> Content:
        worst = max(column, key=self._own_loss)
        mark = self._review.decisions[worst].mark if self._own_loss(worst) else ""
        if mark == "??":
            return Content.styled(BLUNDER_SIGN, "bold $error")
        return Content.styled(ERROR_SIGN if mark == "?" else " ", "bold $accent")
