"""The boardstyle 3 line, and the absolute point numbers that it shares with moves."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from tdg_engine.errors import InputError, quoted
from tdg_engine.rules import BAR, OFF, Match, MatchView, Owner, Phase, Position, Roll
from tdg_engine.rules.plays import playable_dice
from tdg_protocol.text import YOU

# One (source, target) per die. Points 1 to 24 are absolute; BAR and OFF serve both colours.
Hops = tuple[tuple[int, int], ...]

# The last field is one digit, which tells where a board ends when FIBS glues a line to it.
BOARD_PATTERN = r"board:[^:\s]+:[^:\s]+(?::-?[0-9]{1,10}){49}:[0-9]"
_BOARD = re.compile(BOARD_PATTERN)
_UNLIMITED = 9999
_NO_CRAWFORD_RULE = 3
_CUBE_ACCESS = {Owner.CENTRE: "1:1", Owner.ME: "1:0", Owner.OPPONENT: "0:1"}


class Colour(IntEnum):
    """O moves from 24 to 1, as every player does in the rules; X moves from 1 to 24."""

    O = 1  # noqa: E741
    X = -1

    @property
    def other(self) -> "Colour":
        return Colour.X if self is Colour.O else Colour.O

    def renumber(self, steps: Iterable[Sequence[int]]) -> Hops:
        """This colour's steps, from the mover's numbering to the wire's, or back."""
        if self is Colour.O:
            return tuple([(step[0], step[1]) for step in steps])
        return tuple([(_MIRROR[step[0]], _MIRROR[step[1]]) for step in steps])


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
        view, roll, colour = self.view, self.roll, int(self.colour)
        mine, theirs = view.position.mine, view.position.theirs
        cells = _cells(mine, theirs) if colour == 1 else _cells(theirs, mine)
        turn = (colour if view.on_roll else -colour) if self.in_game else 0
        dice, to_move = "0:0:0:0", 0
        if roll and view.on_roll:
            dice = f"{roll.first}:{roll.second}:0:0"
            to_move = checkers_to_move(view.position, roll)
        elif roll:
            dice = f"0:0:{roll.first}:{roll.second}"
        access = "0:0" if self.doubled else _CUBE_ACCESS[view.owner]
        one_away = view.length > 1 and view.length - 1 in view.score
        rule_off = one_away and not (view.crawford or self.post_crawford)
        return (
            f"board:{self.player}:{self.opponent}:{view.length or _UNLIMITED}"
            f":{view.score[0]}:{view.score[1]}:{cells}:{turn}:{dice}:{view.cube}:{access}"
            f":{self.must_answer_double:d}:{'1:-1:0:25' if colour == 1 else '-1:1:25:0'}"
            f":{mine[OFF]}:{theirs[OFF]}:{mine[BAR]}:{theirs[BAR]}:{to_move}"
            f":{_NO_CRAWFORD_RULE * rule_off}:{self.post_crawford:d}:{self.redoubles}"
        )

    @classmethod
    def parse(cls, line: str) -> "Board":
        """Raises `InputError` unless `line` is one whole board of a possible position."""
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


@lru_cache(maxsize=64)
def checkers_to_move(position: Position, roll: Roll) -> int:
    return playable_dice(position, roll.dice)


# A position is sent to both players after a move and again after the next roll.
@lru_cache(maxsize=4096)
def _cells(o: tuple[int, ...], x: tuple[int, ...]) -> str:
    points = [_COUNTS[ours - others] for ours, others in zip(o[1:BAR], x[24:0:-1], strict=True)]
    return f"{-x[BAR]}:{':'.join(points)}:{o[BAR]}"


_COUNTS = {count: str(count) for count in range(-15, 16)}


def _owner(field: list[int], doubled: bool, on_roll: bool) -> Owner:
    if doubled:
        return Owner.CENTRE if field[37] == 1 else Owner.ME if on_roll else Owner.OPPONENT
    if field[38] and field[39]:
        return Owner.CENTRE
    return Owner.ME if field[38] else Owner.OPPONENT
