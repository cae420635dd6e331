"""The end of a match: its result is stored, with both ratings, in one transaction."""

import logging
import time
from collections.abc import Iterable
from dataclasses import replace
from sqlite3 import Connection
from typing import TYPE_CHECKING

from tdg_engine.rules import Match, Record, actions
from tdg_protocol.fibs.extensions import Finished, Result
from tdg_protocol.fibs.records import write_action
from tdg_protocol.fibs.replies import Notice, Remark
from tdg_server.play.ratings import Rating, rate
from tdg_server.session import Session
from tdg_server.store import accounts, matches
from tdg_server.store.matches import ACTION_END, Sheet, Stored

if TYPE_CHECKING:
    from tdg_server.hall import Hall

PLAYED, DISCARDED = "played", "discarded"
CONCEDED, TIME, ABANDONED = "conceded", "time", "abandoned"
_REASONS = {CONCEDED: "conceded", TIME: "out of time", ABANDONED: "left and did not return"}

log = logging.getLogger(__name__)


class Outcome:
    """Worked out when it is made; `save` writes it, and then `settle` makes it known."""

    def __init__(
        self, hall: "Hall", sheet: Sheet, played: str, ending: str, loser: int | None = None
    ) -> None:
        """`sheet` has the final score, which decides unless a `loser` is named."""
        self._hall = hall
        self._played = played
        self.sheet = sheet = replace(sheet, absent=None)
        self.rating: Rating | None = None
        first, second = sheet.score
        if loser is None and first != second and ending != DISCARDED:
            loser = int(first > second)
        winner = None if loser is None else 1 - loser
        changes = (0.0, 0.0)
        if sheet.terms.rated and winner is not None:
            players = [hall.accounts[sheet.players[seat].lower()] for seat in (winner, 1 - winner)]
            self.rating = rate(players[0], players[1], sheet.terms.length)
            changes = self.rating.changes[winner], self.rating.changes[1 - winner]
        self.result = Result(
            sheet.id, sheet.players, sheet.terms, sheet.score, winner, ending, int(time.time()),
            changes,
        )  # fmt: skip

    def save(self, db: Connection) -> None:
        matches.finish(db, self.sheet, self.result, self._played)
        if rating := self.rating:
            for name, change in zip(rating.players, rating.changes, strict=True):
                accounts.add_result(db, name, change, rating.length)

    def settle(self) -> None:
        if rating := self.rating:
            for name, change in zip(rating.players, rating.changes, strict=True):
                self._hall.add_result(name, change, rating.length)
        self._hall.shelf.remove(self.sheet)
        self._hall.feed.finished(self.result)
        result = self.result
        log.info("match %d ends: %s %s, %s", result.id, result.players, result.score, result.ending)

    def forfeit_lines(self) -> list[Notice]:
        winner, players = self.result.winner, self.result.players
        if winner is None or self.result.ending not in _REASONS:
            return []
        return [
            Remark.FORFEITED(players[1 - winner], players[winner], _REASONS[self.result.ending])
        ]

    def send_record(self, present: Iterable[Session]) -> None:
        everyone = {*present, *self._hall.followers.about(*self.sheet.players)}
        if extended := [session for session in everyone if session.extend]:
            finished = Finished(self.result, self.sheet.record(self._played), self.sheet.dice)
            data = extended[0].style.render([finished])
            for session in extended:
                session.write(data)


async def load(hall: "Hall", sheet: Sheet) -> Stored:
    stored = await hall.store.read(lambda db: matches.load(db, sheet.id))
    assert stored
    return stored


async def forfeit_saved(hall: "Hall", sheet: Sheet, loser: int, ending: str) -> None:
    with hall.shelf.hold(sheet):
        played = (await load(hall, sheet)).actions
        record: Record = await hall.slowly(lambda: sheet.record(played))
        match = await hall.slowly(record.final)
        forfeit = forfeit_action(match, loser)
        if forfeit:
            sheet = replace(sheet, score=match.apply(forfeit)[0].score)
            played += write_action(forfeit) + ACTION_END
        outcome = Outcome(
            hall, sheet, played, ending if forfeit else PLAYED, loser if forfeit else None
        )
        await hall.store.write(outcome.save)
        outcome.settle()
    online = [session for name in sheet.players if (session := hall.lobby.get(name))]
    for session in online:
        session.send(*outcome.forfeit_lines() or [Remark.DONE()])
        hall.lobby.announce(session)
    outcome.send_record(online)


def forfeit_action(match: Match, seat: int) -> actions.Forfeit | None:
    """None between the games of an open-ended session, which may simply stop there."""
    return actions.Forfeit(seat) if match.rules.length or match.to_act is not None else None
