"""From the banner to a session: the three ways to log in, and registration."""

import time
from collections.abc import Awaitable, Callable
from typing import NamedTuple

from tdg_engine.runtime.passwords import MIN_PASSWORD_LENGTH
from tdg_protocol.fibs import commands, listings
from tdg_protocol.fibs.command_line import BadCommandError, read_command
from tdg_protocol.fibs.commands import Extend
from tdg_protocol.fibs.events import Departure, Prompt
from tdg_protocol.fibs.extensions import KeyOwners
from tdg_protocol.fibs.replies import Problem, Refused, Remark
from tdg_protocol.fibs.splitter import ECHO_OFF, ECHO_ON
from tdg_server.config.settings import RESERVED_NAMES
from tdg_server.net.authentication import Authenticator
from tdg_server.net.connection import Connection, RefusalError, Work
from tdg_server.net.style import Line, Style
from tdg_server.store.accounts import Account
from tdg_server.store.writer import StoreError

_ATTEMPTS = 3
_MAX_CLIENT_LENGTH = 20
_PLAIN = Style(clip=False, extended=True)
_NEW_LINE = b"\r\n"


class Arrival(NamedTuple):
    """A connection whose login has succeeded, and how it wants to be spoken to."""

    connection: Connection
    account: Account
    client: str = ""  # the program's name in a CLIP login, and empty for a person
    prompts: bool = False
    extend: Extend | None = None
    has_just_registered: bool = False


def greeting() -> bytes:
    """Return the banner and the first login prompt."""
    return _PLAIN.render(listings.banner(time.time())) + Prompt.LOGIN.value.encode()


