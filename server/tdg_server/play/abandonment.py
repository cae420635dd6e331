"""Forfeits for walking out.

Time counts against the absent player only while the other is online and has not been invited to
resume, so neither a stopped server nor an opponent who hides can cost anyone a match.
"""

import math
from contextlib import suppress
from functools import partial

from msgspec.structs import replace

from tdg_protocol.fibs.replies import Remark
from tdg_server.lobby.lobby import Lobby
from tdg_server.lobby.session import Session
from tdg_server.net.connection import RefusalError
from tdg_server.play.results import ABANDONED
from tdg_server.play.table import PlayServices
from tdg_server.play.tables import Tables
from tdg_server.store import matches
from tdg_server.store.directory import AccountDirectory
from tdg_server.store.matches import MatchHeader
from tdg_server.store.writer import StoreError

# A restart forgets at most so much of a wait, in the absent player's favour.
_SAVE_SECONDS = 300


class AbandonedMatches:
    """These are the matches that a player has left. Each is forfeited once its wait is over."""

    def __init__(
        self, services: PlayServices, tables: Tables, lobby: Lobby, accounts: AccountDirectory
    ) -> None:
        self._settings, self._store, self._saved = services.settings, services.store, services.saved
        self._tables, self._lobby, self._accounts = tables, lobby, accounts

    async def count_waiting(self, seconds: float) -> None:
        """Add `seconds` to every wait that is running."""
        overdue = []
        for header in list(self._saved.walked_out.values()):
            if not (self._is_waiting(header) and (grace := self._grace(header))):
                continue
            waited = replace(header, waited=header.waited + seconds)
            self._saved.put(waited)
            if waited.waited >= grace:
                overdue.append(header.id)
            elif waited.waited // _SAVE_SECONDS > header.waited // _SAVE_SECONDS:
                self._store.write_later(partial(matches.update, header=waited))
        for match_id in overdue:
            due = self._saved.walked_out.get(match_id)
            if due and due.absent is not None and self._is_waiting(due):
                with suppress(StoreError, RefusalError):
                    await self._tables.forfeit_saved(due, due.absent, ABANDONED)

    async def adjourn(self, header: MatchHeader) -> None:
        """Waive the forfeit of a match's absent player."""
        with self._saved.hold(header):
            header = replace(header, absent=None)
            await self._store.write(partial(matches.update, header=header))
            self._saved.require(header)
            self._saved.put(header)

    def warn(self, session: Session) -> None:
        """Tell a user which matches they may forfeit, unless their client would not expect it."""
        if session.client and not session.extend:
            return
        for opponent, header in self._saved.of(session.name).items():
            is_absent = header.absent == header.players.index(session.name)
            if is_absent and (grace := self._grace(header)):
                session.send(Remark.FORFEIT_WARNING(opponent, duration(grace - header.waited)))

    def _is_waiting(self, header: MatchHeader) -> bool:
        assert header.absent is not None
        absent = self._lobby.get(header.players[header.absent])
        stayer = self._lobby.get(header.players[1 - header.absent])
        if not stayer or self._saved.is_held(header) or (absent and absent.opponent is stayer):
            return False
        if not absent:
            return True
        # An invitation cannot be accepted once its maker has turned `ready` off.
        offer = absent.offer if absent.has("ready") else None
        offered = offer and offer.saved and offer.to == stayer.name
        invitable = stayer.has("ready") and not stayer.opponent and absent.name not in stayer.gagged
        return invitable and not offered

    def _grace(self, header: MatchHeader) -> float:
        assert header.absent is not None
        stayer = self._accounts.get(header.players[1 - header.absent])
        return self._settings.forfeit_seconds(header.terms, bool(stayer and stayer.settings.bot))


def duration(seconds: float) -> str:
    """Return a time in whole hours, minutes or seconds, rounded down."""
    for unit, size in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds > 2 * size:
            return f"{math.floor(seconds / size)} {unit}"
    return f"{math.floor(max(0, seconds))} seconds"
