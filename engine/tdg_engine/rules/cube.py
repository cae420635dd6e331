"""The doubling cube, and a position together with everything that is at stake in it."""

from dataclasses import dataclass, field, replace
from enum import Enum

from tdg_engine.rules.position import Position

# The largest value that a GNU Match ID can hold.
MAX_CUBE = 2**15


class Owner(Enum):
    CENTRE = "centre"
    ME = "me"
    OPPONENT = "opponent"


class Answer(Enum):
    """What a player says to a double."""

    TAKE = "take"
    DROP = "drop"
    BEAVER = "beaver"


_OTHER_OWNER = {Owner.CENTRE: Owner.CENTRE, Owner.ME: Owner.OPPONENT, Owner.OPPONENT: Owner.ME}


@dataclass(frozen=True, slots=True)
class MatchView:
    """A game as one player sees it: all that an agent needs in order to decide.

    The defaults are a money game with a centred cube. While a double waits for its answer, the
    cube is as it was before, and the doubler is on roll.
    """

    position: Position = field(default_factory=Position.start)
    on_roll: bool = True
    cube: int = 1
    owner: Owner = Owner.CENTRE
    length: int = 0  # 0 is money
    score: tuple[int, int] = (0, 0)  # mine first
    crawford: bool = False  # this game is the Crawford game
    jacoby: bool = False
    beavers: bool = False
    cubeless: bool = False

    @property
    def away(self) -> tuple[int, int]:
        """The points that each side still needs in a match, mine first."""
        return self.length - self.score[0], self.length - self.score[1]

    @property
    def may_double(self) -> bool:
        """Whether the rules let me turn the cube on my turn, however pointless that may be."""
        return (
            self.owner is not Owner.OPPONENT
            and not (self.cubeless or self.crawford or self.length == 1)
            and self.cube < MAX_CUBE
        )

    def flipped(self) -> "MatchView":
        """The same moment, seen by the other player."""
        return replace(
            self,
            position=self.position.flipped(),
            on_roll=not self.on_roll,
            owner=_OTHER_OWNER[self.owner],
            score=(self.score[1], self.score[0]),
        )
