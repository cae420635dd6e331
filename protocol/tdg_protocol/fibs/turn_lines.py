"""A fast way to write rolls and plays, which are nearly all that a busy server says.

The text is the same as `write_event` and `write_board` give, and a test holds it to that.
"""

from functools import lru_cache

from tdg_engine.rules import BAR, OFF, Match, Play, Roll
from tdg_protocol.fibs import events
from tdg_protocol.fibs.board import Colour, write_board
from tdg_protocol.fibs.line_format import write_hops
from tdg_protocol.fibs.text import YOU
from tdg_protocol.fibs.wire import write_event

ROLL_OR_DOUBLE = f"{write_event(events.RollOrDouble())}\r\n"
_PLEASE_MOVE = [f"{write_event(events.PleaseMove(count))}\r\n" for count in range(5)]
_POINTS = range(BAR + 1)
# A negative count is looked up from the end.
_COUNTS = [str(count) for count in (*range(16), *range(-15, 0))]
# By colour, then by the source and the target in the mover's numbering.
_HOPS = {
    int(colour): [
        [f" {write_hops(colour.renumber([(source, target)]))}" for target in _POINTS]
        for source in _POINTS
    ]
    for colour in Colour
}
# By the two dice: the roller's line, what follows the roller's name for the other, and two fields.
_ROLLS = {
    first: {
        second: (
            f"{write_event(events.Rolled(YOU, Roll(first, second)))}\r\n",
            f"{write_event(events.Rolled('', Roll(first, second)))}\r\n",
            f"{first}:{second}",
        )
        for second in range(1, 7)
    }
    for first in range(1, 7)
}
_CELL_FIELDS = slice(6, 32)
# The names and the score, the cube and the colour, and the rules.
_FIXED_FIELDS = (slice(0, 6), slice(37, 45), slice(50, None))


class TurnLines:
    """This class follows a game through its rolls and plays, and keeps its board lines in parts.

    Each method returns the text for the player who acts and for the opponent, boards included.
    Anything else, such as a double or the end of the game, calls for a new `TurnLines`.
    """

    __slots__ = ("_cells", "_checkers", "_counts", "_fixed", "_signs", "match")

    def __init__(self, match: Match, players: tuple[str, str], first_colour: Colour) -> None:
        self.match, colours = match, (first_colour, first_colour.other)
        self._signs = tuple(map(int, colours))
        boards = [
            write_board(match, seat, YOU, players[1 - seat], colours[seat]).split(":")
            for seat in (0, 1)
        ]
        self._fixed = tuple(map(_fixed_parts, players, boards))
        self._cells = [_COUNTS[int(count)] for count in boards[0][_CELL_FIELDS]]
        self._note_position(match)

    def rolled(self, after: Match, to_move: int) -> tuple[str, str]:
        """Return the text for a roll that is not blocked, and asks to play `to_move` dice."""
        self.match, roll, seat = after, after.roll, after.turn
        assert roll
        own_line, others_line, dice = _ROLLS[roll.first][roll.second]
        name, start, cube, rules = self._fixed[seat]
        _, others_start, others_cube, _ = self._fixed[1 - seat]
        checkers, (counts, others_counts) = self._checkers, self._counts
        return (
            f"{own_line}{start}{checkers}{dice}:0:0{cube}{counts}{_COUNTS[to_move]}{rules}"
            f"{_PLEASE_MOVE[to_move]}",
            f"{name}{others_line}{others_start}{checkers}0:0:{dice}{others_cube}{others_counts}0"
            f"{rules}",
        )

    def moved(self, play: Play, after: Match) -> tuple[str, str]:
        """Return the text for a play that moves something, and does not end the game."""
        self.match, seat = after, 1 - after.turn
        sign, cells, mine = self._signs[seat], self._cells, play.result.mine
        words, hops = _HOPS[sign], ""
        # The cells run from X's bar to O's, so the mover's OFF falls on the opponent's bar.
        off = 0 if sign > 0 else BAR
        for source, target, _ in play.steps:
            hops += words[source][target]
            cells[off + sign * source] = _COUNTS[sign * mine[source]]
            cells[off + sign * target] = _COUNTS[sign * mine[target]]
        cells[off] = _COUNTS[-sign * play.result.theirs[BAR]]
        checkers, (others_counts, counts) = self._note_position(after)
        name, start, cube, rules = self._fixed[seat]
        _, others_start, others_cube, _ = self._fixed[1 - seat]
        return (
            f"{start}{checkers}0:0:0:0{cube}{counts}0{rules}",
            f"{name} moves{hops} .\r\n"
            f"{others_start}{checkers}0:0:0:0{others_cube}{others_counts}0{rules}",
        )

    def _note_position(self, match: Match) -> tuple[str, tuple[str, str]]:
        """Keep and return two parts of a board line: the cells with the turn, and the counts.

        The counts are of the checkers off and on the bar: for the player on turn, then the other.
        """
        mine, theirs = match.position.mine, match.position.theirs
        self._checkers = f"{':'.join(self._cells)}:{_COUNTS[self._signs[match.turn]]}:"
        self._counts = _off_and_bar(mine[OFF], theirs[OFF], mine[BAR], theirs[BAR])
        return self._checkers, self._counts


@lru_cache(maxsize=4096)
def _off_and_bar(my_off: int, their_off: int, my_bar: int, their_bar: int) -> tuple[str, str]:
    return (
        f"{my_off}:{their_off}:{my_bar}:{their_bar}:",
        f"{their_off}:{my_off}:{their_bar}:{my_bar}:",
    )


def _fixed_parts(name: str, fields: list[str]) -> tuple[str, str, str, str]:
    """Return a player's name, and the parts of their board line that no roll or play changes."""
    start, cube, rules = (":".join(fields[part]) for part in _FIXED_FIELDS)
    return name, f"{start}:", f":{cube}:", f":{rules}\r\n"
