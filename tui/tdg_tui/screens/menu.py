"""The first screens: a player's own menu, and the welcome of a visitor to a club."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from textual import events, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.widgets import Static

from tdg_engine import InputError
from tdg_protocol import Login
from tdg_tui.model.wording import as_sentence
from tdg_tui.screens import requests
from tdg_tui.screens.base import BaseScreen
from tdg_tui.services.access import Access, Club
from tdg_tui.services.session import client_login
from tdg_tui.widgets.key_bar import Key, KeyBar


class MenuItem(NamedTuple):
    """One line of a menu: its key, its name, a few words about it, and the screen's action."""

    key: str
    title: str
    about: str
    action: str


class MenuScreen(BaseScreen):
    """A list of things to do, each chosen by its key, by the arrows and Enter, or by a click."""

    KEYS = """
↑ ↓, Enter  choose a line; so does its letter, or a click
q           quit
"""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,shift+tab", "move(-1)"),
        Binding("down,tab", "move(1)"),
        Binding("enter,space", "choose"),
        Binding("q", "leave"),
    ]

    def __init__(self, subtitle: str, items: Sequence[MenuItem]) -> None:
        super().__init__()
        self._subtitle, self._items, self._at = subtitle, items, 0
        self._list, self._message = Static(id="items"), Static(id="message")

    def compose(self) -> ComposeResult:
        with Vertical(id="menu"):
            title = Content.assemble(("tdgammon", "bold $accent"), f"  {self._subtitle}")
            yield Static(title, id="title")
            yield self._list
            yield self._message
        keys = [Key("Enter", "Choose", "choose"), Key("↑↓", "Move", "move(1)")]
        yield KeyBar([*keys, Key("q", "Quit", "leave")], id="keys")

    def draw(self) -> None:
        width = max(len(item.title) for item in self._items) + 2
        lines = []
        for at, item in enumerate(self._items):
            is_chosen = at == self._at
            line = Content.assemble(
                (" ▸ " if is_chosen else "   ", "$accent"),
                (f"{item.key}  ", "bold $accent"),
                (item.title.ljust(width), "bold"),
                (
                    item.about.ljust(self._list.size.width - width - 6),
                    "" if is_chosen else "$primary",
                ),
            )
            lines.append(line.stylize_before("on $panel") if is_chosen else line)
        self._list.update(Content("\n").join(lines))

    def say(self, text: str, is_error: bool = False) -> None:
        """Show a line under the menu."""
        self._message.update(Content.styled(text, "$error" if is_error else "$primary"))

    def action_move(self, step: int) -> None:
        self._at = (self._at + step) % len(self._items)
        self.redraw()

    async def action_choose(self, at: int | None = None) -> None:
        """Do what the line number `at` offers, or else the highlighted one."""
        if at is not None:
            self.action_move(at - self._at)
        await self.run_action(self._items[self._at].action)

    async def on_key(self, event: events.Key) -> None:
        keys = [item.key for item in self._items]
        if event.key in keys:
            await self.action_choose(keys.index(event.key))

    async def on_click(self, event: events.Click) -> None:
        if event.widget is self._list and event.y < len(self._items):
            await self.action_choose(event.y)


class MainMenu(MenuScreen):
    """Offers all that a player's own client can do."""

    def __init__(self) -> None:
        items = [
            MenuItem("p", "Play", "a bot on this machine", "practise"),
            MenuItem("c", "Connect", "to a server, for people and bots", "connect"),
            MenuItem("l", "Library", "your matches, and your PR over time", "library"),
            MenuItem("d", "Drills", "your errors, asked again", "drills"),
            MenuItem("e", "Position", "set one up, study it, or play on", "position"),
        ]
        super().__init__("backgammon in a terminal", items)

    def action_practise(self) -> None:
        self.post_message(requests.ChoosePractice())

    def action_connect(self) -> None:
        self.post_message(requests.ShowLogin())

    def action_library(self) -> None:
        self.post_message(requests.OpenLibrary())

    def action_drills(self) -> None:
        self.post_message(requests.OpenDrills())

    def action_position(self) -> None:
        self.post_message(requests.EditPosition())


class WelcomeScreen(MenuScreen):
    """Offers a visitor a game as a guest, logging in, and registering."""

    def __init__(self, access: Access, club: Club) -> None:
        items = [MenuItem("l", "Log in", "with your name and password", "log_in(False)")]
        if club.guest:
            items.insert(0, MenuItem("p", "Play now", "a bot, as a guest", "guest(True)"))
            items.insert(1, MenuItem("g", "Look round", "the lobby, as a guest", "guest(False)"))
        if club.member:
            items.insert(0, MenuItem("e", "Enter", f"as {club.member.name}", "member"))
        if club.allows_registration:
            items.append(MenuItem("r", "Register", "for a rating and tournaments", "log_in(True)"))
        super().__init__(f"welcome to {club.name}", items)
        self._access, self._club = access, club

    def action_log_in(self, is_registering: bool) -> None:
        self.post_message(requests.ShowLogin(is_registering=is_registering))

    def action_guest(self, plays_at_once: bool) -> None:
        if self._club.guest:
            self._enter(self._club.guest, plays_at_once)

    def action_member(self) -> None:
        if self._club.member:
            self._enter(self._club.member, plays_at_once=False)

    @work(exclusive=True, group="login")
    async def _enter(self, login: Login, plays_at_once: bool) -> None:
        self.say("Connecting...")
        login = client_login(login)
        try:
            client = await self._access.connect(login)
        except InputError as error:
            self.say(as_sentence(error).replace(str(login.address), self._club.name), is_error=True)
        else:
            self.say("")
            self.post_message(requests.EnterLobby(login, client, plays_at_once))
