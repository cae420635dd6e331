"""The end of a match, whose result is stored with both new ratings in one transaction."""

import logging
import time
from collections.abc import Callable, Iterable
from sqlite3 import Connection
from typing import NamedTuple

from msgspec.structs import replace

from tdg_engine.rules import Match, actions
from tdg_protocol.fibs.extensions import Finished, Result
from tdg_protocol.fibs.replies import Notice, Remark
from tdg_server.lobby.session import Session
from tdg_server.play.mqtt_feed import MqttFeed
from tdg_server.play.ratings import Rating, rate
from tdg_server.play.saved import SavedMatches
from tdg_server.store import accounts, matches
from tdg_server.store.directory import AccountDirectory
from tdg_server.store.matches import MatchHeader

PLAYED, DISCARDED = "played", "discarded"
CONCEDED, TIME, ABANDONED = "conceded", "time", "abandoned"
_REASONS = {CONCEDED: "conceded", TIME: "out of time", ABANDONED: "left and did not return"}

log = logging.getLogger(__name__)


class MatchEnd(NamedTuple):
    """All that is stored and told when a match ends."""

    header: MatchHeader
    played: str  # every action, as it is stored
    result: Result
    rating: Rating | None

    def save(self, db: Connection) -> None:
        """Write the result and the ratings. The caller holds the transaction."""
        matches.finish(db, self.header, self.result, self.played)
        if rating := self.rating:
            for name, change in zip(rating.players, rating.changes, strict=True):
                accounts.add_result(db, name, change, rating.length)

    def forfeit_lines(self) -> list[Notice]:
        """Return the line that says why a match was lost unfinished, if it was."""
        winner, players = self.result.winner, self.result.players
        if winner is None or self.result.ending not in _REASONS:
            return []
        reason = _REASONS[self.result.ending]
        return [Remark.FORFEITED(players[1 - winner], players[winner], reason)]

    def send_record(self, sessions: Iterable[Session]) -> None:
        """Send the whole match to those of `sessions` that read our additions."""
        if extended := [session for session in sessions if session.extend]:
            finished = Finished(self.result, self.header.record(self.played), self.header.dice)
            data = extended[0].style.render([finished])
            for session in extended:
                session.write(data)


class ResultKeeper:
    """The keeper works out how a match ends, and applies that once it has been saved.

    Each of `listeners` is then called with the match's end.
    """

    def __init__(self, accounts: AccountDirectory, saved: SavedMatches, feed: MqttFeed) -> None:
        self._accounts, self._saved, self._feed = accounts, saved, feed
        self.listeners: list[Callable[[MatchEnd], object]] = []

    def work_out(
        self, header: MatchHeader, played: str, ending: str, loser: int | None = None
    ) -> MatchEnd:
        """Return a match's end. The score in `header` decides it, unless a `loser` is named."""
        header = replace(header, absent=None)
        first, second = header.score
        if loser is None and first != second and ending != DISCARDED:
            loser = 1 if first > second else 0
        winner = None if loser is None else 1 - loser
        rating, changes = None, (0.0, 0.0)
        if header.terms.rated and winner is not None:
            won, lost = (self._accounts.get(header.players[seat]) for seat in (winner, 1 - winner))
            if won and lost:
                rating = rate(won, lost, header.terms.length)
                changes = rating.changes[winner], rating.changes[1 - winner]
        result = Result(
            header.id, header.players, header.terms, header.score, winner, ending,
            int(time.time()), changes, header.altered,
        )  # fmt: skip
        return MatchEnd(header, played, result, rating)

    def apply(self, end: MatchEnd) -> None:
        """Bring the server's memory up to date with an end that has been saved."""
        if rating := end.rating:
            for name, change in zip(rating.players, rating.changes, strict=True):
                self._accounts.note_result(name, change, rating.length)
        result = end.result
        self._saved.remove(end.header)
        self._feed.finished(result)
        (first, second), score = result.players, "{}-{}".format(*result.score)
        log.info("match %d ends: %s %s %s, %s", result.id, first, score, second, result.ending)
        for listener in self.listeners:
            listener(end)


def forfeit_action(match: Match, seat: int) -> actions.Forfeit | None:
    """Return a player's forfeit, or None between the games of a session, which may stop there."""
    return actions.Forfeit(seat) if match.rules.length or match.to_act is not None else None
