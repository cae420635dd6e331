"""Where each part of the board lies, in cells."""

from dataclasses import dataclass

from tdg_engine.rules import BAR, OFF
from tdg_tui.board.picture import THEIR_BAR, THEIR_OFF

COLUMNS = 15  # the cube's, six points, the bar, six points, the trays
CUBE, DICE = -1, -2  # what a click can land on, besides the places of checkers
_BAR_COLUMN = 7
_STACK = 5


@dataclass(frozen=True)
class Geometry:
    step: int  # a column's width
    size: int  # a checker's height
    half: int  # the rows of one side's points
    middle: int  # the rows between them
    flipped: bool  # home is on the left

    @classmethod
    def fitting(cls, width: int, height: int, flipped: bool = False) -> "Geometry":
        widest = max(width // COLUMNS, 3)
        size = max(min((height - 3) // (2 * _STACK), (widest - 1) // 2), 1)
        spare = max(height - 2 - 2 * _STACK * size, 1)
        middle = 1 if spare < 3 else 3
        half = _STACK * size + min((spare - middle) // 2, size + (size == 1))
        # Checkers are centred on their points, so a column is as odd as they are.
        step = min(widest - (widest + 1) % 2, max(2 * size + 3, 5))
        return cls(step, size, half, middle, flipped)

    @property
    def width(self) -> int:
        return COLUMNS * self.step

    @property
    def height(self) -> int:
        return 2 * self.half + self.middle + 2

    @property
    def centre_row(self) -> int:
        return self.height // 2

    def column(self, place: int) -> int:
        if place in (BAR, THEIR_BAR):
            return _BAR_COLUMN
        if place in (OFF, THEIR_OFF, CUBE):
            column = 0 if place == CUBE else COLUMNS - 1
        else:
            from_left = place - 13 if place > 12 else 12 - place
            column = 1 + from_left + (from_left > 5)
        return COLUMNS - 1 - column if self.flipped else column

    def centre(self, place: int) -> int:
        return self.column(place) * self.step + self.step // 2

    def is_top(self, place: int) -> bool:
        """A checker on the bar waits beside the home board that it must enter."""
        return 12 < place <= BAR or place == THEIR_OFF

    def room(self, place: int) -> int:
        return 3 if place in (BAR, THEIR_BAR) else self.half // self.size

    def row(self, place: int, index: int) -> int:
        """The top row of a place's checker number `index`, counting from 0."""
        depth = min(index, self.room(place) - 1) * self.size
        if place in (BAR, THEIR_BAR):  # stacked from the middle outwards
            depth = self.half - self.size - depth - (self.size == 1)
        return 1 + depth if self.is_top(place) else self.height - 1 - depth - self.size

    def place_at(self, x: int, y: int) -> int | None:
        if not (0 <= x < self.width and 0 <= y < self.height):
            return None
        column = x // self.step
        if column == self.column(CUBE):
            return CUBE
        if column in (_BAR_COLUMN, self.column(OFF)):
            return BAR if column == _BAR_COLUMN else OFF
        if abs(y - self.centre_row) <= self.middle // 2:
            return DICE
        points = range(13, BAR) if y < self.centre_row else range(1, 13)
        return next(point for point in points if self.column(point) == column)
