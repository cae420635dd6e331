"""Playing on a server: from the login form to the lobby, to a match, and back."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from textual.message import Message

from tdg_protocol import Address, ClientError, Login, Terms, commands, events
from tdg_protocol.fibs.extensions import Finished
from tdg_tui.model.log import LineKind, LogLine
from tdg_tui.model.settings import ClientSettings
from tdg_tui.navigation.stack import ScreenStack
from tdg_tui.screens import requests
from tdg_tui.screens.game.prompts import Venue
from tdg_tui.screens.game.screen import GameScreen
from tdg_tui.screens.lobby.screen import LobbyScreen
from tdg_tui.screens.login import LoginScreen
from tdg_tui.services.access import Access
from tdg_tui.services.session import ServerSession, SessionEvent

_GUEST_MATCH = Terms(3, rated=False)
_BOT_SEARCH_SECONDS = 180  # After an install, the bots compile for a minute or two.
_BOT_IS_STARTING = "The club's bots are starting. Your match begins as soon as yours is ready."


def login_screen(
    access: Access, settings: ClientSettings, request: requests.ShowLogin
) -> LoginScreen:
    """Return the login form, filled in as requested or else as it was last time."""
    login, preferences = request.login, settings.preferences
    if access.club:
        login = access.club.login
    elif login is None:
        login = Login(Address.parse(preferences.server), preferences.name, "")
    return LoginScreen(access, login, is_registering=request.is_registering)


class OnlinePlay:
    """Shows the lobby of one session, and the game screen whenever it has a match."""

    def __init__(
        self,
        stack: ScreenStack,
        settings: ClientSettings,
        access: Access,
        session: ServerSession,
        post: Callable[[Message], object],
    ) -> None:
        self._stack, self._settings, self._access, self._post = stack, settings, access, post
        self.session = session
        place = access.club.name if access.club else str(session.login.address)
        self.lobby = LobbyScreen(settings, session, place)
        self.game: GameScreen | None = None
        self._match_to_review = 0  # the number of a match that the server has been asked for
        self._last_invitation: commands.Invite | None = None

    async def run(self) -> None:
        """Follow the server until this is cancelled, or the connection is lost for good."""
        try:
            with self.session.listening(self._hear):
                await self.session.run()
        except ClientError as error:
            club = self._access.club
            login = club.login if club else self.session.login
            form = LoginScreen(self._access, login, f"Disconnected: {error}. Enter logs in again.")
            self._stack.open(form, in_place_of=self.lobby)

    async def invite_house_bot(self) -> None:
        """Start a match with a bot as soon as one is free, unless the guest has found their own."""
        session = self.session
        with suppress(TimeoutError):
            async with asyncio.timeout(_BOT_SEARCH_SECONDS):
                await session.answered()  # Then the list of players is whole.
                if session.lobby.is_guests_bot_starting():
                    session.log.add(LogLine(LineKind.PRIVATE, _BOT_IS_STARTING))
                    self.lobby.redraw_soon()
                    await session.until(lambda: not session.lobby.is_guests_bot_starting())
        if session.live:
            return
        if bot := session.lobby.opponent_for_guest():
            session.send(commands.Challenge(bot, _GUEST_MATCH))
        else:
            text = "No bot is free just now. You can invite or watch anyone in the list."
            session.log.add(LogLine(LineKind.TROUBLE, text))

    def close_game(self) -> None:
        """Leave the match, and go back to the lobby."""
        self.session.leave_match()
        self._stack.close(self.game)

    def rematch(self) -> None:
        """Invite the last opponent on the same terms, or accept their invitation."""
        session, last = self.session, self._last_invitation
        if session.is_extended:
            session.send(commands.Rematch())
        elif last:
            session.send(commands.Join(last.name) if last.name in session.lobby.offers else last)

    def review_from_server(self, match_id: int) -> None:
        """Ask the server for a finished match, and review it when it comes."""
        self._match_to_review = match_id
        self.session.send(commands.Fetch(match_id))

    def _hear(self, event: SessionEvent) -> None:
        session = self.session
        match event:
            case events.MatchStarted() | events.Watching(started=True):
                self._show_game()
            case Finished(result, record) if result.id == self._match_to_review:
                self._match_to_review = 0
                self._post(requests.Review(record, int(result.players[1] == session.name)))
            case events.MatchWon(length=length) if session.live and session.live.opponent:
                self._last_invitation = commands.Invite(session.live.opponent, length)
        if self.game and self.game in self._stack:
            if session.live:
                self.game.redraw_soon()
            else:
                self._stack.close(self.game)

    def _show_game(self) -> None:
        if self.game and self.game in self._stack:
            self._stack.uncover(self.game)
        else:
            engine = self._access.engine
            venue = Venue.VISIT if self._access.club else Venue.SERVER
            self.game = GameScreen(self._settings, engine, self.session, venue)
            self._stack.open(self.game)
