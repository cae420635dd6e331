"""Where each part of the board lies, in character cells."""

from dataclasses import dataclass

from tdg_engine.rules import BAR, OFF
from tdg_tui.board.picture import THEIR_BAR, THEIR_OFF

COLUMNS = 15  # the cube's, six points, the bar, six points, and the trays'
CUBE, DICE = -1, -2  # what a click can land on, besides the places of checkers
BAR_COLUMN = 7
_CHECKERS_SHOWN = 5  # every point has room for so many; a higher stack shows its count
_CHECKERS_SHOWN_ON_BAR = 3


@dataclass(frozen=True)
class BoardGeometry:
    """The measurements of a board of one size."""

    column_width: int
    checker_height: int
    point_rows: int
    middle_rows: int  # between the upper and the lower points
    flipped: bool  # the home boards are on the left

    @classmethod
    def fitting(cls, width: int, height: int, flipped: bool = False) -> "BoardGeometry":
        """Return the largest board that fits in so many cells, or else the smallest of all."""
        widest = max(width // COLUMNS, 3)
        checker = max(min((height - 3) // (2 * _CHECKERS_SHOWN), (widest - 1) // 2), 1)
        spare_rows = max(height - 2 - 2 * _CHECKERS_SHOWN * checker, 1)
        middle = 1 if spare_rows < 3 else 3
        point_rows = _CHECKERS_SHOWN * checker + min((spare_rows - middle) // 2, max(checker, 2))
        # Checkers have an odd width and are centred on their points, so a column's is odd too.
        widest_odd = widest if widest % 2 else widest - 1
        return cls(min(widest_odd, 2 * checker + 3), checker, point_rows, middle, flipped)

    @property
    def width(self) -> int:
        return COLUMNS * self.column_width

    @property
    def height(self) -> int:
        return 2 * self.point_rows + self.middle_rows + 2

    @property
    def centre_row(self) -> int:
        return self.height // 2

    def column(self, place: int) -> int:
        """Return which of the board's columns holds a place or the cube, counting from the left."""
        if place in (BAR, THEIR_BAR):
            return BAR_COLUMN
        if place == CUBE:
            column = 0
        elif place in (OFF, THEIR_OFF):
            column = COLUMNS - 1
        else:
            column = place - 12 if place > 12 else 13 - place
            if column >= BAR_COLUMN:
                column += 1
        return COLUMNS - 1 - column if self.flipped else column

    def centre(self, place: int) -> int:
        """Return the x of the middle of a place's column."""
        return self.column(place) * self.column_width + self.column_width // 2

    def is_top(self, place: int) -> bool:
        """Return whether a place is in the upper half, where my checkers on the bar wait too."""
        return 12 < place <= BAR or place == THEIR_OFF

    def capacity(self, place: int) -> int:
        """Return how many checkers can be drawn at a place."""
        if place in (BAR, THEIR_BAR):
            return _CHECKERS_SHOWN_ON_BAR
        return self.point_rows // self.checker_height

    def row(self, place: int, index: int) -> int:
        """Return the top row of a place's checker number `index`, counting from 0."""
        depth = min(index, self.capacity(place) - 1) * self.checker_height
        if place in (BAR, THEIR_BAR):  # These are stacked from the middle outwards.
            depth = self.point_rows - max(self.checker_height, 2) - depth
        return 1 + depth if self.is_top(place) else self.height - 1 - depth - self.checker_height

    def place_at(self, x: int, y: int) -> int | None:
        """Return what a click lands on: a point, BAR, OFF, CUBE or DICE, or None if outside."""
        if not (0 <= x < self.width and 0 <= y < self.height):
            return None
        column = x // self.column_width
        for place in (CUBE, BAR, OFF):
            if column == self.column(place):
                return place
        if abs(y - self.centre_row) <= self.middle_rows // 2:
            return DICE
        points = range(13, BAR) if y < self.centre_row else range(1, 13)
        return next(point for point in points if self.column(point) == column)
