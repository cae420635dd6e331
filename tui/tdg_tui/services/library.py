"""The player's library as screens see it: used off the event loop, and analysed meanwhile."""

import asyncio
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

from tdg_engine import InputError
from tdg_engine.analysis.decisions import Decision
from tdg_engine.library import Library
from tdg_engine.library.matches import EmptyMatchError
from tdg_engine.rules import Record
from tdg_tui.services.access import Access, RestrictedError
from tdg_tui.services.match_analyser import ANALYST, MatchAnalyser

Result = TypeVar("Result")


class LibraryService:
    """Opens the library when it is first needed. For a visitor there is none.

    Trouble with work in the background is passed to `complain`.
    """

    def __init__(self, access: Access, complain: Callable[[str], None]) -> None:
        self._access, self._complain = access, complain
        self._thread = ThreadPoolExecutor(1)  # With only one, work is done in the order of asking.
        self._library: Library | None = None
        self._writes: set[asyncio.Task[None]] = set()
        self._background: asyncio.Task[None] | None = None
        self._may_have_more = self._is_closed = False
        self._running: MatchAnalyser | None = None  # in the background
        self.listeners: list[Callable[[], object]] = []  # called when a match has been analysed

    async def use(self, work: Callable[[Library], Result]) -> Result:
        """Return `work(library)`, which runs on another thread. It may raise `InputError`."""
        path = self._access.library_path()

        def run() -> Result:
            self._library = self._library or Library(path)
            return work(self._library)

        return await asyncio.wrap_future(self._thread.submit(run))

    def keep(self, record: Record, seat: int, counts_for_pr: bool) -> None:
        """Add a match that the player has played in `seat`, and have it analysed."""

        async def add() -> None:
            await self.use(lambda library: library.add(record, None, seat, counts_for_pr))
            self.analyse_waiting()

        self._write(add(), "This match was not kept")

    def store(self, analyser: MatchAnalyser) -> None:
        """Keep a complete analysis, if the library has its match."""
        decisions = analyser.decisions.copy()

        def store(library: Library) -> None:
            if match_id := library.find(analyser.record):
                library.store_analysis(match_id, decisions, library.analyst(match_id) or ANALYST)

        async def store_and_tell() -> None:
            await self.use(store)
            self._tell_listeners()

        if analyser.is_complete and self._exists():
            self._write(store_and_tell(), "This analysis was not kept")

    async def own_seat(self, record: Record) -> int:
        """Return the seat that has one of the player's names, or else the first."""
        with suppress(InputError):
            if self._exists():
                return await self.use(lambda library: library.player.seat_among(record.players))
        return 0

    async def analyser_for(self, record: Record) -> MatchAnalyser:
        """Return a match's analysis: the stored one, the one that is running, or a new one."""

        def stored(library: Library) -> list[Decision] | None:
            match_id = library.find(record)
            return library.decisions(match_id) if match_id and library.analyst(match_id) else None

        decisions = None
        try:
            if self._exists():
                decisions = await self.use(stored)
        except InputError as error:
            self._complain(str(error))
        if decisions is None and self._running and self._running.record == record:
            return self._running
        return MatchAnalyser(self._access.engine, record, decisions)

    def analyse_waiting(self) -> None:
        """Analyse in the background whatever waits for it, the latest match first."""
        self._may_have_more = True
        if not self._is_closed and (self._background is None or self._background.done()):
            self._background = asyncio.create_task(self._analyse_all())

    async def close(self) -> None:
        """Finish what is being written. A match that is not yet analysed waits for next time."""
        self._is_closed = True
        if self._background:
            self._background.cancel()
        await asyncio.gather(*self._writes)
        await asyncio.to_thread(self._thread.shutdown)
        if self._library:
            self._library.close()

    def _exists(self) -> bool:
        try:
            return self._access.library_path().exists()
        except (RestrictedError, OSError):
            return False

    def _write(self, work: Coroutine[None, None, None], failure: str) -> None:
        async def guarded() -> None:
            try:
                await work
            except (RestrictedError, EmptyMatchError):
                pass
            except InputError as error:
                self._complain(f"{failure}: {error}")

        task = asyncio.create_task(guarded())
        self._writes.add(task)
        task.add_done_callback(self._writes.discard)

    async def _analyse_all(self) -> None:
        try:
            while self._may_have_more:
                self._may_have_more = False
                if waiting := await self.use(Library.waiting):
                    self._may_have_more = True
                    await self._analyse(waiting[0])
                    self._tell_listeners()
        except InputError as error:
            self._complain(f"The analysis of your matches has stopped: {error}")

    async def _analyse(self, match_id: int) -> None:
        try:
            record = await self.use(lambda library: library.record(match_id))
            analyser = self._running = MatchAnalyser(self._access.engine, record)
            while not analyser.is_complete:
                await analyser.advance()
        except InputError as error:
            if self._running and not self._access.engine.is_warm:
                raise  # An engine that has never answered would fail on every other match too.
            cause = str(error)
            await self.use(lambda library: library.store_failure(match_id, cause))
        else:
            decisions = analyser.decisions.copy()
            await self.use(lambda library: library.store_analysis(match_id, decisions, ANALYST))
        finally:
            self._running = None

    def _tell_listeners(self) -> None:
        for listener in self.listeners:
            listener()
