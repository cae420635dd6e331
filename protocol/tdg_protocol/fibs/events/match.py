"""The events of a match that you play or watch, in the order in which they can come."""

from dataclasses import dataclass

from tdg_engine.rules import Roll
from tdg_protocol.fibs.board import Hops
from tdg_protocol.fibs.events.base import Event
from tdg_protocol.fibs.events.lobby import Departure


@dataclass(frozen=True, slots=True)
class MatchStarted(Event):
    """Your match starts or resumes."""

    opponent: str
    length: int | None  # None: resumed, and `ResumedTurn` and the rest follow
    you_joined: bool


@dataclass(frozen=True, slots=True)
class ResumedTurn(Event):
    """The name of the player on turn in a resumed match."""

    name: str


@dataclass(frozen=True, slots=True)
class ResumedLength(Event):
    """The length of a resumed match."""

    length: int


@dataclass(frozen=True, slots=True)
class ResumedPoints(Event):
    """One player's score in a resumed match."""

    name: str
    points: int


@dataclass(frozen=True, slots=True)
class GameStarted(Event):
    """A new game of the match begins."""

    opponent: str


@dataclass(frozen=True, slots=True)
class OpeningRolled(Event):
    """Each player has thrown one die for the first move."""

    player: str
    die: int
    opponent: str
    opponent_die: int


@dataclass(frozen=True, slots=True)
class AutomaticDouble(Event):
    """A tied opening roll has turned the cube."""

    value: int


@dataclass(frozen=True, slots=True)
class FirstMove(Event):
    """A player has won the opening roll, and plays its two dice."""

    player: str


@dataclass(frozen=True, slots=True)
class RollOrDouble(Event):
    """The server asks you to roll or double."""


@dataclass(frozen=True, slots=True)
class Rolled(Event):
    """A player has rolled."""

    player: str
    roll: Roll


@dataclass(frozen=True, slots=True)
class PleaseMove(Event):
    """The server asks you to play so many dice."""

    pieces: int


@dataclass(frozen=True, slots=True)
class CannotMove(Event):
    """A player's roll is blocked, and the server passes the turn by itself."""

    player: str


@dataclass(frozen=True, slots=True)
class OnlyMove(Event):
    """The server has made a forced move for a player who has `automove` on."""

    hops: Hops


@dataclass(frozen=True, slots=True)
class BoreOff(Event):
    """The server has borne checkers off for a player, from these points."""

    sources: tuple[int, ...]
    greedy: bool  # or else by the `off` command


@dataclass(frozen=True, slots=True)
class Moved(Event):
    """Another player has moved. `Colour.renumber` gives the hops in the mover's numbering."""

    player: str
    hops: Hops


@dataclass(frozen=True, slots=True)
class Doubled(Event):
    """A player has doubled. `answerer` is YOU if you must answer; a watcher is not told it."""

    player: str
    answerer: str = ""
    may_redouble: bool = False


@dataclass(frozen=True, slots=True)
class Redoubled(Event):
    """A player has taken a double and at once doubled again.

    `value` is what you took if you redoubled, and what is offered if you must answer.
    """

    player: str
    value: int = 0
    may_redouble: bool = False


@dataclass(frozen=True, slots=True)
class AnswerAwaited(Event):
    """Your instant redouble waits for the opponent's answer."""

    opponent: str
    may_redouble: bool = False


@dataclass(frozen=True, slots=True)
class Took(Event):
    """A player has taken a double."""

    player: str
    value: int = 0  # a watcher is not told it
    redouble: bool = False


@dataclass(frozen=True, slots=True)
class Dropped(Event):
    """A player has dropped a double, which ends the game."""

    player: str
    winner: str
    points: int


@dataclass(frozen=True, slots=True)
class ResignationOffered(Event):
    """A player offers to resign."""

    player: str
    winner: str
    points: int


@dataclass(frozen=True, slots=True)
class ResignationAccepted(Event):
    """A resignation has been accepted, which ends the game."""

    winner: str
    points: int


@dataclass(frozen=True, slots=True)
class ResignationRejected(Event):
    """A player has refused a resignation, and the game goes on."""

    player: str


@dataclass(frozen=True, slots=True)
class GameWon(Event):
    """A player has borne off. A game can also end with `Dropped` or `ResignationAccepted`."""

    winner: str
    points: int
    you_lost: bool = False


@dataclass(frozen=True, slots=True)
class Score(Event):
    """The score of the match, after a game."""

    length: int
    name: str
    points: int
    opponent: str
    opponent_points: int


@dataclass(frozen=True, slots=True)
class JoinOrLeave(Event):
    """The server asks for `Join()` before it starts the next game."""


@dataclass(frozen=True, slots=True)
class MatchWon(Event):
    """The match that you play or watch is over."""

    winner: str
    length: int
    score: tuple[int, int]  # winner first


@dataclass(frozen=True, slots=True)
class MatchSaved(Event):
    """Your match was interrupted by `player`."""

    player: str
    departure: Departure
