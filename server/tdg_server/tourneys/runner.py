"""Running tournaments: starting them, seating their matches, and forfeiting absent players.

Nothing here depends on having seen an event. `advance` compares each stored tournament with the
stored matches and takes the next step, under one lock. So a crash at any moment loses nothing,
and two matches that end together start the next round once.
"""

import asyncio
import logging
import time
from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import partial

from tdg_protocol.fibs.replies import Remark
from tdg_protocol.fibs.tourneys import CANCELLED, OPEN, RUNNING, Tourney, TourneyMatch
from tdg_server.lobby.invitations import secret_dice
from tdg_server.lobby.lobby import Lobby
from tdg_server.lobby.session import Session
from tdg_server.net.connection import RefusalError
from tdg_server.play.headers import new_header
from tdg_server.play.results import ABANDONED, PLAYED, MatchEnd
from tdg_server.play.table import PlayServices
from tdg_server.play.tables import Tables
from tdg_server.store import matches
from tdg_server.store.directory import AccountDirectory
from tdg_server.store.matches import MatchHeader
from tdg_server.store.writer import StoreError
from tdg_server.tourneys import notices, rounds
from tdg_server.tourneys.registry import TourneyRegistry

log = logging.getLogger(__name__)


@dataclass
class _Waiting:
    """How a pairing's wait stands. A restart forgets it, in the absent player's favour."""

    pause: float = 0  # seconds before the match may start
    absences: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    has_left: set[Session] = field(default_factory=set)  # online, but typed `leave`
    is_looked_up: bool = False  # whether the database is known to hold no result


