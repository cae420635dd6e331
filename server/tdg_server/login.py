"""From the banner to a session: the three ways to log in, and registration."""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import fields

from tdg_engine.runtime.passwords import MIN_PASSWORD_LENGTH
from tdg_protocol.fibs import listings
from tdg_protocol.fibs.command_line import BadCommandError, read_command
from tdg_protocol.fibs.commands import Bye, Extend
from tdg_protocol.fibs.events import Departure, Mail, OwnInfo, Prompt, Welcome, WhoEnd
from tdg_protocol.fibs.extensions import EXTENSIONS_VERSION, Hello
from tdg_protocol.fibs.replies import TOGGLES, Problem, Refused, Remark
from tdg_protocol.fibs.splitter import ECHO_OFF, ECHO_ON
from tdg_protocol.fibs.text import MAX_NAME_LENGTH, NAME
from tdg_server.connection import Connection, RefusalError, Work
from tdg_server.hall import Hall
from tdg_server.handlers.extending import grant
from tdg_server.handlers.showing import motd_of
from tdg_server.house_bots import is_house_name
from tdg_server.play.abandonment import warn_of_forfeits
from tdg_server.session import Session
from tdg_server.store import accounts
from tdg_server.store.accounts import Account
from tdg_server.store.writer import StoreError
from tdg_server.style import Line, Style

_ATTEMPTS = 3
_MAX_CLIENT_LENGTH = 20
# Words that mean something else at the login prompt, or where a name may stand in a line.
RESERVED_NAMES = frozenset(
    ("you", "guest", "login", "connect", "extend", "bye", "exit", "logout", "quit", "tdg")
)
_PLAIN = Style(clip=False)
_NEW_LINE = b"\r\n"

log = logging.getLogger(__name__)


def greeting() -> bytes:
    return _PLAIN.render(listings.banner(time.time())) + Prompt.LOGIN.value.encode()


