"""A table that draws only the rows in view, so that its length costs nothing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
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


class Column(NamedTuple):
    heading: str
    width: int  # negative for one aligned to the right
    text: Callable[[Any], object]
    order: Callable[[Any], Any] | None = None  # by default, its text


class Rows(ScrollView, can_focus=True):
    ALLOW_SELECT = False
    COMPONENT_CLASSES: ClassVar[set[str]] = {"rows--heading", "rows--cursor"}
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)"),
        Binding("down", "move(1)"),
        Binding("pageup", "move(-10)"),
        Binding("pagedown", "move(10)"),
        Binding("home", "move(-1000000)"),
        Binding("end", "move(1000000)"),
    ]

    @dataclass
    class Chosen(Message):
        """By a click on the row that the cursor is on."""

    def __init__(self) -> None:
        super().__init__()
        self._columns: Sequence[Column] = ()
        self._items: list[Any] = []
        self._cursor, self._if_empty = 0, ""
        self._sorted_by: tuple[int, bool] | None = None  # a column, and whether in reverse

    @property
    def item(self) -> Any:
        return self._items[self._cursor] if self._items else None

    def show(self, columns: Sequence[Column], items: list[Any], if_empty: str) -> None:
        """The cursor stays with the row whose first column it was on."""
        name = columns[0].text
        held = name(self.item) if self._cursor and columns is self._columns else None
        if columns is not self._columns:
            self._columns, self._sorted_by, self._cursor = columns, None, 0
            self.scroll_to(y=0, animate=False)
        if self._sorted_by:
            column = columns[self._sorted_by[0]]
            items.sort(
                key=column.order or (lambda item: str(column.text(item)).lower()),
                reverse=self._sorted_by[1],
            )
        self._items, self._if_empty = items, if_empty
        kept = (
            next((at for at, item in enumerate(items) if name(item) == held), self._cursor)
            if held
            else 0
        )
        self._cursor = max(min(kept, len(items) - 1), 0)
        self.virtual_size = Size(0, len(items) + 1)
        self.refresh()

    def sort(self, column: int | None = None) -> None:
        """By the next column, or by the one named; by the same one again, in reverse."""
        last, is_reversed = self._sorted_by or (-1, False)
        column = (last + 1) % len(self._columns) if column is None else column
        self._sorted_by, self._cursor = (column, column == last and not is_reversed), 0
        self.show(self._columns, self._items, self._if_empty)
        self.action_move(0)

    def action_move(self, rows: int) -> None:
        self._cursor = max(min(self._cursor + rows, len(self._items) - 1), 0)
        top = min(max(self.scroll_offset.y, self._cursor + 2 - self.size.height), self._cursor)
        self.scroll_to(y=top, animate=False)
        self.refresh()

    def on_click(self, event: events.Click) -> None:
        row = event.y - 1 + self.scroll_offset.y
        if event.y == 0:
            edges = [
                sum(abs(column.width) + 2 for column in self._columns[:end])
                for end in range(1, len(self._columns))
            ]
            self.sort(sum(event.x >= edge for edge in edges))
        elif row == self._cursor:
            self.post_message(self.Chosen())
        elif row < len(self._items):
            self.action_move(row - self._cursor)

    def render_line(self, y: int) -> Strip:
        row, style = y - 1 + self.scroll_offset.y, self.rich_style
        if y == 0:
            marks = (
                {self._sorted_by[0]: " ▼" if self._sorted_by[1] else " ▲"}
                if self._sorted_by
                else {}
            )
            text = self._line(
                [column.heading + marks.get(at, "") for at, column in enumerate(self._columns)]
            )
            style = self.get_component_rich_style("rows--heading")
        elif row < len(self._items):
            text = self._line([str(column.text(self._items[row])) for column in self._columns])
            style = self.get_component_rich_style("rows--cursor") if row == self._cursor else style
        else:
            text = f" {self._if_empty}" * (y == 1)
        return Strip([Segment(set_cell_size(text, self.size.width), style)])

    def _line(self, cells: list[str]) -> str:
        def fitted(text: str, width: int) -> str:
            return set_cell_size(" " * (-width - cell_len(text)) + text, abs(width))

        widths = [column.width for column in self._columns]
        return " " + "  ".join(map(fitted, map(printable, cells), widths))
