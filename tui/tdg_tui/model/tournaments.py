"""What the client knows of a server's tournaments, and the words that it has for them."""

import math

from tdg_protocol import Problem
from tdg_protocol.fibs.extensions import TourneyInfo, TourneyList
from tdg_protocol.fibs.tourneys import (
    CANCELLED,
    FINISHED,
    OPEN,
    RUNNING,
    Tourney,
    TourneyMatch,
    TourneySummary,
)
from tdg_tui.model.wording import stakes_text

KNOCKOUT, SWISS = "knockout", "swiss"
_LIST_ORDER = (RUNNING, OPEN)


class TournamentState:
    """The server's tournaments as it last told them to the player called `me`."""

    def __init__(self, me: str) -> None:
        self.me = me
        self.may_direct = False
        self.is_listed = False  # the list has come at least once
        self.are_offered = True  # false once an older server has refused the command
        self.details: dict[int, TourneyInfo] = {}
        self._summaries: dict[int, TourneySummary] = {}

    @property
    def summaries(self) -> list[TourneySummary]:
        """Those that are running, then those that are open, then the rest; each newest first."""

        def order(summary: TourneySummary) -> tuple[int, int]:
            status = summary.status
            return _LIST_ORDER.index(status) if status in _LIST_ORDER else 2, -summary.id

        return sorted(self._summaries.values(), key=order)

    def hear(self, event: object) -> str:
        """Take in an event. If it calls the player to a new match, return the words of the call."""
        if isinstance(event, TourneyList):
            self._summaries = {summary.id: summary for summary in event.tourneys}
            self.may_direct, self.is_listed = event.may_direct, True
        elif event == Problem.UNKNOWN_COMMAND("tourney"):
            self.are_offered = False
        elif isinstance(event, TourneyInfo):
            tourney, before = event.tourney, self.details.get(event.tourney.id)
            self.details[tourney.id] = event
            self._summaries[tourney.id] = _summary(tourney, self.me)
            was_called = before and len(before.tourney.rounds) == len(tourney.rounds)
            if (opponent := next_opponent(tourney, self.me)) and not was_called:
                return (
                    f"{tourney.name}, {round_name(tourney, len(tourney.rounds)).lower()}: "
                    f"you play {opponent}. The match starts by itself once you are both free."
                )
        return ""


def is_entered(tourney: Tourney, player: str) -> bool:
    return player in tourney.entrants and player not in tourney.withdrawn


def next_opponent(tourney: Tourney, player: str) -> str:
    """Return whom the player has yet to finish playing in this round, or "" if nobody."""
    for match in tourney.rounds[-1] if tourney.status == RUNNING and tourney.rounds else ():
        if not match.is_over and player in (match.first, match.second):
            return match.second if match.first == player else match.first
    return ""


def round_name(tourney: Tourney, number: int) -> str:
    """Return what to call a round that has been paired, counting from 1."""
    matches = tourney.rounds[number - 1]
    is_final = tourney.format == KNOCKOUT and len(matches) == 1
    return "Final" if is_final else f"Round {number}"


def format_name(format: str) -> str:
    return "Swiss" if format == SWISS else format


def duration_text(seconds: float) -> str:
    """Return a length of time in its one or two largest units, as in `2 h 5 min`."""
    if seconds < 60:
        return f"{math.ceil(seconds)} s"
    hours, minutes = divmod(math.ceil(seconds / 60), 60)
    days, hours = divmod(hours, 24)
    parts = [(days, "d"), (hours, "h")] if days else [(hours, "h"), (minutes, "min")]
    return " ".join(f"{count} {unit}" for count, unit in parts if count)


def progress_text(tourney: Tourney | TourneySummary, now: float) -> str:
    """Return how far a tournament has come. Times are relative, so they suit every time zone."""
    if tourney.status == OPEN and tourney.starts > now:
        return f"starts in {duration_text(tourney.starts - now)}"
    if tourney.status == FINISHED and tourney.winner:
        return f"won by {tourney.winner}"
    if tourney.status == RUNNING and isinstance(tourney, Tourney):
        return f"round {len(tourney.rounds)} of {tourney.planned_rounds}"
    return tourney.status


def rules_text(tourney: Tourney) -> str:
    """Return a tournament's terms as a line of text."""
    stakes = stakes_text(tourney.terms.length, tourney.terms)
    return f"Each pair plays {stakes}. Director: {tourney.director}."


def advice_text(tourney: Tourney, me: str) -> str:
    """Return where the player stands in a tournament, and what they should do next."""
    wait = duration_text(tourney.wait)
    if tourney.status == CANCELLED:
        return "This tournament was cancelled."
    if tourney.status == FINISHED:
        if tourney.winner == me:
            return "You have won this tournament!"
        return f"{tourney.winner or 'Nobody'} has won this tournament."
    if me in tourney.withdrawn:
        return "You have withdrawn."
    if me not in tourney.entrants:
        return "Entries are open: j joins." if tourney.status == OPEN else "Entries have closed."
    if tourney.status == OPEN:
        start = "when it starts" if tourney.starts else f"when {tourney.director} starts it"
        return f"You are entered. Be here {start}: a match waits {wait}."
    if opponent := next_opponent(tourney, me):
        return f"You play {opponent} now. Whoever stays away for {wait} forfeits."
    if tourney.format == KNOCKOUT and tourney.rounds:
        if me not in [match.winner for match in tourney.rounds[-1]]:
            return "You are out, and can watch the other matches."
    elif len(tourney.rounds) >= tourney.planned_rounds:
        return "You have played all your matches."
    return "Your next match starts by itself when this round is over."


def result_text(match: TourneyMatch) -> str:
    """Return how a pairing ended, or "" if it has not."""
    if not match.second:
        return "walkover" if match.forfeited else "bye"
    if not match.is_over:
        return ""
    if not match.winner:
        return "both forfeited"
    if match.forfeited:
        return f"{match.winner} by forfeit"
    own, other = match.score if match.winner == match.first else match.score[::-1]
    return f"{match.winner} won {own}-{other}"


def _summary(tourney: Tourney, me: str) -> TourneySummary:
    return TourneySummary(
        tourney.id,
        tourney.name,
        tourney.format,
        tourney.terms,
        tourney.starts,
        tourney.status,
        len(tourney.entrants),
        is_entered(tourney, me),
        tourney.winner,
    )
