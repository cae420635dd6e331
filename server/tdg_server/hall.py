"""Everything that a running server holds, and how users come and go."""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from sqlite3 import Connection as Database
from typing import Any, TypeVar

from tdg_engine.rules import Roll
from tdg_protocol.fibs.events import Departure
from tdg_protocol.fibs.replies import Remark
from tdg_server.config import Config
from tdg_server.connection import Switchboard, Work
from tdg_server.feed import Feed
from tdg_server.gate import Gate
from tdg_server.interests import Interests
from tdg_server.lobby import Lobby
from tdg_server.play.shelf import Shelf
from tdg_server.play.table import Table
from tdg_server.session import Session
from tdg_server.store import accounts, matches
from tdg_server.store.accounts import Account
from tdg_server.store.writer import Writer

_T = TypeVar("_T")

log = logging.getLogger(__name__)


class Hall:
    def __init__(
        self, config: Config, db: Database, feed: Feed, dispatch: Callable[[Session, str], Work]
    ) -> None:
        self.config = config
        self.feed = feed
        self.dispatch = dispatch
        self.accounts = {account.name.lower(): account for account in accounts.load_all(db)}
        self.shelf = Shelf(matches.unfinished(db), matches.next_id(db))
        self.store = Writer(db)
        self.gate = Gate(config)
        self.switchboard = Switchboard(config.limits, self.gate)
        self.lobby = Lobby(config.limits)
        self.tables: dict[int, Table] = {}
        self.followers = Interests()  # of a player's matches
        self.waiters = Interests()  # for a player to be free
        self.rolls: Counter[Roll] = Counter()
        self.started = time.monotonic()
        self.closing = False
        self._ranking: list[Account] | None = None
        self._replayer = ThreadPoolExecutor(1, "replay")

    def account(self, name: str) -> Account | None:
        return self.accounts.get(name.lower())

    def find(self, name: str) -> Session | None:
        """An online user by the start of a name, unless that is an absent user's whole name."""
        return self.lobby.get(name) if self.account(name) else self.lobby.complete(name)

    def add_account(self, account: Account) -> None:
        self.accounts[account.name.lower()] = account
        self._ranking = None

    def add_result(self, name: str, rating_change: float, length: int) -> None:
        account = self.accounts[name.lower()]
        account.rating += rating_change
        account.experience += length
        self._ranking = None

    def ranking(self) -> list[Account]:
        """The players with experience over 50, best first."""
        if self._ranking is None:
            ranked = [account for account in self.accounts.values() if account.experience > 50]
            self._ranking = sorted(ranked, key=lambda account: -account.rating)
        return self._ranking

    async def change_settings(self, session: Session, **changes: Any) -> None:
        """They take effect once they are saved."""
        settings = replace(session.account.settings, **changes)
        if settings != session.account.settings:
            text = settings.to_json()
            await self.store.write(lambda db: accounts.update(db, session.name, settings=text))
            session.account.settings = settings
        self.lobby.subscribe(session)

    async def slowly(self, work: Callable[[], _T]) -> _T:
        """Run something long, such as the replay of a match, beside the event loop."""
        return await asyncio.get_running_loop().run_in_executor(self._replayer, work)

    def now_free(self, name: str) -> None:
        for waiter in self.waiters.take(name):
            waiter.send(Remark.AWAITED_FREE(name))

    def stop_watching(self, watcher: Session) -> None:
        if watched := watcher.watching:
            watcher.watching = None
            del watched.watchers[watcher]
            watched.send(Remark.UNWATCHED(watcher.name))
            if opponent := watched.opponent:
                opponent.send(Remark.OPPONENT_UNWATCHED(watcher.name, watched.name))

    def depart(self, session: Session, departure: Departure) -> None:
        self.lobby.news.unsubscribe(session.reader)
        try:
            if session.table:
                session.table.interrupt(session, departure)
        finally:
            self.stop_watching(session)
            for watcher in list(session.watchers):
                watcher.watching = None
                watcher.send(Remark.WATCHED_GONE(departure.value.format(session.name)))
                self.lobby.announce(watcher)
            session.watchers.clear()
            session.offer = None
            self.followers.forget(session)
            self.waiters.forget(session)
            self.lobby.leave(session, departure)
            session.ended.set()
        now = session.account.last_logout = int(time.time())
        self.store.write_later(lambda db: accounts.update(db, session.name, last_logout=now))
        log.info("%s", departure.value.format(session.name))

    async def close(self) -> None:
        await self.store.close()
        self.gate.close()
        self._replayer.shutdown(cancel_futures=True)
