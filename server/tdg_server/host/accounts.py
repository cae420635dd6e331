"""Adding, listing, banning and removing accounts."""

import ipaddress
from typing import NamedTuple

from tdg_engine.runtime.errors import InputError, quoted
from tdg_protocol.fibs.text import NAME, check_name
from tdg_server.config.settings import Config
from tdg_server.host.access import opened, reading
from tdg_server.net.passwords import hash_password
from tdg_server.store import accounts
from tdg_server.store.accounts import Account
from tdg_server.store.requests import HostAction


class UserRow(NamedTuple):
    """An account as the host sees it."""

    name: str
    rating: float
    experience: int
    kind: str  # member, bot, house bot or guest
    banned: bool
    last_login: int
    last_address: str


def add_user(config: Config, name: str, password: str) -> None:
    """Make a member's account, even where registration is closed or no server has yet run."""
    if check_name(name).lower() in config.reserved_names():
        raise InputError(f"the name {name} is reserved")
    password_hash = hash_password(password, config.password_cost)
    with opened(config.data, create=True) as folder:
        if not accounts.create(folder.db, Account(name), password_hash):
            raise InputError(f"there is an account called {name} already")
        if folder.is_served:
            folder.ask_server(HostAction.ADD_USER, name)


def remove_user(config: Config, name: str) -> None:
    """Delete an account and its saved matches. Its finished matches stay."""
    with opened(config.data) as folder:
        if not (account := accounts.load(folder.db, name)):
            raise _no_account(config, name)
        if folder.is_served:
            folder.ask_server(HostAction.REMOVE_USER, account.name)
            return
        with folder.db:
            folder.db.execute("BEGIN IMMEDIATE")
            accounts.remove(folder.db, account.name)


def list_users(config: Config) -> tuple[list[UserRow], list[str]]:
    """Return all accounts by name, and the banned addresses."""
    with reading(config.data) as db:
        banned, networks = set(accounts.banned_names(db)), accounts.banned_networks(db)
        rows = [
            UserRow(
                each.name, round(each.rating, 2), each.experience, _kind(each),
                each.name in banned, each.last_login, each.last_host,
            )
            for each in accounts.load_all(db)
        ]  # fmt: skip
    return sorted(rows, key=lambda row: row.name.lower()), networks


def set_banned(config: Config, target: str, banned: bool) -> None:
    """Ban an account, an address or a network, or lift its ban. A server notices in a second."""
    with opened(config.data) as folder:
        if NAME.fullmatch(target):
            if not accounts.update(folder.db, target, banned=banned):
                raise _no_account(config, target)
        elif not accounts.set_network_banned(folder.db, _network(target), banned) and not banned:
            raise InputError(f"{target} is not banned; list-users shows the addresses that are")
        folder.tell_server(HostAction.BAN if banned else HostAction.UNBAN, target)


def set_password(config: Config, name: str, password: str) -> None:
    """Replace an account's password. Its open connection and its SSH keys stay."""
    password_hash = hash_password(password, config.password_cost)
    with opened(config.data) as folder:
        if not accounts.update(folder.db, name, password=password_hash):
            raise _no_account(config, name)


def _kind(account: Account) -> str:
    if account.house:
        return "house bot"
    if account.temporary:
        return "guest"
    return "bot" if account.settings.bot else "member"


def _network(text: str) -> str:
    try:
        network = ipaddress.ip_network(text, strict=False)
    except ValueError:
        raise InputError(f"{quoted(text)} is neither a name nor an IP address or network") from None
    if network.overlaps(ipaddress.ip_network("127.0.0.1")):
        raise InputError("127.0.0.1 cannot be banned: the house bots and visitors come through it")
    return str(network)


def _no_account(config: Config, name: str) -> InputError:
    return InputError(f"there is no account {quoted(name)} in {config.data}")
