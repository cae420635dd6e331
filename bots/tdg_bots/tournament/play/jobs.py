"""What a worker is asked to do, and what it answers."""

from typing import TYPE_CHECKING, NamedTuple, Protocol

from msgspec import Struct

from tdg_bots.tournament.entrants.entrant import Entrant
from tdg_bots.tournament.schedule.batches import Batch
from tdg_bots.tournament.schedule.match_result import Fault, MatchResult
from tdg_bots.tournament.schedule.plan import Plan

if TYPE_CHECKING:
    from tdg_protocol import Address

INSIDE = "TDG_TOURNAMENT_WORKER"  # set in the environment of a process that loads agents


class Server(NamedTuple):
    """A server to play through, and whether it lets us seed its dice."""

    address: "Address"
    is_seeded: bool


class LoadJob(NamedTuple):
    """Load the entrant with this number, and answer with its `AgentFacts`."""

    number: int
    entrant: Entrant


class PlayJob(NamedTuple):
    """Play a batch, and answer with lists of results as they come."""

    plan: Plan
    batch: Batch
    entrants: tuple[Entrant, Entrant]
    server: Server | None = None


class AgentFacts(Struct):
    """The parts of an `Entrant` that only loading its agent can tell."""

    files: dict[str, str]
    has_cube: bool
    answers_doubles: bool


class Players(Protocol):
    """Something that does jobs: a set of worker processes, or this process itself."""

    def load(self, job: LoadJob) -> AgentFacts:
        """Load an agent, or raise `InputError` with the reason why that failed."""

    def play(self, job: PlayJob) -> list[MatchResult]:
        """Return the results of all the matches of a batch."""

    def close(self) -> None:
        """End all the agents."""


class ForfeitError(Exception):
    """The pairing's first agent (side 0) or its second (side 1) has lost the match by a fault."""

    def __init__(self, side: int, reason: str, fault: Fault | None = None) -> None:
        super().__init__(reason)
        self.side, self.reason, self.fault = side, reason, fault or Fault()
