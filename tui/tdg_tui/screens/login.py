"""Logging in, or registering."""

from dataclasses import replace
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.widgets import Input, Label, Static

from tdg_engine import InputError
from tdg_protocol import (
    Address,
    Login,
    NameTakenError,
    NoServerError,
    WrongPasswordError,
    commands,
    connect,
    register,
)
from tdg_tui.screens.base import Page
from tdg_tui.widgets.keybar import Key, KeyBar

_FIELDS = {"server": "Server", "name": "Name", "password": "Password", "again": "Again"}


class LoginPage(Page):
    KEYS = """
Enter   the next field, and then log in
Ctrl-R  register a new account
Ctrl-B  play a bot on this machine instead
Ctrl-Q  quit
"""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+r", "register"),
        Binding("ctrl+b", "app.practise"),
        Binding("down", "app.focus_next"),
        Binding("up", "app.focus_previous"),
    ]

    def __init__(self, login: Login, message: str = "") -> None:
        """With a name, a password and no `message`, it logs in at once."""
        super().__init__()
        self._login, self._message = login, message
        self._is_registering = False

    def compose(self) -> ComposeResult:
        login = self._login
        values = {"server": str(login.address), "name": login.name, "password": login.password}
        with Vertical(classes="dialog"):
            yield Static(
                Content.assemble(("tdgammon", "bold $accent"), "  backgammon in a terminal")
            )
            for name, label in _FIELDS.items():
                with Horizontal(classes="field", id=f"{name}-field"):
                    yield Label(label)
                    is_secret = name in ("password", "again")
                    yield Input(
                        values.get(name, ""),
                        id=name,
                        password=is_secret,
                        compact=True,
                        max_length=200,
                    )
            yield Static(id="message")
            yield KeyBar()

    def on_mount(self) -> None:
        self._say(
            self._message
            or "Log in. If you are new here, choose a name and register. F1 lists the keys.",
            bool(self._message),
        )
        self._field("password" if self._login.name else "name").focus()
        if self._login.name and self._login.password and not self._message:
            self._enter()

    def on_input_submitted(self) -> None:
        self.action_submit()

    def action_register(self) -> None:
        self._is_registering = not self._is_registering
        self._say("Type the password once more." if self._is_registering else "Log in.")
        if self._is_registering:
            self.action_submit()

    def action_submit(self) -> None:
        wanted = list(_FIELDS)[: 3 + self._is_registering]
        if empty := [name for name in wanted if not self._field(name).value]:
            self._field(empty[0]).focus()
        elif self._is_registering and self._field("again").value != self._field("password").value:
            self._field("again").value = ""
            self._say("The two passwords differ. Type it again.", is_error=True)
        else:
            self._enter()

    def _field(self, name: str) -> Input:
        return self.query_one(f"#{name}", Input)

    def _say(self, text: str, is_error: bool = False) -> None:
        self.query_one("#message", Static).update(Content.styled(text, "$error" * is_error))
        self.query_one("#again-field").display = self._is_registering
        submit, other = ("Register", "Log in")[:: 1 if self._is_registering else -1]
        keys = [Key("Enter", submit, "submit"), Key("^R", other, "register")]
        self.query_one(KeyBar).show(
            [*keys, Key("^B", "Play a bot", "app.practise"), Key("^Q", "Quit", "leave")]
        )

    @work(exclusive=True, group="login")
    async def _enter(self) -> None:
        server, name, password = (self._field(name).value.strip() for name in list(_FIELDS)[:3])
        self._say("Connecting...")
        try:
            extend = commands.Extend(lobby="all", boards=False)
            login = replace(
                self._login,
                address=Address.parse(server),
                name=name,
                password=password,
                extend=extend,
            )
            if self._is_registering:
                await register(login)
            self.gammon.enter(login, await connect(login))
        except InputError as error:
            self._say(
                f"{str(error)[:1].upper()}{str(error)[1:]}. {_way_forward(error)}", is_error=True
            )
            if isinstance(error, NameTakenError | WrongPasswordError):
                self._field("name" if isinstance(error, NameTakenError) else "password").focus()


def _way_forward(error: InputError) -> str:
    advice: dict[type, str] = {
        NoServerError: "Start one with tdg-server --bots and press Enter. Or Ctrl-B plays a bot.",
        WrongPasswordError: "Try again, or press Ctrl-R to register that name.",
        NameTakenError: "Choose another, or press Ctrl-R to log in.",
    }
    return advice.get(type(error), "")
