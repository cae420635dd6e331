"""The asyncio client that the terminal client, the bots and the tournaments share."""

import asyncio
import secrets
import ssl
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from typing import Self, TypeVar

from tdg_engine.runtime.backoff import backoff
from tdg_engine.runtime.passwords import check_password
from tdg_protocol.fibs import commands
from tdg_protocol.fibs.commands import Command, Extend, Raw
from tdg_protocol.fibs.dice_auditor import DiceAuditor
from tdg_protocol.fibs.events import Prompt, Welcome
from tdg_protocol.fibs.extensions import Finished, MatchInfo, Pong
from tdg_protocol.fibs.fair_dice import DiceVerdict
from tdg_protocol.fibs.replies import Notice, Problem, Refused, Remark
from tdg_protocol.fibs.text import check_name
from tdg_protocol.fibs.wire import Message
from tdg_protocol.transport.address import Address
from tdg_protocol.transport.connection import ServerConnection
from tdg_protocol.transport.errors import (
    ClientError,
    ConnectionLostError,
    NameTakenError,
    NoServerError,
    ReplacedError,
    RetryableError,
    WrongPasswordError,
)

CLIP_VERSION = 1008
GREETING_SECONDS = 10
# A busy server checks passwords one after another.
LOGIN_SECONDS = 60
CLOSE_SECONDS = 2
_KEEP_ALIVE = "keep-alive"

_Kind = TypeVar("_Kind")


@dataclass(frozen=True)
class Login:
    """The address, account and options that a client logs in with.

    Reconnect with the same `Login`: it remembers the rolls seen so far, for `Client.verify`.
    """

    address: Address
    name: str
    password: str = field(repr=False)
    client: str = "tdgammon"
    tls: ssl.SSLContext | None = None
    extend: Extend | None = field(default_factory=Extend)  # None asks for plain FIBS
    patience: float = 15  # a dead connection is noticed within three times this many seconds
    dice_auditor: DiceAuditor = field(default_factory=DiceAuditor, repr=False, compare=False)


class Client:
    """A logged-in connection. Iterating gives every event, from `OwnInfo` on.

    `receive` and iteration raise `ConnectionLostError` at the end, or `ReplacedError`.
    """

    def __init__(
        self, connection: ServerConnection, login: Login, name: str, extended: bool
    ) -> None:
        self.name = name  # as the server spells it
        self.extended = extended  # whether the server sends the lines of `extensions`
        self._connection = connection
        self._dice_auditor = login.dice_auditor
        self._dice_auditor.reconnected()
        connection.keep_alive(
            commands.Ping(_KEEP_ALIVE) if extended else commands.Time(), login.patience
        )

    def send(self, command: Command) -> None:
        """Send a command. This never waits or raises: a lost connection shows in `receive`."""
        self._connection.send(command)

    async def receive(self) -> Message:
        """Wait for the next event and return it. Cancelling the wait loses no event."""
        while True:
            event = await self._connection.receive()
            if self.extended:
                self._dice_auditor.saw(event)
            if isinstance(event, MatchInfo):
                self._start_match(event)
            elif isinstance(event, Notice) and event.remark is Remark.REPLACED:
                raise ReplacedError(f"{self.name} logged in from somewhere else")
            elif isinstance(event, Pong) and event.token == _KEEP_ALIVE:
                continue
            return event

    async def expect(self, kind: type[_Kind]) -> _Kind:
        """Skip to the next event of this kind. A refusal on the way raises `ClientError`."""
        while not isinstance(event := await self.receive(), kind):
            if isinstance(event, Refused):
                raise ClientError(event.text.removeprefix("** "))
        return event

    def verify(self, finished: Finished) -> DiceVerdict | None:
        """Check a match's dice against the rolls that we were shown; return None if we saw none."""
        return self._dice_auditor.verify(finished)

    async def close(self) -> None:
        """Log out. A running match is saved."""
        self.send(commands.Bye())
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(CLOSE_SECONDS):
                    await self._connection.wait_closed()
        finally:
            self.abort()

    def abort(self) -> None:
        """Drop the connection at once, without logging out."""
        self._connection.abort()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Message:
        return await self.receive()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    def _start_match(self, info: MatchInfo) -> None:
        """Add our own randomness to the match's dice if asked to, and start auditing them."""
        nonce = secrets.token_hex(16) if info.nonce_wanted else None
        if nonce:
            self.send(commands.Nonce(nonce))
        self._dice_auditor.saw_start(info, nonce)


