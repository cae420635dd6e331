"""Seating players at new and saved matches, and ending saved matches without them."""

import asyncio
import logging
from collections.abc import Callable, Coroutine, Iterator
from concurrent.futures import ThreadPoolExecutor
from sqlite3 import Connection
from typing import Any, TypeVar

from msgspec.structs import replace

from tdg_protocol.fibs.events import Departure
from tdg_protocol.fibs.records import write_action
from tdg_protocol.fibs.replies import Problem
from tdg_server.lobby.lobby import Lobby
from tdg_server.lobby.session import Session
from tdg_server.net.connection import refuse
from tdg_server.play.clocks import Clocks
from tdg_server.play.results import DISCARDED, PLAYED, forfeit_action
from tdg_server.play.steps import replay
from tdg_server.play.table import PlayServices, Table
from tdg_server.store import matches
from tdg_server.store.matches import ACTION_END, MatchHeader, StoredMatch

_T = TypeVar("_T")

log = logging.getLogger(__name__)


class Tables:
    """The matches that are being played. Iterating gives those that have opened."""

    def __init__(self, services: PlayServices, lobby: Lobby) -> None:
        self._services, self._lobby = services, lobby
        self._store, self._saved = services.store, services.saved
        self._by_id: dict[int, Table] = {}
        self._by_player: dict[Session, Table] = {}
        self._replayer = ThreadPoolExecutor(1, "replay")
        self.is_closing = False  # the server is stopping, so nobody who leaves is to blame

    def __iter__(self) -> Iterator[Table]:
        return (table for table in self._by_id.values() if table.is_open)

    def __len__(self) -> int:
        return len(self._by_id)

    def get(self, match_id: int) -> Table | None:
        return self._by_id.get(match_id)

    def of(self, player: Session) -> Table | None:
        return self._by_player.get(player)

    def close(self) -> None:
        self._replayer.shutdown(cancel_futures=True)

    async def in_background(self, work: Callable[[], _T]) -> _T:
        """Run something long, such as the replay of a match, beside the event loop."""
        return await asyncio.get_running_loop().run_in_executor(self._replayer, work)

    def seat(
        self, header: MatchHeader, joiner: Session, other: Session, tourney_wait: float = 0
    ) -> Coroutine[Any, Any, None]:
        """Seat two free players, and return the work of starting or resuming their match.

        Both are seated at once, so that neither can join another while the disk is at work.
        `tourney_wait` is how long a tournament's match waits for an absent player.
        """
        seats = (joiner, other) if header.players[0] == joiner.name else (other, joiner)
        table = self._by_id[header.id] = Table(header, seats, self._services, self._unseat)
        for seat, player in enumerate(seats):
            self._by_player[player] = table
            player.seat, player.opponent = seat, seats[1 - seat]
            table.forfeit_seconds[seat] = tourney_wait or self._services.settings.forfeit_seconds(
                header.terms, seats[1 - seat].account.settings.bot
            )
        return self._open(table, joiner, resumed=self._saved.get(header.id) is not None)

    def interrupt(self, leaver: Session, departure: Departure) -> None:
        """Save and close the match that a user is playing, if there is one."""
        if table := self.of(leaver):
            table.interrupt(leaver, departure, self.is_closing)

    async def forfeit_saved(self, header: MatchHeader, loser: int, ending: str) -> None:
        """End a saved match as lost by the player in the seat `loser`."""
        results = self._services.results
        with self._saved.hold(header):
            played = (await self._load(header)).actions
            match = await self.in_background(lambda: header.record(played).final())
            self._saved.require(header)
            if forfeit := forfeit_action(match, loser):
                final = replace(header, score=match.apply(forfeit)[0].score)
                played += write_action(forfeit) + ACTION_END
                end = results.work_out(final, played, ending, loser)
            else:
                end = results.work_out(header, played, PLAYED)
            await self._store.write(end.save)
            results.apply(end)
        self._services.announcer.saved_match_ended(end)

    async def discard(self, header: MatchHeader, successor: MatchHeader | None = None) -> None:
        """End a saved match without a winner. A `successor` is created in the same transaction."""
        with self._saved.hold(header):
            played = (await self._load(header)).actions
            self._saved.require(header)
            end = self._services.results.work_out(header, played, DISCARDED)

            def swap(db: Connection) -> None:
                end.save(db)
                if successor:
                    matches.create(db, successor)

            await self._store.write(swap)
            self._services.results.apply(end)

    def _unseat(self, table: Table) -> None:
        del self._by_id[table.header.id]
        for player in table.seats:
            del self._by_player[player]
            player.opponent = None

    async def _open(self, table: Table, joiner: Session, resumed: bool) -> None:
        try:
            await (self._resume(table) if resumed else self._create(table.header))
        except BaseException:
            table.close()
            self._lobby.announce(*table.seats)
            table.release()
            raise
        header, table.is_open = table.header, True
        self._saved.put(header)
        for seat, player in enumerate(table.seats):
            player.offer = None
            self._lobby.stop_watching(player)
            if table.takes_nonces:
                table.nonces[seat], player.nonce = player.nonce, ""
                if player.extend and player.extend.nonce:
                    table.awaited.add(seat)
        verb = "resumes" if resumed else "starts"
        log.info("match %d %s: %s against %s", header.id, verb, *header.players)
        self._services.announcer.started(table, joiner, resumed)
        table.begin()

    async def _create(self, header: MatchHeader) -> None:
        if not header.tourney and (displaced := self._saved.between(*header.players)):
            await self.discard(displaced, successor=header)
        else:
            await self._store.write(lambda db: matches.create(db, header))

    async def _resume(self, table: Table) -> None:
        header = replace(table.header, absent=None, waited=0)
        with self._saved.hold(header):
            stored = await self._load(header)
            progress, game = await self.in_background(lambda: replay(header.record(stored.actions)))
            await self._store.write(lambda db: matches.update(db, header))
        table.header, table.steps = header, stored.steps
        table.restore(stored.actions, progress, game)
        if table.clocks and stored.reserves:
            table.clocks = Clocks(stored.reserves, table.clocks.delay)

    async def _load(self, header: MatchHeader) -> StoredMatch:
        if stored := await self._store.read(lambda db: matches.load(db, header.id)):
            return stored
        raise refuse(Problem.NO_SUCH_MATCH)
