"""A tournament between a server's members, as the server keeps it and as a client is told it."""

from dataclasses import dataclass

from tdg_protocol.fibs.terms import Terms

FORMATS = ("knockout", "swiss", "round-robin")
# A tournament takes entries while it is open. The last two statuses are final.
OPEN, RUNNING, FINISHED, CANCELLED = "open", "running", "finished", "cancelled"


@dataclass(frozen=True, slots=True)
class TourneyMatch:
    """One pairing of a round. A bye has no `second`, and is won by `first` at once."""

    first: str
    second: str
    match: int = 0  # its number on the server
    is_over: bool = False
    winner: str = ""  # empty until it is over, and if neither player came
    score: tuple[int, int] = (0, 0)
    forfeited: bool = False


@dataclass(frozen=True, slots=True)
class Tourney:
    """A tournament's settings, its entrants, and the rounds that have been paired so far."""

    id: int
    name: str
    format: str  # one of FORMATS
    terms: Terms
    starts: int  # Unix time; 0 if the director starts it
    director: str
    wait: int  # seconds for which a match waits for an absent player
    pause: int  # seconds between one round's end and the next one's matches
    planned_rounds: int = 0  # 0 until it starts, unless the director chose a number
    status: str = OPEN
    entrants: tuple[str, ...] = ()  # once it has started, by rating from the best down
    withdrawn: tuple[str, ...] = ()  # entrants who left after the start
    rounds: tuple[tuple[TourneyMatch, ...], ...] = ()
    winner: str = ""

    @property
    def is_over(self) -> bool:
        return self.status in (FINISHED, CANCELLED)


@dataclass(frozen=True, slots=True)
class Standing:
    """An entrant's row in a tournament's table. A bye counts as a win."""

    rank: int
    name: str
    wins: int
    losses: int
    withdrawn: bool


@dataclass(frozen=True, slots=True)
class TourneySummary:
    """A row in the list of tournaments."""

    id: int
    name: str
    format: str
    terms: Terms
    starts: int
    status: str
    entrants: int
    entered: bool  # whether the receiver is an entrant, and has not withdrawn
    winner: str