class LoginDialogue:
    """The dialogue serves a connection's lines until it has logged in. `_step` takes the next."""

    def __init__(
        self,
        connection: Connection,
        authenticator: Authenticator,
        enter: Callable[[Arrival], Awaitable[None]],
    ) -> None:
        self._authenticator, self._enter = authenticator, enter
        self._connection = connection
        self._step: Callable[[str], Work] = self._at_login
        self._extend: Extend | None = None
        self._failures = 0
        self._name = self._password = ""

    def busy(self) -> bool:
        return False

    def handle(self, line: str) -> Work:
        return self._step(line)

    def send(self, *lines: Line) -> None:
        self._connection.write(_PLAIN.render(lines))

    def gone(self, departure: Departure) -> None:
        pass

    def _ask(self, prompt: Prompt, step: Callable[[str], Work], before: bytes = b"") -> None:
        self._step = step
        self._connection.write(before + prompt.value.encode())

    def _took_command(self, line: str) -> bool:
        """Carry out `bye` or `extend`, which need no login, and return whether it was one."""
        if line.partition(" ")[0].lower() not in RESERVED_NAMES:
            return False
        try:
            command = read_command(line)
        except BadCommandError:
            return False
        if isinstance(command, Extend):
            self._take_extend(command)
        elif isinstance(command, commands.Bye):
            self.send("", Remark.GOODBYE())
            self._connection.close(Departure.LOGGED_OUT)
        return isinstance(command, Extend | commands.Bye)

    def _take_extend(self, extend: Extend) -> None:
        try:
            if origin := self._authenticator.visitor_origin(extend):
                self._connection.move_to(origin)
        except RefusalError:
            self._connection.close(Departure.LOGGED_OUT)
            self.send("")
            raise
        self._extend = extend

    async def _name_key_owners(self, token: str, fingerprint: str) -> None:
        self.send("")
        try:
            self.send(KeyOwners(await self._authenticator.key_owners(token, fingerprint)))
        except RefusalError as error:
            self._fail(error.reply)

    def _at_login(self, line: str) -> Work:
        if not line or self._took_command(line):
            return None
        word = line.partition(" ")[0].lower()
        if word == "login" and len(parts := line.split(maxsplit=4)) == 5:
            return self._log_in(parts[3], parts[4], client=parts[1][:_MAX_CLIENT_LENGTH])
        if word == "connect" and len(parts := line.split(maxsplit=2)) == 3:
            return self._log_in(parts[1], parts[2])
        if word == "keyowners" and len(parts := line.split()) == 3:
            return self._name_key_owners(parts[1], parts[2])
        if line.lower() == "guest":
            self._start_registration()
        elif " " in line:
            self.send("")
            self._fail()
        else:
            self._name = line
            self._ask(Prompt.PASSWORD, self._at_password, ECHO_OFF)
        return None

    def _at_password(self, password: str) -> Work:
        self._connection.write(ECHO_ON)
        return self._log_in(self._name, password, prompts=True)

    def _fail(self, reason: Refused | None = None) -> None:
        self._failures += 1
        self._connection.count_refusal(reason.problem if reason else Problem.ACCESS_DENIED)
        if reason:
            self.send(reason)
        if self._failures < _ATTEMPTS:
            self._ask(Prompt.LOGIN, self._at_login)
        else:
            self.send(Problem.ACCESS_DENIED())
            self._connection.close(Departure.LOGGED_OUT)

    async def _log_in(
        self, name: str, password: str, client: str = "", prompts: bool = False
    ) -> None:
        # Before the slow check: GammonBot logs in again unless a line ends within a second.
        self.send("")
        connection, extend = self._connection, self._extend
        try:
            account = await self._authenticator.log_in(connection.origin, name, password, extend)
            if not account:
                return self._fail()
            return await self._enter(Arrival(connection, account, client, prompts, extend))
        except RefusalError as error:
            return self._fail(error.reply)
        except StoreError as error:
            return self._fail(Problem.NOT_SAVED(error))

    def _start_registration(self) -> None:
        self.send("")
        if not self._authenticator.takes_members:
            return self._fail(Problem.REGISTRATION_CLOSED())
        self.send(*listings.GUEST_WELCOME)
        return self._ask(Prompt.COMMAND, self._at_name)

    def _at_name(self, line: str) -> Work:
        if not line or self._took_command(line):
            return None
        word, _, name = line.partition(" ")
        self._name = name.strip()
        if word.lower() != "name":
            self._refuse_name(Problem.USAGE("name USERNAME, to register; or bye."))
        elif refusal := self._authenticator.fault_of_name(self._name):
            self._refuse_name(refusal)
        else:
            self.send(Remark.NAME_ACCEPTED(self._name), listings.RENAME_HINT)
            self._ask(Prompt.NEW_PASSWORD, self._at_new_password, ECHO_OFF)
        return None

    def _refuse_name(self, refusal: Refused) -> None:
        self.send(refusal)
        self._ask(Prompt.COMMAND, self._at_name)

    def _at_new_password(self, password: str) -> Work:
        if not password:
            self._connection.write(ECHO_ON + _NEW_LINE)
            self._refuse_name(Problem.NO_PASSWORD())
        elif len(password) < MIN_PASSWORD_LENGTH:
            self.send("", Problem.SHORT_PASSWORD())
            self._ask(Prompt.NEW_PASSWORD, self._at_new_password)
        else:
            self._password = password
            self._ask(Prompt.RETYPE, self._at_retype, _NEW_LINE)
        return None

    def _at_retype(self, password: str) -> Work:
        if password != self._password:
            self._ask(Prompt.MISMATCH, self._at_new_password, _NEW_LINE)
            return None
        self._connection.write(ECHO_ON + _NEW_LINE)
        return self._register()

    async def _register(self) -> None:
        try:
            account = await self._authenticator.register(
                self._connection.origin, self._name, self._password
            )
        except RefusalError as error:
            return self._refuse_name(error.reply)
        except StoreError as error:
            return self._refuse_name(Problem.NOT_SAVED(error))
        if self._extend:  # a program logs in next, and must not be invited before it has
            self.send(Remark.REGISTERED())
            return self._ask(Prompt.LOGIN, self._at_login)
        self.send(Remark.REGISTERED(), listings.BEGINNER_HINT)
        arrival = Arrival(self._connection, account, prompts=True, has_just_registered=True)
        return await self._enter(arrival)
