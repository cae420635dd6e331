"""The boardstyle 3 line, and the absolute point numbers that it shares with moves."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from itertools import compress
from operator import itemgetter, sub

from tdg_engine.rules import BAR, OFF, Match, MatchView, Owner, Phase, Position, Roll, Rules
from tdg_engine.rules.plays import playable_dice
from tdg_engine.runtime.errors import InputError, quoted
from tdg_protocol.fibs.text import YOU

# One (source, target) per die. Points 1 to 24 are absolute; BAR and OFF serve both colours.
Hops = tuple[tuple[int, int], ...]

# The last field is one digit, which tells where a board ends when FIBS glues a line to it.
BOARD_PATTERN = r"board:[^:\s]+:[^:\s]+(?::-?[0-9]{1,10}){49}:[0-9]"
_BOARD = re.compile(BOARD_PATTERN)
_UNLIMITED = 9999
_NO_CRAWFORD_RULE = 3
_SEATS = {Owner.CENTRE: None, Owner.ME: 0, Owner.OPPONENT: 1}
_DOUBLED, _BETWEEN_GAMES = Phase.DOUBLED, (Phase.OPENING, Phase.OVER)


class Colour(IntEnum):
    """A player's colour. O moves from 24 to 1, as in the rules, and X from 1 to 24."""

    O = 1  # noqa: E741
    X = -1

    @property
    def other(self) -> "Colour":
        return _X if self is _O else _O

    def renumber(self, steps: Iterable[Sequence[int]]) -> Hops:
        """Turn this colour's steps from the mover's numbering into the wire's, or back."""
        if self is _O:
            return tuple(map(_SOURCE_AND_TARGET, steps))
        return tuple([(_MIRROR[step[0]], _MIRROR[step[1]]) for step in steps])


_O, _X = Colour.O, Colour.X  # Looking a member up takes as long as a call.
_POINTS_FROM_THE_BACK = tuple(range(BAR, OFF, -1))
_SOURCE_AND_TARGET = itemgetter(0, 1)
_MIRROR = (OFF, *range(24, 0, -1), BAR)


@dataclass(frozen=True, slots=True)
class Board:
    """A game as `player` sees it: the receiver (YOU), or the player whom it watches.

    The line cannot say that a game is cubeless or uses the Jacoby rule, nor show a resignation.
    """

    player: str
    opponent: str
    view: MatchView
    colour: Colour = Colour.O
    roll: Roll | None = None  # thrown by whoever is on roll, and not yet played
    doubled: bool = False  # whoever is on roll has doubled, and waits for the answer
    in_game: bool = True
    post_crawford: bool = False
    redoubles: int = 0

    @classmethod
    def from_match(
        cls, match: Match, seat: int, player: str, opponent: str, colour: Colour
    ) -> "Board":
        """Return the board of a match as the player in `seat` sees it."""
        doubled = match.phase is Phase.DOUBLED
        view = match.view(seat)
        if doubled and match.redoubled % 2:
            view = MatchView(view.position, not view.on_roll, view.cube, view.owner, 0, view.score)
        in_game = match.phase not in (Phase.OPENING, Phase.OVER)
        redoubles = 0 if match.rules.length else min(match.rules.redoubles - match.redoubled, 9)
        return cls(
            player, opponent, view, colour, match.roll, doubled, in_game, match.post_crawford,
            redoubles,
        )  # fmt: skip

    @property
    def is_mine(self) -> bool:
        """Whether the receiver plays in this game."""
        return self.player == YOU

    @property
    def must_move(self) -> bool:
        """Whether `player` has dice, though they may be blocked."""
        return self.view.on_roll and self.roll is not None

    @property
    def must_answer_double(self) -> bool:
        return self.doubled and not self.view.on_roll

    def __str__(self) -> str:
        view = self.view
        one_away = view.length - 1 in view.score
        phase = Phase.MOVING if self.roll else Phase.ROLLING
        if self.doubled:
            phase = Phase.DOUBLED
        match = Match(
            Rules(
                view.length,
                view.crawford or self.post_crawford or not one_away,
                redoubles=self.redoubles,
            ),
            view.score,
            phase if self.in_game else Phase.OPENING,
            0 if view.on_roll else 1,
            view.position if view.on_roll else view.position.flipped(),
            self.roll,
            view.cube,
            _SEATS[view.owner],
            post_crawford=self.post_crawford,
        )
        return write_board(match, 0, self.player, self.opponent, self.colour)

    @classmethod
    def parse(cls, line: str) -> "Board":
        """Read a board line. Raises `InputError` unless it is whole and its position possible."""
        if not _BOARD.fullmatch(line):
            raise InputError(f"cannot read {quoted(line)} as a board")
        words = line.split(":")
        field = [0, 0, 0, *map(int, words[3:])]
        colour = Colour.O if field[41] > 0 else Colour.X
        cells = field[6:32]
        o = [count if count > 0 else 0 for count in cells[1:]]
        x = [-count if count < 0 else 0 for count in cells[24::-1]]
        position = Position.from_counts(*((o, x) if colour is Colour.O else (x, o)))
        doubled = bool(field[40]) or not (field[38] or field[39])
        # Servers disagree on whose turn it is during a double, so only field 40 counts then.
        on_roll = not field[40] if doubled else field[32] == colour
        first, second = field[33:35] if on_roll else field[35:37]
        length = 0 if field[3] == _UNLIMITED else field[3]
        score = (field[4], field[5])
        view = MatchView(
            position,
            on_roll,
            field[37],
            _owner(field, doubled, on_roll),
            length,
            score,
            crawford=length > 1 and length - 1 in score and not (field[50] or field[51]),
            beavers=not length and field[52] > 0,
        )
        roll = Roll(first, second) if first else None
        return cls(
            words[1], words[2], view, colour, roll, doubled, field[32] != 0, bool(field[51]),
            field[52],
        )  # fmt: skip


