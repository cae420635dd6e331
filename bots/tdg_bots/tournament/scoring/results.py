"""What a tournament returns. Every error is half the width of a 95% interval."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from tdg_bots.tournament.scoring.tables import summary

_ONLY_IF_SET = ("score", "pr", "pr_error", "round", "rounds", "worst_errors")


@dataclass(frozen=True)
class Standing:
    """One agent's results against all its opponents."""

    agent: str
    matches: int
    wins: int
    elo: float
    elo_error: float
    forfeits: int
    adjusted: float | None = None  # as in a `Pairing`, averaged over the agent's matches
    adjusted_error: float | None = None
    score: float | None = None  # in a Swiss or a knockout: the rounds won, and half of those drawn
    pr: float | None = None  # the performance rating: 500 times the equity lost per decision
    pr_error: float | None = None


@dataclass(frozen=True)
class Pairing:
    """The first agent's results against the second. `ppg` is its net points per game.

    `adjusted` is its share of the matches, or for money its `ppg`, with the luck taken out.
    """

    first: str
    second: str
    matches: int
    wins: int
    games: int
    ppg: float
    ppg_error: float
    win_rate: float
    win_rate_error: float
    adjusted: float | None
    adjusted_error: float | None
    round: int | None = None  # of a Swiss or a knockout, from 1


@dataclass(frozen=True)
class Forfeit:
    """A match that an agent lost by a fault, and what it was asked then, if that is known."""

    agent: str
    opponent: str
    match: int  # from 1, within the pairing
    reason: str
    position: str = ""  # GNU Backgammon's position ID and match ID
    roll: str = ""


@dataclass(frozen=True)
class Sprt:
    """The state of a sequential test of whether the first agent leads by `elo0` or by `elo1`."""

    elo0: float
    elo1: float
    llr: float
    bound: float
    accepted: str | None  # "elo0" or "elo1"


@dataclass(frozen=True)
class PlayedRound:
    """Who met whom in one round of a Swiss or a knockout, and who sat it out."""

    pairs: list[list[str]]
    bye: str | None


@dataclass(frozen=True)
class WorstError:
    """One of an agent's costliest decisions. `tdg-engine hint` takes its `position`."""

    agent: str
    opponent: str
    match: int
    loss: float  # in equity
    position: str
    roll: str  # empty for a cube decision
    made: str
    best: str


@dataclass(frozen=True)
class DecisionTime:
    """How long an agent took for a decision, in seconds."""

    agent: str
    decisions: int
    mean: float
    longest: float


@dataclass(frozen=True)
class Results:
    """A tournament's results, which print as tables.

    `standings` are best first, and `pairings` are in the order in which they were made.
    """

    standings: list[Standing]
    pairings: list[Pairing]
    forfeits: list[Forfeit]
    sprt: Sprt | None
    length: int
    cubeless: bool
    seed: int
    played: int
    planned: int
    finished: bool
    folder: Path | None = field(default=None, compare=False)
    format: str = "round-robin"
    rounds: list[PlayedRound] | None = None
    worst_errors: list[WorstError] | None = None
    notes: list[str] = field(default_factory=list)  # whatever a reader of the figures should know
    times: list[DecisionTime] = field(default_factory=list, compare=False)

    def to_json(self) -> dict[str, Any]:
        """Return what `--json` prints: all but `folder` and `times`, which no seed repeats."""
        content = asdict(self, dict_factory=_without_unset)
        del content["folder"], content["times"]
        return content

    def __str__(self) -> str:
        return "\n".join(summary(self.to_json()))

    def _repr_pretty_(self, printer: Any, is_circular: bool) -> None:
        """Show the tables in a notebook, which calls this for a cell's last value."""
        printer.text(str(self))


def _without_unset(items: list[tuple[str, Any]]) -> dict[str, Any]:
    return {key: value for key, value in items if value is not None or key not in _ONLY_IF_SET}
