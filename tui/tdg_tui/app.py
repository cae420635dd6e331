"""The application: which screen is shown, and what ends with it."""

import asyncio
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from rich.text import Text
from textual import events as ui
from textual import work
from textual.app import App
from textual.binding import Binding, BindingType
from textual.filter import LineFilter

from tdg_engine import InputError
from tdg_engine.rules import Record
from tdg_engine.runtime.console import printable
from tdg_protocol import Client, ClientError, Login, Message, commands, events
from tdg_protocol.fibs.extensions import Finished
from tdg_tui.board.painter import Look
from tdg_tui.board.palette import PALETTES
from tdg_tui.coach import Coach
from tdg_tui.looks import AsciiOnly, theme_of
from tdg_tui.model.table import Table
from tdg_tui.practice import Practice, bot_name
from tdg_tui.preferences import Preferences
from tdg_tui.screens.base import Page
from tdg_tui.screens.dialogs import Question, TooSmall
from tdg_tui.screens.forms import practice_form, settings_form
from tdg_tui.screens.game import GamePage
from tdg_tui.screens.lobby import LobbyPage
from tdg_tui.screens.login import LoginPage
from tdg_tui.screens.prompts import leaving_question
from tdg_tui.screens.review import ReviewPage
from tdg_tui.session import Session
from tdg_tui.widgets.talk import WholeLog

LEAST_SIZE = 60, 20
_ASCII_ONLY = AsciiOnly()