async def connect(login: Login, *, create: bool = False) -> Client:
    """Log in; with `create`, register first if the name is free. Raises a `ClientError`."""
    try:
        return await _log_in(login)
    except WrongPasswordError:
        if not create:
            raise
    try:
        await register(login)
    except NameTakenError:
        raise WrongPasswordError(
            f"the name {login.name} is taken on {login.address}, with another password"
        ) from None
    return await _log_in(login)


async def keep_connecting(
    login: Login,
    *,
    create: bool = False,
    on_retry: Callable[[RetryableError, float], object] = lambda error, wait: None,
) -> Client:
    """Log in as `connect` does, trying again for as long as that may help.

    Before each wait, `on_retry` is called with the error and the seconds until the next try.
    """
    waits = backoff()
    while True:
        try:
            return await connect(login, create=create)
        except RetryableError as error:
            wait = next(waits)
            on_retry(error, wait)
            await asyncio.sleep(wait)


async def register(login: Login) -> None:
    """Create the account, and log out again. Raises `NameTakenError` or another `ClientError`."""
    check_password(login.password)
    async with _at_login_prompt(login) as (connection, _):
        connection.send(Raw("guest"))
        while await _receive_unless_refused(connection, login) is not Prompt.COMMAND:
            pass
        connection.send(Raw(f"name {login.name}"))
        while (event := await _receive_unless_refused(connection, login)) != Remark.REGISTERED():
            if event in (Prompt.NEW_PASSWORD, Prompt.RETYPE):
                connection.send(Raw(login.password))
        connection.send(commands.Bye())
        await connection.wait_closed()


async def _log_in(login: Login) -> Client:
    wrong = WrongPasswordError(f"{login.address} knows no {login.name} with that password")
    check_name(login.name)
    if not (login.password and login.password.isprintable()):
        raise wrong
    async with _at_login_prompt(login) as (connection, extended):
        connection.send(Raw(f"login {login.client} {CLIP_VERSION} {login.name} {login.password}"))
        while not isinstance(event := await _receive_unless_refused(connection, login), Welcome):
            if event is Prompt.LOGIN:
                raise wrong
        return Client(connection, login, event.name, extended)


@asynccontextmanager
async def _at_login_prompt(login: Login) -> AsyncIterator[tuple[ServerConnection, bool]]:
    """Yield a connection at the login prompt, and whether it will carry our extensions.

    The connection is closed if the block fails.
    """
    check_name(login.name)
    connection = await ServerConnection.open(login.address, login.tls)
    try:
        offered = await _read_banner(connection, login)
        if offered and login.extend:
            connection.send(login.extend)
        async with asyncio.timeout(LOGIN_SECONDS):
            yield connection, offered and login.extend is not None
    except TimeoutError:
        connection.abort()
        raise ConnectionLostError(f"{login.address} did not answer the login") from None
    except BaseException:
        connection.abort()
        raise


async def _read_banner(connection: ServerConnection, login: Login) -> bool:
    """Read up to the login prompt, and return whether the server offered our extensions."""
    offered = False
    try:
        async with asyncio.timeout(GREETING_SECONDS):
            while (event := await _receive_unless_refused(connection, login)) is not Prompt.LOGIN:
                if isinstance(event, Notice) and event.remark is Remark.EXTENSIONS:
                    offered = True
    except (TimeoutError, ConnectionLostError):
        hint = "" if login.tls else "; it may need TLS"
        raise NoServerError(f"{login.address} gave no FIBS login prompt{hint}") from None
    return offered


async def _receive_unless_refused(connection: ServerConnection, login: Login) -> Message:
    """Return the next event of a login, or raise the `ClientError` that a refusal stands for."""
    event = await connection.receive()
    if not isinstance(event, Refused):
        return event
    if event.problem is Problem.NAME_TAKEN:
        raise NameTakenError(f"the name {login.name} is taken on {login.address}")
    may_pass = event.problem in (Problem.THROTTLED, Problem.SERVER_FULL, Problem.NOT_SAVED)
    error = RetryableError if may_pass else ClientError
    raise error(f"{login.address} says: {event.text.removeprefix('** ')}")
