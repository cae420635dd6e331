"""Who may log in or register: members, guests, house bots, and visitors with an SSH key."""

import hmac
import logging
import math
import secrets
from functools import partial

from tdg_protocol.fibs.commands import Extend
from tdg_protocol.fibs.replies import Problem, Refused
from tdg_protocol.fibs.text import MAX_NAME_LENGTH, NAME
from tdg_server.config.settings import Config, HouseBot
from tdg_server.net.address_limits import AddressLimits, Origin
from tdg_server.net.connection import RefusalError, refuse
from tdg_server.net.passwords import PasswordHasher, hash_password
from tdg_server.store import accounts, ssh_keys
from tdg_server.store.accounts import Account, Settings
from tdg_server.store.directory import AccountDirectory
from tdg_server.store.writer import Writer

# Guests' and house bots' passwords are made up by programs and soon gone, so need no slow hash.
_CHEAP_HASH_COST = 4

log = logging.getLogger(__name__)


class Authenticator:
    """The authenticator checks logins and makes accounts. It refuses by raising `RefusalError`."""

    def __init__(
        self, config: Config, accounts: AccountDirectory, store: Writer, addresses: AddressLimits
    ) -> None:
        self._config, self._accounts, self._store = config, accounts, store
        self._addresses = addresses
        self._hasher = PasswordHasher(config.password_cost)
        self.takes_guests = config.visitors.guests  # a reload may change it
        self._reserved = config.reserved_names()
        self._house_passwords: dict[str, str] = {}  # by the name of the seat
        # The program that hosts SSH and web visitors is given this, and is believed when it
        # states a visitor's address and key.
        self.visitor_token = secrets.token_hex(16)

    def close(self) -> None:
        self._hasher.close()

    def admit_house_bot(self, bot: HouseBot, password: str) -> None:
        """Let a bot's seats log in with `password`. Each gets its account when it first does."""
        self._house_passwords |= dict.fromkeys(bot.logins, password)

    def visitor_origin(self, extend: Extend) -> Origin | None:
        """Return the address that the host of visitors states in `extend`, if it states one."""
        if extend.token or extend.address or extend.ssh_key:
            self._require_token(extend.token)
        try:
            return self._addresses.origin(extend.address) if extend.address else None
        except ValueError:
            raise refuse(Problem.USAGE, "address= takes an IP address.") from None

    async def key_owners(self, token: str, fingerprint: str) -> tuple[str, ...]:
        """Return the members who have added an SSH key. Only the host of visitors may ask."""
        self._require_token(token)
        return await self._store.read(partial(ssh_keys.owners, fingerprint=fingerprint))

    async def log_in(
        self, origin: Origin, name: str, password: str, extend: Extend | None
    ) -> Account | None:
        """Return the account, or None if the name or the password is wrong."""
        _throttle(self._addresses.wait_to_log_in(origin))
        account = self._accounts.get(name)
        expected = self._house_passwords.get(name)
        is_house_bot = bool(expected and _equal(password, expected))
        if not account and is_house_bot:
            seat = Account(name, settings=Settings(bot=True), house=True)
            return await self._create(seat, hash_password(password, _CHEAP_HASH_COST))
        if not account:
            if extend and extend.temporary:
                return await self._admit_guest(origin, name, password, bool(extend.token))
            return None
        if not (stored := await self._store.read(partial(accounts.credentials, name=name))):
            return None
        password_hash, is_banned = stored
        if not (
            (is_house_bot and account.house)
            or (extend and extend.ssh_key and await self._has_key(account, extend.ssh_key))
            or await self._is_right(origin, account.name, password, password_hash)
        ):
            log.warning("wrong password for %s from %s", account.name, origin.address)
            return None
        if is_banned:
            raise refuse(Problem.BANNED)
        return account

    async def has_password(self, origin: Origin, name: str, password: str) -> bool:
        """Return whether `password` is that of an account. A wrong one counts as a guess."""
        stored = await self._store.read(partial(accounts.credentials, name=name))
        return stored is not None and await self._is_right(origin, name, password, stored[0])

    async def set_password(self, name: str, password: str) -> None:
        password_hash = await self._hasher.hash(password)
        await self._store.write(partial(accounts.update, name=name, password=password_hash))

    @property
    def takes_members(self) -> bool:
        return self._config.registration

    def fault_of_name(self, name: str) -> Refused | None:
        """Return why a new account cannot have this name, or None if it can."""
        if not NAME.fullmatch(name[:MAX_NAME_LENGTH]):
            return Problem.BAD_NAME()
        if len(name) > MAX_NAME_LENGTH:
            return Problem.LONG_NAME(MAX_NAME_LENGTH)
        is_taken = name.lower() in self._reserved or self._accounts.get(name)
        return Problem.NAME_TAKEN(name) if is_taken else None

    async def register(self, origin: Origin, name: str, password: str) -> Account:
        """Make a member's account."""
        if len(self._accounts) >= self._config.limits.accounts:
            raise refuse(Problem.REGISTRATION_CLOSED)
        _throttle(self._addresses.wait_to_register(origin))
        password_hash = await self._hasher.hash(password)
        account = await self._create(Account(name, last_host=origin.address), password_hash)
        log.info("%s registers from %s", name, origin.address)
        return account

    async def _admit_guest(
        self, origin: Origin, name: str, password: str, is_visitor: bool
    ) -> Account:
        # A closed club takes guests only through an SSH or web entry that it has chosen to open.
        if not (self.takes_guests and (self._config.registration or is_visitor)):
            raise refuse(Problem.NO_GUESTS)
        if fault := self.fault_of_name(name):
            raise RefusalError(fault)
        if name.lower() in map(str.lower, self._config.directors):
            raise refuse(Problem.NAME_TAKEN, name)
        guest = Account(name, last_host=origin.address, temporary=True)
        return await self._create(guest, hash_password(password, _CHEAP_HASH_COST))

    async def _create(self, account: Account, password_hash: str) -> Account:
        if not await self._accounts.create(account, password_hash):
            raise refuse(Problem.NAME_TAKEN, account.name)
        return account

    async def _has_key(self, account: Account, fingerprint: str) -> bool:
        keys = await self._store.read(partial(ssh_keys.of_account, name=account.name))
        return any(key.fingerprint == fingerprint for key in keys)

    async def _is_right(self, origin: Origin, name: str, password: str, stored: str) -> bool:
        _throttle(self._addresses.wait_to_guess(origin, name))
        if is_right := await self._hasher.matches(password, stored):
            self._addresses.refund_guess(origin, name)
        return is_right

    def _require_token(self, token: str) -> None:
        if not _equal(token, self.visitor_token):
            raise refuse(Problem.BAD_TOKEN)


def _throttle(wait: float) -> None:
    if wait:
        raise refuse(Problem.THROTTLED, math.ceil(wait))


def _equal(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(), secret.encode())