def write_board(match: Match, seat: int, player: str, opponent: str, colour: Colour) -> str:
    """Return the board line for `seat`. It builds no `Board`, which would be slower."""
    rules, roll, position, score = match.rules, match.roll, match.position, match.score
    on_roll = seat == match.turn
    mine, theirs = (position.mine, position.theirs) if on_roll else (position.theirs, position.mine)
    owner = match.cube_owner
    cube_access = "1:1:0"
    if owner is not None:
        cube_access = "1:0:0" if owner == seat else "0:1:0"
    if match.phase is _DOUBLED:
        if match.redoubled % 2:  # the turn shown is the last doubler's
            on_roll = not on_roll
        cube_access = "0:0:0" if on_roll else "0:0:1"
    if colour is _O:
        cells, turn, way = _cells(mine, theirs), "1" if on_roll else "-1", "1:-1:0:25"
    else:
        cells, turn, way = _cells(theirs, mine), "-1" if on_roll else "1", "-1:1:25:0"
    dice, to_move = "0:0:0:0", 0
    if roll is None:
        turn = "0" if match.phase in _BETWEEN_GAMES else turn
    elif on_roll:
        dice, to_move = f"{roll.first}:{roll.second}:0:0", checkers_to_move(position, roll)
    else:
        dice = f"0:0:{roll.first}:{roll.second}"
    if not rules.length:
        ending = f"0:0:{min(rules.redoubles - match.redoubled, 9)}"
    elif not rules.crawford and rules.length > 1 and rules.length - 1 in score:
        ending = f"{_NO_CRAWFORD_RULE}:0:0"
    else:
        ending = "0:1:0" if match.post_crawford else "0:0:0"
    return (
        f"board:{player}:{opponent}:{rules.length or _UNLIMITED}:{score[seat]}:{score[1 - seat]}"
        f":{cells}:{turn}:{dice}:{match.cube}:{cube_access}:{way}"
        f":{mine[OFF]}:{theirs[OFF]}:{mine[BAR]}:{theirs[BAR]}:{to_move}:{ending}"
    )


def checkers_to_move(position: Position, roll: Roll) -> int:
    """Return how many dice must be played.

    The answer is that of `playable_dice`, but it comes quickly in the usual case, where enough
    checkers have an open point to go to.
    """
    mine, theirs, first, second = position.mine, position.theirs, roll.first, roll.second
    if mine[BAR]:
        return _playable_dice(mine, theirs, roll.dice)
    by_first = by_second = by_either = 0
    for point in compress(_POINTS_FROM_THE_BACK, reversed(mine)):
        count, facing = mine[point], BAR - point
        if point > first and theirs[facing + first] < 2:
            by_first += count
            if point > second and theirs[facing + second] < 2:
                by_second += count
        elif point > second and theirs[facing + second] < 2:
            by_second += count
        else:
            continue
        by_either += count
        if by_first and by_second and by_either >= (needed := 4 if first == second else 2):
            return needed
    return _playable_dice(mine, theirs, roll.dice)


# This may be asked three times for a roll: to see if it is blocked, for the board and the prompt.
@lru_cache(maxsize=4096)
def _playable_dice(mine: tuple[int, ...], theirs: tuple[int, ...], dice: tuple[int, ...]) -> int:
    return playable_dice(Position(mine, theirs), dice)


# A position is sent to both players after a move, and again after the next roll.
@lru_cache(maxsize=4096)
def _cells(o: tuple[int, ...], x: tuple[int, ...]) -> str:
    points = map(_COUNTS.__getitem__, map(sub, o[1:BAR], x[24:0:-1]))
    return f"{-x[BAR]}:{':'.join(points)}:{o[BAR]}"


_COUNTS = {count: str(count) for count in range(-15, 16)}


def _owner(field: list[int], doubled: bool, on_roll: bool) -> Owner:
    if doubled:
        if field[37] == 1:
            return Owner.CENTRE
        return Owner.ME if on_roll else Owner.OPPONENT
    if field[38] and field[39]:
        return Owner.CENTRE
    return Owner.ME if field[38] else Owner.OPPONENT
