"""The application, which hands each request of a screen to the part that serves it."""

import asyncio
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from rich.console import Console
from rich.text import Text
from textual import on
from textual.app import App
from textual.binding import Binding, BindingType
from textual.filter import LineFilter, Monochrome
from textual.message import Message

from tdg_engine import InputError
from tdg_engine.formats import Situation
from tdg_engine.runtime.console import printable
from tdg_tui.board.terminal import Terminal
from tdg_tui.board.textual_style import AsciiFilter, textual_theme
from tdg_tui.model.log import LineKind, LogLine
from tdg_tui.model.preferences import Preferences
from tdg_tui.model.settings import ClientSettings
from tdg_tui.model.wording import as_sentence
from tdg_tui.navigation.listeners import MatchKeeper, TurnBell
from tdg_tui.navigation.online import OnlinePlay, login_screen
from tdg_tui.navigation.practice import PracticePlay
from tdg_tui.navigation.ssh_keys import ask_for_ssh_key, ssh_key_tip
from tdg_tui.navigation.stack import ScreenStack
from tdg_tui.navigation.study import StudyScreens
from tdg_tui.navigation.tournaments import TournamentScreens
from tdg_tui.screens import requests
from tdg_tui.screens.dialogs import Question
from tdg_tui.screens.forms import Form, level_form, practice_form
from tdg_tui.screens.login import LoginScreen
from tdg_tui.screens.menu import MainMenu, WelcomeScreen
from tdg_tui.services.access import Access
from tdg_tui.services.session import ServerSession

# Textual's own actions that write a file, stop the process or open other programs' windows.
_UNWANTED_ACTIONS = ("screenshot", "suspend_process", "command_palette")


