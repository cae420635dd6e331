"""Practice against a bot: starting it, resuming or starting a match, and ending it all."""

import asyncio

from tdg_engine import InputError
from tdg_protocol import Terms, events
from tdg_tui.model.log import LineKind, LogLine
from tdg_tui.model.settings import ClientSettings
from tdg_tui.model.wording import as_sentence
from tdg_tui.navigation.stack import ScreenStack
from tdg_tui.screens import requests
from tdg_tui.screens.dialogs import Question
from tdg_tui.screens.game.screen import GameScreen
from tdg_tui.screens.starting import StartingScreen
from tdg_tui.services.engine import Engine
from tdg_tui.services.practice import PracticeServer, bot_name
from tdg_tui.services.session import SessionEvent


class PracticePlay:
    """Shows a notice while a private server and its bot start, and then the game screen."""

    def __init__(
        self, stack: ScreenStack, settings: ClientSettings, engine: Engine, server: PracticeServer
    ) -> None:
        self._stack, self._settings, self._engine, self._server = stack, settings, engine, server
        self.notice = StartingScreen()  # It stays under the game screen.
        self._game: GameScreen | None = None

    async def run(self) -> None:
        """Keep the server going and follow it, until this is cancelled."""
        try:
            session = await self._server.open()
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
        preferences = self._settings.preferences
        opponent = request.opponent or preferences.opponent
        length = preferences.length if request.length is None else request.length
        self._stack.uncover(self.notice)
        self.notice.say(f"Starting {bot_name(opponent)}...")
        try:
            await self._server.open()
            saved = await self._server.seat_opponent(opponent)
        except InputError as error:
            self._report(error)
            return
        # Only now is it known that these can be played, and so are worth remembering.
        self._settings.change(opponent=opponent, length=length)
        if saved and (request.length is None or await self._wants_to_resume(saved)):
            self._server.resume_match()
        else:
            self._server.start_match(Terms(length, rated=False))

    async def _wants_to_resume(self, saved: events.SavedMatch) -> bool:
        score = f"{saved.points}-{saved.opponent_points}"
        text = f"You have an unfinished match with {saved.opponent}, at {score}."
        answers = {"r": "Resume it", "c": "Concede it, and start anew"}
        question = Question(text, answers, may_escape=False)
        return await self.notice.app.push_screen_wait(question) != "c"

    def _report(self, error: BaseException) -> None:
        self._stack.uncover(self.notice)
        self.notice.say(as_sentence(error), is_error=True)

    def _hear(self, event: SessionEvent) -> None:
        session = self._server.session
        if isinstance(event, events.MatchStarted) and self._game not in self._stack:
            self._game = GameScreen(self._settings, self._engine, session, is_practice=True)
            self._stack.open(self._game)
            if self._server.complaint:
                session.log.add(LogLine(LineKind.TROUBLE, self._server.complaint))
        elif self._game:
            self._game.redraw_soon()
