"""Logging in, or registering."""

import asyncio
from dataclasses import replace
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.widgets import Input, Label, Static

from tdg_engine import InputError
from tdg_protocol import Address, Login, NameTakenError, NoServerError, WrongPasswordError
from tdg_tui.model.wording import as_sentence
from tdg_tui.screens import requests
from tdg_tui.screens.base import BaseScreen
from tdg_tui.services.access import Access
from tdg_tui.services.session import client_login
from tdg_tui.widgets.key_bar import Key, KeyBar

_LONGEST_FIELD = 200
_WAYS_FORWARD: dict[type, str] = {
    NoServerError: "Start one with tdg-server --bots and press Enter. Or Ctrl-B plays a bot.",
    WrongPasswordError: "Try again, or press Ctrl-R to register that name.",
    NameTakenError: "Choose another, or press Ctrl-R to log in.",
}


class LoginScreen(BaseScreen):
    """Asks for a server, a name and a password. A visitor is not asked for the server.

    Given a name, a password and no `message`, it logs in at once.
    """

    KEYS = """
Enter   the next field, and then log in
Ctrl-R  register a new account
Ctrl-B  play a bot on this machine instead
Esc     go back
Ctrl-Q  quit
"""
    # With priority, the focus has moved before the next key is handed to a field.
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("tab,down", "move(1)", priority=True),
        Binding("shift+tab,up", "move(-1)", priority=True),
        Binding("enter", "submit", priority=True),
        Binding("ctrl+r", "register", priority=True),
        Binding("ctrl+b", "practise"),
        Binding("escape", "leave"),
    ]

    def __init__(
        self, access: Access, login: Login, message: str = "", is_registering: bool = False
    ) -> None:
        super().__init__()
        self._access, self._login, self._message = access, login, message
        self._is_registering = is_registering
        self._server = _field("" if access.club else str(login.address))
        self._name_field = _field(login.name)
        self._password = _field(login.password, is_secret=True)
        self._again = _field("", is_secret=True)
        self._again_row = _row("Again", self._again)

    def compose(self) -> ComposeResult:
        club = self._access.club
        with Vertical(classes="dialog"):
            place = club.name if club else "backgammon in a terminal"
            yield Static(Content.assemble(("tdgammon", "bold $accent"), f"  {place}"))
            if not club:
                yield _row("Server", self._server)
            yield _row("Name", self._name_field)
            yield _row("Password", self._password)
            yield self._again_row
            yield Static(id="message")
        yield KeyBar(id="keys")

    def on_mount(self) -> None:
        self._say(self._message or self._instruction(), is_error=bool(self._message))
        self.set_focus(self._password if self._login.name else self._name_field)
        if self._login.name and self._login.password and not self._message:
            self._enter()

    async def action_move(self, step: int) -> None:
        """Move the focus down by so many fields."""
        fields = self._fields()
        at = fields.index(self.focused) if self.focused in fields else 0
        self.set_focus(fields[(at + step) % len(fields)])

    async def action_register(self) -> None:
        self._is_registering = not self._is_registering
        self._say(self._instruction())
        if self._is_registering:
            await self.action_submit()

    async def action_submit(self) -> None:
        """Go to the first empty field, or with none, log in."""
        await self._typing_done()
        if empty := [field for field in self._fields() if not field.value]:
            self.set_focus(empty[0])
        elif self._is_registering and self._again.value != self._password.value:
            self._again.value = ""
            self._say("The two passwords differ. Type it again.", is_error=True)
        else:
            self._enter()

    def action_practise(self) -> None:
        self.post_message(requests.Practise())

    def _fields(self) -> list[Input]:
        fields = [self._name_field, self._password]
        if not self._access.club:
            fields.insert(0, self._server)
        if self._is_registering:
            fields.append(self._again)
        return fields

    async def _typing_done(self) -> None:
        """Wait until each field has taken in the keys that were sent to it."""
        for field in self._fields():
            done = asyncio.Event()
            if field.call_later(done.set):
                await done.wait()

    def _instruction(self) -> str:
        if self._is_registering:
            return "Choose a name of letters and underscores, and type a password twice."
        return "Log in. If you are new here, Ctrl-R registers."

    def _say(self, text: str, is_error: bool = False) -> None:
        self.query_one("#message", Static).update(
            Content.styled(text, "$error" if is_error else "$primary")
        )
        self._again_row.display = self._is_registering
        submit, other = ("Register", "Log in") if self._is_registering else ("Log in", "Register")
        keys = [Key("Enter", submit, "submit"), Key("^R", other, "register")]
        if not self._access.club:
            keys.append(Key("^B", "Play a bot", "practise"))
        self.query_one(KeyBar).show([*keys, Key("Esc", "Back", "leave")])

    @work(exclusive=True, group="login")
    async def _enter(self) -> None:
        self._say("Connecting...")
        name, password = self._name_field.value.strip(), self._password.value.strip()
        login = client_login(replace(self._login, name=name, password=password))
        try:
            if not self._access.club:
                login = replace(login, address=Address.parse(self._server.value))
            if self._is_registering:
                await self._access.register(login)
            self.post_message(requests.EnterLobby(login, await self._access.connect(login)))
        except InputError as error:
            self._say(self._explanation(error), is_error=True)
            if isinstance(error, NameTakenError):
                self.set_focus(self._name_field)
            elif isinstance(error, WrongPasswordError):
                self.set_focus(self._password)

    def _explanation(self, error: InputError) -> str:
        club, text = self._access.club, as_sentence(error)
        if club and isinstance(error, NoServerError):
            return "The club's server does not answer. Try again in a moment."
        if club:
            text = text.replace(str(club.login.address), club.name)
        return f"{text} {_WAYS_FORWARD.get(type(error), '')}"


def _field(value: str, is_secret: bool = False) -> Input:
    return Input(value, password=is_secret, compact=True, max_length=_LONGEST_FIELD)


def _row(label: str, field: Input) -> Horizontal:
    return Horizontal(Label(label), field, classes="field")
