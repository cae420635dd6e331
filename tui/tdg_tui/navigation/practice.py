"""Practice against a bot: starting it, resuming or starting a match, and ending it all."""

import asyncio

import msgspec

from tdg_engine import InputError
from tdg_engine.formats import Situation, xgid
from tdg_protocol import Refused, Terms, events
from tdg_tui.model.log import LineKind, LogLine
from tdg_tui.model.preferences import Preferences
from tdg_tui.model.settings import ClientSettings
from tdg_tui.model.wording import as_sentence, stakes_text
from tdg_tui.navigation.listeners import Keep, MatchKeeper, TurnBell
from tdg_tui.navigation.stack import ScreenStack
from tdg_tui.screens import requests
from tdg_tui.screens.dialogs import Question
from tdg_tui.screens.game.prompts import Venue
from tdg_tui.screens.game.screen import GameScreen
from tdg_tui.screens.starting import StartingScreen
from tdg_tui.services.engine import Engine
from tdg_tui.services.practice import PracticeServer, bot_name
from tdg_tui.services.session import SessionEvent

_REMEMBERED = ("opponent", "length", "jacoby", "beavers")


class PracticePlay:
    """Shows a notice while a private server and its bot start, and then the game screen."""

    def __init__(
        self,
        stack: ScreenStack,
        settings: ClientSettings,
        engine: Engine,
        server: PracticeServer,
        keep: Keep,
    ) -> None:
        self._stack, self._settings, self._engine, self._server = stack, settings, engine, server
        self._keep = keep
        self.notice = StartingScreen()  # It stays under the game screen.
        self.game: GameScreen | None = None

    async def run(self) -> None:
        """Keep the server going and follow it, until this is cancelled."""
        try:
            session = await self._server.open()
            session.listeners.append(MatchKeeper(session, self._keep))
            session.listeners.append(TurnBell(session, self._settings, self.notice.app.bell))
            with session.listening(self._hear):
                async with asyncio.TaskGroup() as tasks:
                    tasks.create_task(session.run())
                    tasks.create_task(self._server.keep_alive())
        except* InputError as errors:
            self._report(errors.exceptions[0])

    async def close(self) -> None:
        """End the server and its bot. An unfinished match is saved already."""
        await self._server.close()

    async def start(self, request: requests.Practise) -> None:
        """Have the opponent log in, and start or resume a match with it."""
        asked = {name: getattr(request, name) for name in _REMEMBERED}
        changes = {name: value for name, value in asked.items() if value is not None}
        wanted = msgspec.structs.replace(self._settings.preferences, **changes)
        name = bot_name(wanted.opponent, is_set_up=request.start is not None)
        if self.notice in self._stack:
            self._stack.uncover(self.notice)
        else:
            self._stack.open(self.notice)
        self.notice.say(f"Starting {bot_name(wanted.opponent)}...")
        try:
            await self._server.open()
            saved = await self._server.seat_opponent(wanted.opponent, name)
        except InputError as error:
            self._report(error)
            return
        # Only now is it known that these can be played, and so are worth remembering.
        self._settings.change(**changes)
        if request.start:
            self._server.start_match(_terms_from(request.start))
        elif saved and (request.length is None or await self._wants_to_resume(saved)):
            self._server.resume_match()
        else:
            self._server.start_match(_terms_of(wanted))

    def rematch(self) -> None:
        """Play the match that has just ended again, from the same position if it had one."""
        if (live := self._server.session.live) and live.terms:
            self._server.start_match(live.terms)

    async def _wants_to_resume(self, saved: events.SavedMatch) -> bool:
        score = f"{saved.points}-{saved.opponent_points}"
        text = f"You left {stakes_text(saved.length)} with {saved.opponent} at {score}."
        answers = {
            "r": "Resume it",
            "c": "Concede it, and start anew" if saved.length else "End it, and start anew",
        }
        question = Question(text, answers, may_escape=False)
        self.notice.say("")
        return await self.notice.app.push_screen_wait(question) != "c"

    def _report(self, error: BaseException) -> None:
        self._stack.uncover(self.notice)
        self.notice.say(as_sentence(error), is_error=True)

    def _hear(self, event: SessionEvent) -> None:
        session = self._server.session
        if isinstance(event, events.MatchStarted) and self.game not in self._stack:
            self.game = GameScreen(self._settings, self._engine, session, Venue.PRACTICE)
            self._stack.open(self.game)
            if self._server.complaint:
                session.log.add(LogLine(LineKind.TROUBLE, self._server.complaint))
        elif isinstance(event, Refused) and self.game not in self._stack:
            self._report(InputError(event.text.removeprefix("** ")))
        elif self.game:
            self.game.redraw_soon()


def _terms_of(preferences: Preferences) -> Terms:
    if preferences.length:
        return Terms(preferences.length, rated=False)
    return Terms(0, rated=False, jacoby=preferences.jacoby, beavers=preferences.beavers)


def _terms_from(start: Situation) -> Terms:
    """Return the terms of play from a position. The player, in seat 0, has its decision to make."""
    view = start.view
    return Terms(
        view.length,
        rated=False,
        cubeless=view.cubeless,
        jacoby=view.jacoby and not view.length,
        beavers=view.beavers and not view.length,
        start=xgid(view, start.roll, start.doubled),
        start_turn=1 if start.doubled else 0,
    )
