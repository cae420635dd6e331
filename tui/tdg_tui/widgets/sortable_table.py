"""A table that draws only the rows in view, so that its length costs nothing."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any, ClassVar, NamedTuple

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from tdg_engine.runtime.console import printable

_GAP = "  "


class Column(NamedTuple):
    """A column's heading, and how it shows and sorts an item."""

    heading: str
    width: int  # negative for a column that is aligned to the right
    text: Callable[[Any], object]
    order: Callable[[Any], Any] | None = None  # by default, its text

    def sort_key(self, item: Any) -> Any:
        return self.order(item) if self.order else str(self.text(item)).lower()

    def fitted(self, text: str) -> str:
        """Return `text` made safe to show, and padded or cut to the column's width."""
        text = printable(text)
        return set_cell_size(" " * (-self.width - cell_len(text)) + text, abs(self.width))


class SortableTable(ScrollView, can_focus=True):
    """Shows one item on each row, with a cursor. A click on a heading sorts by that column."""

    ALLOW_SELECT = False
    COMPONENT_CLASSES: ClassVar[set[str]] = {"table--heading", "table--cursor"}
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)"),
        Binding("down", "move(1)"),
        Binding("pageup", "move(-10)"),
        Binding("pagedown", "move(10)"),
        Binding("home", "move(-1000000)"),
        Binding("end", "move(1000000)"),
    ]

    class Chosen(Message):
        """The row that the cursor is on has been clicked."""

    def __init__(self) -> None:
        super().__init__()
        self._columns: Sequence[Column] = ()
        self._items: list[Any] = []
        self._cursor, self._if_empty = 0, ""
        self._sorted_by: int | None = None
        self._is_reversed = False

    @property
    def item(self) -> Any:
        """The item under the cursor, or None if the table is empty."""
        return self._items[self._cursor] if self._items else None

    def show(self, columns: Sequence[Column], items: list[Any], if_empty: str) -> None:
        """Show these items. A cursor that was moved stays with the text in its first column."""
        if columns is not self._columns:
            self._columns, self._sorted_by, self._cursor = columns, None, 0
            self.scroll_to(y=0, animate=False)
        if self._sorted_by is not None:
            items.sort(key=columns[self._sorted_by].sort_key, reverse=self._is_reversed)
        if self._cursor:
            name_of = columns[0].text
            held = name_of(self.item)
            rows = (row for row, item in enumerate(items) if name_of(item) == held)
            self._cursor = max(min(next(rows, self._cursor), len(items) - 1), 0)
        self._items, self._if_empty = items, if_empty
        self.virtual_size = Size(0, len(items) + 1)
        self.refresh()

    def sort(self, column: int | None = None) -> None:
        """Sort by `column`, or by the next one. Sorting by the same one again reverses it."""
        if column is None:
            column = 0 if self._sorted_by is None else (self._sorted_by + 1) % len(self._columns)
        self._is_reversed = column == self._sorted_by and not self._is_reversed
        self._sorted_by, self._cursor = column, 0
        self.show(self._columns, self._items, self._if_empty)
        self.action_move(0)

    def action_move(self, rows: int) -> None:
        """Move the cursor down by so many rows, and keep it in view."""
        self._cursor = max(min(self._cursor + rows, len(self._items) - 1), 0)
        top = min(max(self.scroll_offset.y, self._cursor + 2 - self.size.height), self._cursor)
        self.scroll_to(y=top, animate=False)
        self.refresh()

    def on_click(self, event: events.Click) -> None:
        row = event.y - 1 + self.scroll_offset.y
        if event.y == 0:
            edges = accumulate(abs(column.width) + len(_GAP) for column in self._columns[:-1])
            self.sort(len([edge for edge in edges if edge <= event.x]))
        elif row == self._cursor:
            self.post_message(self.Chosen())
        elif row < len(self._items):
            self.action_move(row - self._cursor)

    def render_line(self, y: int) -> Strip:
        row, style, text = y - 1 + self.scroll_offset.y, self.rich_style, ""
        if y == 0:
            headings = [column.heading for column in self._columns]
            if self._sorted_by is not None:
                headings[self._sorted_by] += " ▼" if self._is_reversed else " ▲"
            text, style = self._line(headings), self.get_component_rich_style("table--heading")
        elif row < len(self._items):
            text = self._line([str(column.text(self._items[row])) for column in self._columns])
            if row == self._cursor:
                style = self.get_component_rich_style("table--cursor")
        elif y == 1:
            text = f" {self._if_empty}"
        return Strip([Segment(set_cell_size(text, self.size.width), style)])

    def _line(self, cells: list[str]) -> str:
        return " " + _GAP.join(map(Column.fitted, self._columns, cells))
