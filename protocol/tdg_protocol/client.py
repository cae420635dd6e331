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
from tdg_protocol.fibs.dice_auditor import Witness
from tdg_protocol.fibs.events import Prompt, Welcome
from tdg_protocol.fibs.extensions import Finished, MatchInfo, Pong
from tdg_protocol.fibs.fair_dice import DiceVerdict
from tdg_protocol.fibs.replies import Notice, Problem, Refused, Remark
from tdg_protocol.fibs.text import check_name
from tdg_protocol.fibs.wire import Message
from tdg_protocol.transport.address import Address
from tdg_protocol.transport.errors import (
    ClientError,
    ConnectionLostError,
    NameTakenError,
    NoServerError,
    ReplacedError,
    RetryableError,
    WrongPasswordError,
)
from tdg_protocol.transport.link import Link

CLIP_VERSION = 1008
GREETING_SECONDS = 10
# A busy server checks passwords one after another.
LOGIN_SECONDS = 60
CLOSE_SECONDS = 2
_KEEP_ALIVE = "keep-alive"

_Kind = TypeVar("_Kind")


@dataclass(frozen=True)
class Login:
    """Who connects where, and how. Use the same one to reconnect: it remembers the dice."""

    address: Address
    name: str
    password: str = field(repr=False)
    client: str = "tdgammon"
    tls: ssl.SSLContext | None = None
    extend: Extend | None = field(default_factory=Extend)  # None: behave as an old client
    patience: float = 15  # a dead connection is noticed within three times this many seconds
    witness: Witness = field(default_factory=Witness, repr=False, compare=False)


class Client:
    """A logged-in connection. Iterating gives every event, from `OwnInfo` on.

    `receive` and iteration raise `ConnectionLostError` at the end, or `ReplacedError`.
    """

    def __init__(self, link: Link, login: Login, name: str, extended: bool) -> None:
        self.name = name  # as the server spells it
        self.extended = extended  # whether the server sends the lines of `extensions`
        self._link = link
        self._witness = login.witness
        self._witness.reconnected()
        link.keep_alive(commands.Ping(_KEEP_ALIVE) if extended else commands.Time(), login.patience)

    def send(self, command: Command) -> None:
        """Never waits or raises: a lost connection shows in `receive`."""
        self._link.send(command)

    async def receive(self) -> Message:
        """Safe to cancel: no event is lost."""
        while True:
            event = await self._link.receive()
            if self.extended:
                self._witness.saw(event)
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
        """Check the dice against all that we saw of the match; None if we saw nothing."""
        return self._witness.verify(finished)

    async def close(self) -> None:
        """Log out. A running match is saved."""
        self.send(commands.Bye())
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(CLOSE_SECONDS):
                    await self._link.wait_closed()
        finally:
            self.abort()

    def abort(self) -> None:
        self._link.abort()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Message:
        return await self.receive()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    def _start_match(self, info: MatchInfo) -> None:
        nonce = secrets.token_hex(16) if info.nonce_wanted else None
        if nonce:
            self.send(commands.Nonce(nonce))
        self._witness.saw_start(info, nonce)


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
    """`connect`, trying again for as long as that may help. `on_retry` learns each wait."""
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
    async with _greeted(login) as (link, _):
        link.send(Raw("guest"))
        while await _next(link, login) is not Prompt.COMMAND:
            pass
        link.send(Raw(f"name {login.name}"))
        while (event := await _next(link, login)) != Remark.REGISTERED():
            if event in (Prompt.NEW_PASSWORD, Prompt.RETYPE):
                link.send(Raw(login.password))
        link.send(commands.Bye())
        await link.wait_closed()


async def _log_in(login: Login) -> Client:
    wrong = WrongPasswordError(f"{login.address} knows no {login.name} with that password")
    check_name(login.name)
    if not (login.password and login.password.isprintable()):
        raise wrong
    async with _greeted(login) as (link, extended):
        link.send(Raw(f"login {login.client} {CLIP_VERSION} {login.name} {login.password}"))
        while not isinstance(event := await _next(link, login), Welcome):
            if event is Prompt.LOGIN:
                raise wrong
        return Client(link, login, event.name, extended)


@asynccontextmanager
async def _greeted(login: Login) -> AsyncIterator[tuple[Link, bool]]:
    """A link at the login prompt, and whether it is extended. It is closed on any failure."""
    check_name(login.name)
    link = await Link.open(login.address, login.tls)
    try:
        offered = await _read_banner(link, login)
        if offered and login.extend:
            link.send(login.extend)
        async with asyncio.timeout(LOGIN_SECONDS):
            yield link, offered and login.extend is not None
    except TimeoutError:
        link.abort()
        raise ConnectionLostError(f"{login.address} did not answer the login") from None
    except BaseException:
        link.abort()
        raise


async def _read_banner(link: Link, login: Login) -> bool:
    offered = False
    try:
        async with asyncio.timeout(GREETING_SECONDS):
            while (event := await _next(link, login)) is not Prompt.LOGIN:
                offered |= isinstance(event, Notice) and event.remark is Remark.EXTENSIONS
    except (TimeoutError, ConnectionLostError):
        hint = "" if login.tls else "; it may need TLS"
        raise NoServerError(f"{login.address} gave no FIBS login prompt{hint}") from None
    return offered


async def _next(link: Link, login: Login) -> Message:
    event = await link.receive()
    if not isinstance(event, Refused):
        return event
    if event.problem is Problem.NAME_TAKEN:
        raise NameTakenError(f"the name {login.name} is taken on {login.address}")
    passing = event.problem in (Problem.THROTTLED, Problem.SERVER_FULL, Problem.NOT_SAVED)
    error = RetryableError if passing else ClientError
    raise error(f"{login.address} says: {event.text.removeprefix('** ')}")