class TourneyRunner:
    """The runner moves all tournaments on. Whoever else changes one must hold `lock` meanwhile."""

    def __init__(
        self,
        registry: TourneyRegistry,
        services: PlayServices,
        tables: Tables,
        lobby: Lobby,
        accounts: AccountDirectory,
    ) -> None:
        self._registry, self._tables = registry, tables
        self._lobby, self._accounts = lobby, accounts
        self._store, self._saved = services.store, services.saved
        self._waiting: dict[int, _Waiting] = defaultdict(_Waiting)  # by the match's number
        self._due = asyncio.Event()
        self.lock = asyncio.Lock()
        services.results.listeners.append(self._match_ended)

    async def run(self) -> None:
        """Advance whenever something has happened, without waiting for the next second."""
        self.wake()  # A crash may have come between a round's last result and the next pairing.
        while True:
            await self._due.wait()
            self._due.clear()
            await self.advance(0)

    async def advance(self, seconds: float) -> None:
        """Take every step that is due, now that `seconds` more have passed."""
        async with self.lock:
            for tourney in list(self._registry):
                try:
                    await self._advance(tourney, seconds)
                except (StoreError, RefusalError):
                    pass  # The step is still due, so it is tried again in a second.
                except Exception:
                    log.exception("tournament %d cannot go on", tourney.id)

    def wake(self) -> None:
        """Have `run` advance soon."""
        self._due.set()

    async def start(self, tourney: Tourney) -> None:
        """Seed the entrants by rating and pair the first round. The caller holds the lock."""
        entrants = filter(None, map(self._accounts.get, tourney.entrants))
        seeded = sorted(entrants, key=lambda account: -account.rating)
        tourney = rounds.started(tourney, [account.name for account in seeded])
        if tourney.status == RUNNING:
            tourney = rounds.with_next_round(tourney, self._saved.ids)
        await self._registry.save(tourney)
        self.wake()

    def note_left(self, session: Session, header: MatchHeader) -> None:
        """Count a player who has left a match as absent, though they are still online."""
        for tourney in self._registry.unfinished():
            if tourney.id == header.tourney:
                self._waiting[header.id].has_left.add(session)
                session.send(Remark.TOURNEY(tourney.name, notices.how_to_return(tourney)))

    def call(self, session: Session, opponent: str = "") -> bool:
        """Remind a player of their waiting matches, and count them as present again.

        With an `opponent`, only that match counts. Returns whether there was any.
        """
        was_called = False
        for tourney in self._registry.unfinished():
            for match in rounds.undecided(tourney):
                players = {match.first, match.second}
                if players >= {session.name, opponent or session.name}:
                    self._waiting[match.match].has_left.discard(session)
                    sentence = notices.call_to_play(tourney, match, session.name)
                    session.send(Remark.TOURNEY(tourney.name, sentence))
                    self.wake()
                    was_called = True
        return was_called

    def _match_ended(self, end: MatchEnd) -> None:
        if end.header.tourney:
            self._waiting[end.header.id].is_looked_up = False
            self.wake()

    async def _advance(self, tourney: Tourney, seconds: float) -> None:
        if self._tables.is_closing:
            return
        if tourney.status == CANCELLED:
            await self._discard_matches(tourney)
        if tourney.is_over:
            return
        for name in rounds.active_entrants(tourney):
            if not self._accounts.get(name):
                await self._registry.save(tourney := rounds.without(tourney, name))
        if tourney.status == OPEN:
            if 0 < tourney.starts <= time.time():
                await self.start(tourney)
            return
        for match in rounds.undecided(tourney):
            if result := await self._advance_match(tourney, match, seconds):
                await self._registry.save(tourney := rounds.with_result(tourney, result))
                self._waiting.pop(match.match, None)
        if not rounds.undecided(tourney):
            await self._registry.save(tourney := rounds.with_next_round(tourney, self._saved.ids))
            for match in rounds.undecided(tourney):
                self._waiting[match.match].pause = tourney.pause
            self.wake()

    async def _advance_match(
        self, tourney: Tourney, match: TourneyMatch, seconds: float
    ) -> TourneyMatch | None:
        """Do what a pairing needs next, and return its result if it now has one."""
        names, waiting = (match.first, match.second), self._waiting[match.match]
        withdrawn = [name for name in names if name in tourney.withdrawn]
        if table := self._tables.get(match.match):
            if withdrawn and not table.busy:
                table.forfeit(names.index(withdrawn[0]), ABANDONED)
            return None
        if not (self._saved.get(match.match) or waiting.is_looked_up):
            stored = await self._store.read(partial(matches.load, match_id=match.match))
            if stored and (result := stored.result):
                winner = "" if result.winner is None else names[result.winner]
                forfeited = result.ending != PLAYED
                return replace(
                    match, is_over=True, winner=winner, score=result.score, forfeited=forfeited
                )
            waiting.is_looked_up = True
        if withdrawn:
            return await self._forfeit(match, withdrawn)
        if waiting.pause > 0:
            waiting.pause -= seconds
            return None
        absent = [name for name in names if self._is_absent(name, waiting)]
        for name in absent:
            waiting.absences[name] += seconds
        if not absent:
            await self._seat(tourney, match)
        elif all(waiting.absences[name] >= tourney.wait for name in absent):
            return await self._forfeit(match, absent)
        return None

    def _is_absent(self, name: str, waiting: _Waiting) -> bool:
        """Return whether a player keeps a match waiting. Another tournament is a good excuse."""
        session = self._lobby.get(name)
        if not session or session in waiting.has_left or session.connection.departure:
            return True
        table = self._tables.of(session)
        return table is not None and not table.header.tourney

    async def _seat(self, tourney: Tourney, match: TourneyMatch) -> None:
        first, second = self._lobby.get(match.first), self._lobby.get(match.second)
        if not (first and second) or first.opponent or second.opponent or self._tables.is_closing:
            return
        header = self._saved.get(match.match) or new_header(
            match.match, (first, second), tourney.terms, secret_dice(), tourney.id
        )
        await self._tables.seat(header, second, first, tourney.wait)

    async def _forfeit(self, match: TourneyMatch, losers: list[str]) -> TourneyMatch | None:
        """Decide a match against `losers`. One that has begun gets its result as any match does."""
        names = (match.first, match.second)
        if not (header := self._saved.get(match.match)):
            winner = next((name for name in names if name not in losers), "")
            return replace(match, match=0, is_over=True, winner=winner, forfeited=True)
        if len(losers) == 2:
            await self._tables.discard(header)
        else:
            await self._tables.forfeit_saved(header, names.index(losers[0]), ABANDONED)
        return None

    async def _discard_matches(self, cancelled: Tourney) -> None:
        """Drop the saved matches of a cancelled tournament. One that is being played goes on."""
        for match in rounds.undecided(cancelled):
            self._waiting.pop(match.match, None)
            if not self._tables.get(match.match) and (header := self._saved.get(match.match)):
                await self._tables.discard(header)
