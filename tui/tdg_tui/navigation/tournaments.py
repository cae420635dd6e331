"""The way from the lobby to a server's tournaments, and the call to a tournament's match."""

from typing import Any

from textual.app import App

from tdg_protocol import events
from tdg_tui.model.tournaments import TournamentState
from tdg_tui.navigation.stack import ScreenStack
from tdg_tui.screens.tournaments.base import TournamentBase
from tdg_tui.screens.tournaments.details import TournamentDetails
from tdg_tui.screens.tournaments.listing import TournamentList
from tdg_tui.services.session import ServerSession, SessionEvent

_CALL_SECONDS = 8
# These come in floods on a busy server, and can wait for the screen's own timer.
_LOBBY_NEWS = (events.WhoInfo, events.WhoEnd, events.LoggedIn, events.LoggedOut)


class TournamentScreens:
    """Keeps up with one session's tournaments. It opens their screens, and calls the player."""

    def __init__(self, app: App[Any], stack: ScreenStack, session: ServerSession) -> None:
        self._app, self._stack, self._session = app, stack, session
        self._state = TournamentState(session.name)
        session.listeners.append(self._hear)

    def open(self, number: int | None) -> None:
        """Show the tournament with this number, or else the list."""
        if not self._session.is_extended:
            self._app.notify("This server has no tournaments that the client can show.")
        elif number is None:
            self._stack.open(TournamentList(self._session, self._state))
        else:
            self._stack.open(TournamentDetails(self._session, self._state, number))

    def _hear(self, event: SessionEvent) -> None:
        if call := self._state.hear(event):
            self._app.notify(call, markup=False, timeout=_CALL_SECONDS)
            self._app.bell()
        top = self._stack.screens[-1:]
        if top and isinstance(top[0], TournamentBase) and not isinstance(event, _LOBBY_NEWS):
            top[0].redraw_soon()