class BackgammonApp(App[None]):
    """The whole client. It starts by serving `first_request`, which is one of `requests`.

    It reaches its machine only through `access`, and draws for `terminal` whatever the
    environment says, so one process can run a copy for each of many visitors.
    """

    CSS_PATH = "screens/screens.tcss"
    TITLE = "tdgammon"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+q,ctrl+c", "quit", priority=True)]

    def __init__(
        self, access: Access, terminal: Terminal, first_request: Message, **options: Any
    ) -> None:
        """Set the client up. `options` are Textual's own, such as `driver_class`."""
        self._terminal_filters = _filters_for(terminal)
        super().__init__(**options)
        self.no_color, self.console = not terminal.has_colour, _console_for(terminal, self.console)
        self._access, self._first_request = access, first_request
        preferences, self._warning = access.load_preferences()
        self.settings = ClientSettings(preferences, terminal, self._apply_preferences)
        self.stack = ScreenStack(self)
        self.online: OnlinePlay | None = None
        self.practice: PracticePlay | None = None
        self._tournaments: TournamentScreens | None = None
        self._study = StudyScreens(self.stack, self.settings, access)
        self._quit_question: Question | None = None
        self._endings: list[asyncio.Task[None]] = []  # of sessions that were left
        self._apply_theme()

    def get_line_filters(self) -> Sequence[LineFilter]:
        # Textual adds a Monochrome filter if this process has NO_COLOR, whoever it draws for.
        own = [each for each in super().get_line_filters() if not isinstance(each, Monochrome)]
        return [*own, *self._terminal_filters]

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action not in _UNWANTED_ACTIONS

    def on_mount(self) -> None:
        self.post_message(self._first_request)
        if self._warning:
            self.notify(self._warning, markup=False, severity="warning", timeout=15)

    def on_resize(self) -> None:
        self.call_later(self.stack.check_size)

    async def on_unmount(self) -> None:
        self._end_practice()
        self._end_online()
        await asyncio.gather(*self._endings)
        await self._study.close()
        await self._access.engine.close()

    async def action_quit(self) -> None:
        """Quit, asking first in mid-match. A second Ctrl-C answers the question."""
        warning = " ".join(screen.quit_warning() for screen in self.stack.screens).strip()
        if not warning or self._quit_question in self.stack:
            self.exit()
            return
        self._quit_question = Question(f"Quit in mid-match? {warning}", {"y": "Yes, quit"})
        self.push_screen(self._quit_question, lambda answer: self.exit() if answer else None)

    @on(requests.Close)
    def _close_screen(self, request: requests.Close) -> None:
        screen, online, practice = request.screen, self.online, self.practice
        if practice and (screen is practice.notice or screen is practice.game):
            self._end_practice()
            self.stack.close(practice.notice)
        elif online and screen is online.game:
            online.close_game()
        else:
            if online and screen is online.lobby:
                self._end_online()
            self.stack.close(screen)

    def _end_practice(self) -> None:
        practice, self.practice = self.practice, None
        if practice:
            self.workers.cancel_group(self, "practice")
            self.workers.cancel_group(self, "practice start")
            self._endings.append(asyncio.create_task(practice.close()))

    def _end_online(self) -> None:
        online, self.online = self.online, None
        if online:
            self.workers.cancel_group(self, "online")
            self._endings.append(asyncio.create_task(online.session.close()))

    @on(requests.ShowMenu)
    def _show_menu(self) -> None:
        self.stack.open(MainMenu())

    @on(requests.ShowWelcome)
    def _show_welcome(self) -> None:
        if club := self._access.club:
            self.stack.open(WelcomeScreen(self._access, club))

    @on(requests.ShowLogin)
    def _show_login(self, request: requests.ShowLogin) -> None:
        self._try(lambda: self.stack.open(login_screen(self._access, self.settings, request)))

    @on(requests.EnterLobby)
    def _enter_lobby(self, request: requests.EnterLobby) -> None:
        self._end_online()
        session = ServerSession(request.login, request.client)
        self.settings.change(server=str(request.login.address), name=session.name)
        self.online = OnlinePlay(
            self.stack, self.settings, self._access, session, self.post_message
        )
        session.listeners.append(MatchKeeper(session, self._study.keep))
        session.listeners.append(TurnBell(session, self.settings, self.bell))
        self._tournaments = TournamentScreens(self, self.stack, session)
        if tip := ssh_key_tip(self._access.club, session):
            session.log.add(LogLine(LineKind.PRIVATE, tip))
        forms = [screen for screen in self.stack.screens if isinstance(screen, LoginScreen)]
        self.stack.open(self.online.lobby, in_place_of=next(iter(forms), None))
        self.run_worker(self.online.run(), group="online")
        if request.plays_at_once:
            self.run_worker(self.online.invite_house_bot(), group="online")

    @on(requests.ChoosePractice)
    def _choose_practice(self) -> None:
        self._ask_for_practice(practice_form(self.settings.preferences))

    @on(requests.Practise)
    async def _practise(self, request: requests.Practise) -> None:
        if request.start and not request.opponent and not self._access.club:
            self._ask_for_practice(level_form(self.settings.preferences), request.start)
            return
        await asyncio.gather(*self._endings)  # An earlier server may still hold the folder.
        self._try(lambda: self._start_practice(request))

    def _ask_for_practice(self, form: Form, start: Situation | None = None) -> None:
        def chosen(values: dict[str, Any] | None) -> None:
            if values:
                self.post_message(requests.Practise(start=start, **values))

        self.push_screen(form, chosen)

    def _start_practice(self, request: requests.Practise) -> None:
        if not self.practice:
            server, engine = self._access.practice_server(), self._access.engine
            self.practice = PracticePlay(
                self.stack, self.settings, engine, server, self._study.keep
            )
            self.stack.open(self.practice.notice)
            self.run_worker(self.practice.run(), group="practice")
        self.run_worker(self.practice.start(request), group="practice start", exclusive=True)

    @on(requests.Rematch)
    def _rematch(self, request: requests.Rematch) -> None:
        if self.practice and request.screen is self.practice.game:
            self.practice.rematch()
        elif self.online:
            self.online.rematch()

    @on(requests.ReviewFromServer)
    def _review_from_server(self, request: requests.ReviewFromServer) -> None:
        if self.online:
            self.online.review_from_server(request.match_id)

    @on(requests.OpenTournaments)
    def _open_tournaments(self, request: requests.OpenTournaments) -> None:
        if self._tournaments:
            self._tournaments.open(request.number)

    @on(requests.AddSshKey)
    def _add_ssh_key(self) -> None:
        if self.online and self.online.session.is_extended:
            ask_for_ssh_key(self, self.online.session, self._access.club)

    @on(requests.Review)
    def _review(self, request: requests.Review) -> None:
        self._try(lambda: self._study.review(request.record, request.seat, request.remark))

    @on(requests.EditPosition)
    def _edit_position(self, request: requests.EditPosition) -> None:
        self._try(lambda: self._study.edit_position(request.situation))

    @on(requests.OpenLibrary)
    def _open_library(self) -> None:
        self._try(self._study.open_library)

    @on(requests.OpenDrills)
    def _open_drills(self) -> None:
        self._try(self._study.open_drills)

    @on(requests.Export)
    def _export(self, request: requests.Export) -> None:
        def export() -> None:
            path = self._access.export(request.name, request.content)
            self.notify(f"Saved as {path}", markup=False, timeout=8)

        self._try(export)

    def _try(self, serve: Callable[[], object]) -> None:
        """Serve a request. If it is refused, say why; with no screen to say it on, exit."""
        try:
            serve()
        except InputError as error:
            if self.stack.screens:
                self.notify(as_sentence(error), markup=False, severity="error")
            else:
                self.exit(return_code=2, message=Text(printable(f"error: {error}")))

    def _apply_preferences(self, preferences: Preferences) -> None:
        self._access.save_preferences(preferences)
        self._apply_theme()
        for screen in self.stack.screens:
            screen.redraw_soon()

    def _apply_theme(self) -> None:
        name = f"tdgammon {self.settings.preferences.theme}"
        self.register_theme(textual_theme(name, self.settings.palette))
        self.theme = name


def _filters_for(terminal: Terminal) -> list[LineFilter]:
    filters: list[LineFilter] = []
    if not terminal.has_colour:
        filters.append(Monochrome())
    if terminal.is_ascii:
        filters.append(AsciiFilter())
    return filters


def _console_for(terminal: Terminal, default: Console) -> Console:
    """Return a console like Textual's own, but with the colours that `terminal` has."""
    return Console(
        color_system=terminal.colours.value or "standard",
        file=default.file,
        highlight=False,
        emoji=False,
        legacy_windows=False,
        force_terminal=True,
        safe_box=False,
        _environ={},
    )