class Doorman:
    """The peer of a connection until it has logged in. `_step` takes the next line."""

    def __init__(self, hall: Hall, connection: Connection) -> None:
        self._hall = hall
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
        """Carry out `bye` or `extend`, which work before logging in too."""
        if line.partition(" ")[0].lower() not in RESERVED_NAMES:
            return False
        try:
            command = read_command(line)
        except BadCommandError:
            return False
        if isinstance(command, Extend):
            self._extend = command
        elif isinstance(command, Bye):
            self.send("", Remark.GOODBYE())
            self._connection.close(Departure.LOGGED_OUT)
        return isinstance(command, Extend | Bye)

    def _at_login(self, line: str) -> Work:
        if not line or self._took_command(line):
            return None
        word = line.partition(" ")[0].lower()
        if word == "login" and len(parts := line.split(maxsplit=4)) == 5:
            return self._log_in(parts[3], parts[4], client=parts[1][:_MAX_CLIENT_LENGTH])
        if word == "connect" and len(parts := line.split(maxsplit=2)) == 3:
            return self._log_in(parts[1], parts[2])
        if line.lower() == "guest":
            self._welcome_guest()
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
        self.send(*filter(None, [reason]))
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
        gate, origin = self._hall.gate, self._connection.origin
        account = self._hall.account(name)
        wait = gate.wait_to_log_in(origin) or (account and gate.wait_to_guess(origin, account.name))
        if wait:
            return self._fail(Problem.THROTTLED(math.ceil(wait)))
        if not account:
            return self._fail()
        stored, banned = await self._hall.store.read(lambda db: accounts.credentials(db, name))
        if not await gate.check(origin, account.name, password, stored):
            log.warning("wrong password for %s from %s", account.name, origin.address)
            return self._fail()
        if banned:
            return self._fail(Problem.BANNED())
        return await self._enter(account, client, prompts)

    def _welcome_guest(self) -> None:
        self.send("")
        if not self._hall.config.registration:
            return self._fail(Problem.REGISTRATION_CLOSED())
        self.send(*listings.GUEST_WELCOME)
        return self._ask(Prompt.COMMAND, self._at_guest)

    def _at_guest(self, line: str) -> Work:
        if not line or self._took_command(line):
            return None
        word, _, name = line.partition(" ")
        self._name = name.strip()
        if word.lower() != "name":
            self._refuse_guest(Problem.USAGE("name USERNAME, to register; or bye."))
        elif refusal := self._fault_of_name():
            self._refuse_guest(refusal)
        else:
            self.send(Remark.NAME_ACCEPTED(self._name), listings.RENAME_HINT)
            self._ask(Prompt.NEW_PASSWORD, self._at_new_password, ECHO_OFF)
        return None

    def _fault_of_name(self) -> Refused | None:
        name = self._name
        if not NAME.fullmatch(name[:MAX_NAME_LENGTH]):
            return Problem.BAD_NAME()
        if len(name) > MAX_NAME_LENGTH:
            return Problem.LONG_NAME(MAX_NAME_LENGTH)
        reserved = name.lower() in RESERVED_NAMES or is_house_name(self._hall.config, name)
        return Problem.NAME_TAKEN(name) if reserved or self._hall.account(name) else None

    def _refuse_guest(self, refusal: Refused) -> None:
        self.send(refusal)
        self._ask(Prompt.COMMAND, self._at_guest)

    def _at_new_password(self, password: str) -> Work:
        if not password:
            self._connection.write(ECHO_ON + _NEW_LINE)
            self._refuse_guest(Problem.NO_PASSWORD())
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
            account = await self._create_account()
        except RefusalError as error:
            return self._refuse_guest(error.reply)
        except StoreError as error:
            return self._refuse_guest(Problem.NOT_SAVED(error))
        if self._extend:  # a program logs in next, and must not be invited before it has
            self.send(Remark.REGISTERED())
            return self._ask(Prompt.LOGIN, self._at_login)
        self.send(Remark.REGISTERED(), listings.BEGINNER_HINT)
        return await self._enter(account, "", prompts=True, greet=False)

    async def _create_account(self) -> Account:
        hall, origin = self._hall, self._connection.origin
        if len(hall.accounts) >= hall.config.limits.accounts:
            raise RefusalError(Problem.REGISTRATION_CLOSED())
        if wait := hall.gate.wait_to_register(origin):
            raise RefusalError(Problem.THROTTLED(math.ceil(wait)))
        account = Account(self._name, last_host=origin.address)
        password_hash = await hall.gate.hash(self._password)
        if not await hall.store.write(lambda db: accounts.create(db, account, password_hash)):
            raise RefusalError(Problem.NAME_TAKEN(account.name))
        hall.add_account(account)
        log.info("%s registers from %s", account.name, origin.address)
        return account

    async def _enter(
        self, account: Account, client: str, prompts: bool, greet: bool = True
    ) -> None:
        hall, connection = self._hall, self._connection
        mail = await hall.store.read(lambda db: accounts.read_mail(db, account.name))
        while not connection.departure and (old := hall.lobby.get(account.name)):
            old.send(Remark.REPLACED())
            old.connection.close(Departure.REPLACED)
            await old.ended.wait()
        if connection.departure:
            return
        extend = self._extend and grant(hall, account, self._extend)
        session = connection.peer = Session(hall, connection, account, client, prompts, extend)
        connection.deadline = session.active + hall.config.limits.idle_seconds
        hall.lobby.enter(session)
        if greet:
            _greet(session, list(mail.values()))
        _record_login(session, max(mail, default=0))
        warn_of_forfeits(session)
        hall.now_free(session.name)


def _greet(session: Session, mail: list[Mail]) -> None:
    account, lobby = session.account, session.hall.lobby
    if session.client:
        session.send(Welcome(account.name, account.last_login, account.last_host), _own(session))
    else:
        when = listings.utc_date(account.last_login)
        session.send(Remark.AUTHENTICATED(account.name), Remark.LAST_LOGIN(when, account.last_host))
    if session.extend:
        session.send(Hello(EXTENSIONS_VERSION, session.extend.lobby))
    session.send(motd_of(session.hall), *mail)
    if session.client:
        session.write(lobby.who_lines(session, lobby.announced_to(session)))
        session.send(WhoEnd())


def _own(session: Session) -> OwnInfo:
    account = session.account
    on = {
        part.name: part.name in session.toggles for part in fields(OwnInfo) if part.name in TOGGLES
    }
    return OwnInfo(
        name=account.name,
        away=False,
        experience=account.experience,
        rating=account.rating,
        redoubles=account.settings.redoubles,
        timezone=account.settings.timezone,
        **on,
    )


def _record_login(session: Session, last_mail: int) -> None:
    account, store, name = session.account, session.hall.store, session.name
    when = account.last_login = session.login_time
    host = account.last_host = session.connection.origin.address
    store.write_later(lambda db: accounts.update(db, name, last_login=when, last_host=host))
    if last_mail:
        store.write_later(lambda db: accounts.delete_mail(db, name, last_mail))
    log.info("%s logs in from %s", name, host)
