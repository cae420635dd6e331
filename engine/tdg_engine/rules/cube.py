"""The doubling cube, and a position together with everything that is at stake in it."""

from dataclasses import dataclass, field, replace
from enum import Enum

from tdg_engine.rules.dice import Roll
from tdg_engine.rules.position import Position
from tdg_engine.runtime.errors import InputError

# The largest value that a GNU Match ID can hold.
MAX_CUBE = 2**15

_CUBE_VALUES = frozenset(2**power for power in range(MAX_CUBE.bit_length()))


class Owner(Enum):
    """The owner of the cube is the only player who may double. In the centre, either may."""

    CENTRE = "centre"
    ME = "me"
    OPPONENT = "opponent"


class Answer(Enum):
    """An answer is what a player says to a double."""

    TAKE = "take"
    DROP = "drop"
    BEAVER = "beaver"


class ImpossibleViewError(InputError):
    """No game in progress can have this cube, score or board."""


_OTHER_OWNER = {Owner.CENTRE: Owner.CENTRE, Owner.ME: Owner.OPPONENT, Owner.OPPONENT: Owner.ME}


@dataclass(frozen=True, slots=True)
class MatchView:
    """A view is a game as one player sees it, with all that an agent needs in order to decide.

    The defaults are a money game with a centred cube. While a double waits for its answer, the
    cube is as it was before, and the doubler is on roll. The constructor checks nothing;
    `validate` does. A view prints as a board, and a notebook shows it as a picture.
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
    max_cube: int = MAX_CUBE  # the highest value that the cube may be turned to

    @classmethod
    def from_id(cls, text: str) -> "MatchView":
        """Return the view of the player on roll, from GNU IDs, an XGID or text that holds them.

        Any dice in the text are left out; `parse_id` gives them too.
        """
        from tdg_engine.formats.position_text import parse_id

        return parse_id(text).view

    def gnu_id(self, roll: Roll | None = None) -> str:
        """Return GNU Backgammon's `PositionID:MatchID` for this view."""
        from tdg_engine.formats.identifiers import gnu_id

        return gnu_id(self, roll)

    def xgid(self, roll: Roll | None = None) -> str:
        """Return eXtreme Gammon's identifier for this view."""
        from tdg_engine.formats.identifiers import xgid

        return xgid(self, roll)

    @property
    def away(self) -> tuple[int, int]:
        """Return the points that each side still needs in a match, mine first."""
        return self.length - self.score[0], self.length - self.score[1]

    @property
    def has_cube(self) -> bool:
        """Return whether this game is played with the cube at all."""
        return not (self.cubeless or self.crawford or self.length == 1)

    @property
    def may_double(self) -> bool:
        """Return whether the rules let me turn the cube on my turn, however pointless that is."""
        return self.has_cube and self.owner is not Owner.OPPONENT and self.cube < self.max_cube

    def flipped(self) -> "MatchView":
        """Return the same moment as the other player sees it."""
        return replace(
            self,
            position=self.position.flipped(),
            on_roll=not self.on_roll,
            owner=_OTHER_OWNER[self.owner],
            score=(self.score[1], self.score[0]),
        )

    def validate(self) -> None:
        """Raise an `InputError` that names the cause, unless this is a game in progress."""
        self.position.validate()
        if self.position.is_over:
            raise ImpossibleViewError(
                "the game is over in that position: one side has borne off every checker"
            )
        self.validate_stakes()

    def validate_stakes(self) -> None:
        """Raise `ImpossibleViewError` unless the cube and the score are possible."""
        length, (mine, theirs) = self.length, self.score
        if self.cube not in _CUBE_VALUES:
            cause = f"the cube is a power of two no higher than {MAX_CUBE}, not {self.cube}"
        elif self.max_cube not in _CUBE_VALUES:
            cause = f"the cube's limit is a power of two up to {MAX_CUBE}, not {self.max_cube}"
        elif not isinstance(self.owner, Owner):
            cause = f"the cube's owner is an Owner, such as Owner.ME, not {self.owner!r}"
        elif length < 0:
            cause = f"a match's length is 1 or more, or 0 for money, not {length}"
        elif not length:
            return
        elif mine < 0 or theirs < 0:
            cause = f"a match cannot stand at {mine} to {theirs}"
        elif mine >= length or theirs >= length:
            cause = f"at {mine}-{theirs}, a match to {length} is already over"
        elif self.crawford and 1 not in self.away:
            cause = "in the Crawford game one side must need exactly one point"
        else:
            return
        raise ImpossibleViewError(cause)

    def __str__(self) -> str:
        """Return the board as lines of text, with the score and the cube beside it."""
        from tdg_engine.formats.text_board import draw_view

        return draw_view(self)

    def _repr_svg_(self) -> str:
        """Return the picture that a notebook shows."""
        from tdg_engine.formats.diagram import diagram

        return diagram(self)