class Gammon(App[None]):
    CSS_PATH = "app.tcss"
    TITLE = "tdgammon"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+q,ctrl+c", "quit", priority=True)]

    def __init__(
        self, preferences: Preferences, start: Callable[["Gammon"], object], is_ascii: bool = False
    ) -> None:
        """`start` is called once there is a screen to draw on."""
        self._is_ascii = is_ascii
        super().__init__()
        self.preferences, self._start = preferences, start
        self.session: Session | None = None
        self.practice: Practice | None = None
        self.coach = Coach()
        self._wanted_review = 0  # a match that the server is to send
        self._last_match: commands.Invite | None = None
        self._is_redraw_due = self._is_quitting = False
        for name, palette in PALETTES.items():
            self.register_theme(theme_of(name, palette))
        self.theme = preferences.theme

    @property
    def look(self) -> Look:
        return Look(PALETTES[self.preferences.theme], self._is_ascii, not self.no_color)

    @property
    def page(self) -> Page | None:
        return next(
            (screen for screen in reversed(self.screen_stack) if isinstance(screen, Page)), None
        )

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *[_ASCII_ONLY] * self._is_ascii]

    def on_mount(self) -> None:
        self._start(self)
        self._check_size()
        if self.preferences.complaint:
            self.notify(self.preferences.complaint, markup=False, severity="warning")

    def on_resize(self, event: ui.Resize) -> None:
        self.call_later(self._check_size)

    async def on_unmount(self) -> None:
        for part in (self.coach, self.session, self.practice):
            if part:
                await part.close()

    def _check_size(self) -> None:
        is_small = self.size.width < LEAST_SIZE[0] or self.size.height < LEAST_SIZE[1]
        if is_small and not isinstance(self.screen, TooSmall):
            self.push_screen(TooSmall())
        elif not is_small and isinstance(self.screen, TooSmall):
            self.pop_screen()

    def show(self, page: Page | None, over: type[Page] | None = None) -> None:
        """In place of every screen, or of those above one of the kind `over`."""
        while len(self.screen_stack) > 1 and not (over and isinstance(self.screen, over)):
            self.pop_screen()
        if page:
            self.push_screen(page)
        self._check_size()

    def remember(self, **settings: Any) -> None:
        for name, value in settings.items():
            setattr(self.preferences, name, value)
        self.preferences.save()
        self.theme = self.preferences.theme
        self._redraw()

    def action_log(self) -> None:
        if self.session:
            self.push_screen(WholeLog(self.session))

    def action_settings(self) -> None:
        self.push_screen(
            settings_form(self.preferences), lambda values: self.remember(**values or {})
        )

    async def action_quit(self) -> None:
        table = self.session and self.session.table
        if self._is_quitting or not (table and table.opponent and table.state) or table.is_over:
            self.exit()
            return

        def answered(answer: str | None) -> None:
            self._is_quitting = False
            if answer:
                self.exit()

        self._is_quitting = True
        self.push_screen(leaving_question(table, self.practice, "Quit"), answered)

    def enter(self, login: Login, client: Client) -> None:
        self.remember(server=str(login.address), name=client.name)
        self._follow(session := Session(login, client))
        self.show(LobbyPage(session))

    def _follow(self, session: Session) -> None:
        self.session = session
        session.listeners.append(self._hear)
        self.run_worker(self._read(session), group="reader")

    async def _read(self, session: Session) -> None:
        try:
            await session.run()
        except ClientError as error:
            self.session = None
            if self.practice:
                self.exit()
                return
            self.show(LoginPage(session.login, f"Disconnected: {error}. Enter logs in again."))

    def _hear(self, event: Message | None) -> None:
        session, page = self.session, self.page
        assert session
        match event:
            case events.MatchStarted() | events.Watching(started=True) if not isinstance(
                page, GamePage
            ):
                self.show(GamePage(), over=LobbyPage)
            case Finished(result, record) if result.id == self._wanted_review:
                self._wanted_review = 0
                self.review(record, int(result.players[1] == session.name))
            case events.MatchWon(length=length) if session.table and session.table.opponent:
                self._last_match = commands.Invite(session.table.opponent, length)
        if isinstance(page, GamePage) and not (session.table or self.practice):
            self.show(None, over=LobbyPage)
        elif isinstance(page, GamePage) and not _is_about_a_stranger(event, page.table):
            self._redraw()

    def _redraw(self) -> None:
        """Once for a whole burst of events."""

        def redraw() -> None:
            self._is_redraw_due = False
            if self.page:
                self.page.redraw()

        if not self._is_redraw_due:
            self._is_redraw_due = True
            self.call_later(redraw)

    def leave_table(self) -> None:
        session = self.session
        if self.practice or not session:
            self.exit()
            return
        if (table := session.table) and not table.opponent:
            session.send(commands.Unwatch())
        elif table and not (table.is_over or table.is_interrupted):
            session.send(commands.Leave())
        session.table = None
        self.show(None, over=LobbyPage)

    def rematch(self) -> None:
        session, last = self.session, self._last_match
        if session and session.is_extended:
            session.send(commands.Rematch())
        elif session and last:
            session.send(commands.Join(last.name) if last.name in session.lobby.offers else last)

    def review(self, record: Record, seat: int = 0, remark: str = "") -> None:
        self.push_screen(ReviewPage(record, seat, remark))

    def review_from_server(self, match: int) -> None:
        if self.session:
            self._wanted_review = match
            self.session.send(commands.Fetch(match))

    def end_review(self) -> None:
        if self.session:
            self.pop_screen()
        else:
            self.exit()

    def action_practise(self, length: int | None = None) -> None:
        """With no length, any unfinished match goes on."""
        self.practice = Practice()
        self.show(GamePage())
        self._practise(length)

    def choose_level(self) -> None:
        def chosen(values: dict[str, Any] | None) -> None:
            if values:
                self.remember(**values)
                self._practise(self.preferences.length)

        self.push_screen(practice_form(self.preferences), chosen)

    @work(exclusive=True, group="practice")
    async def _practise(self, length: int | None) -> None:
        practice, page, opponent = self.practice, self.page, self.preferences.opponent
        assert practice and isinstance(page, GamePage)
        page.waiting = (
            f"Starting {bot_name(opponent)}... The first start compiles, in under a minute."
        )
        self._redraw()
        try:
            if not self.session:
                self._follow(await asyncio.shield(practice.opened))
                self._keep_alive(practice)
            saved = await practice.summon(opponent)
            if saved and length is not None:
                score = f"{saved.points}-{saved.opponent_points}"
                answers = {"r": "Resume it", "c": "Concede it, and start anew"}
                text = f"You have an unfinished match with {saved.opponent}, at {score}."
                question = Question(text, answers, may_escape=False)
                length = length if await self.push_screen_wait(question) == "c" else None
            await practice.begin(length if saved or length is not None else self.preferences.length)
            page.waiting = "Press n for a match."
        except InputError as error:
            page.waiting = f"{error} Press n to choose a level."
            self._redraw()

    @work(group="keeper")
    async def _keep_alive(self, practice: Practice) -> None:
        try:
            await practice.watch()
        except InputError as error:
            self.exit(return_code=1, message=Text(printable(f"error: {error}")))


def _is_about_a_stranger(event: Message | None, table: Table) -> bool:
    """A crowded server sends these all the time."""
    if isinstance(event, events.WhoInfo | events.LoggedIn | events.LoggedOut):
        return event.name not in table.names
    return isinstance(event, events.WhoEnd)
