"""Toggles, variables, the password and the e-mail address. A reply means that it is saved."""

import re
from functools import cache
from zoneinfo import available_timezones

from msgspec.structs import replace

from tdg_engine.runtime.passwords import MIN_PASSWORD_LENGTH
from tdg_protocol import commands
from tdg_protocol.fibs import listings
from tdg_protocol.fibs.command_line import complete
from tdg_protocol.fibs.events import Toggled
from tdg_protocol.fibs.replies import TOGGLES, Problem, Remark
from tdg_server.commands.handling import announce, charge, handles, require_member
from tdg_server.commands.people import SORT_ORDERS
from tdg_server.commands.services import Services
from tdg_server.lobby.session import Session
from tdg_server.net.connection import refuse

# `toggle r` is ready, and `autoroll` is another name for double.
_TOGGLE_WORDS = ("ready", *TOGGLES, "autoroll")
_EMAIL = re.compile(r"[^\s@]{1,64}@[^\s@]{1,100}")
_SOME_ZONES = ("UTC", "America/Los_Angeles", "America/New_York", "Asia/Tokyo", "Europe/Berlin")
# Checking and hashing a password take as long as this many commands.
_PASSWORD_COST = 10_000


async def _change(server: Services, session: Session, **changes: object) -> None:
    """Save some of a user's settings, then apply them."""
    account = session.account
    await server.accounts.save_settings(account, replace(account.settings, **changes))
    server.lobby.subscribe(session)


@handles(commands.Toggle)
async def toggle(server: Services, session: Session, command: commands.Toggle) -> None:
    words = command.text.split()
    if not words:
        session.send(*listings.toggles(session.toggles))
    charge(session, 2 * len(words))
    for word in words:
        if not (name := complete(word, _TOGGLE_WORDS)):
            session.send(Problem.CANNOT_TOGGLE(word))
            continue
        name = "double" if name == "autoroll" else name
        if name == "double":
            session.asked_to_double ^= True
        elif name == "greedy":
            session.greedy ^= True
        else:
            toggles = session.account.settings.toggles ^ {name}
            await _change(server, session, toggles=toggles)
        session.send(Toggled(name, name in session.toggles))
        if name == "ready":
            announce(server, session)


def _variables(session: Session) -> dict[str, object]:
    settings = session.account.settings
    return {
        "boardstyle": session.style.boardstyle,
        "linelength": settings.linelength,
        "pagelength": settings.pagelength,
        "redoubles": "none" if settings.redoubles == "0" else settings.redoubles,
        "sortwho": settings.sortwho,
        "timezone": settings.timezone,
    }


@handles(commands.Set)
async def set_variable(server: Services, session: Session, command: commands.Set) -> None:
    values = _variables(session)
    if not command.variable:
        return session.send(*listings.variables(values))
    if not (name := complete(command.variable, values)):
        raise refuse(Problem.BAD_VARIABLE)
    if not command.value:
        return session.send(Remark.VALUE_IS(name, values[name]))
    if name == "timezone":
        zones = await server.tables.in_background(_zones)
        if not (value := zones.get(command.value.lower())):
            known = [zone for zone in _SOME_ZONES if zone.lower() in zones]
            return session.send(Problem.BAD_TIMEZONE(command.value), *known)
        await _change(server, session, timezone=value)
    else:
        await _change(server, session, **{name: _read_value(name, command.value)})
    shown = _variables(session)[name]
    if name == "sortwho":
        return session.send(Remark.SORTWHO_SET(shown))
    quoted = name == "redoubles" and not str(shown).isdigit()
    return session.send(Remark.VALUE_SET(name, f"'{shown}'" if quoted else shown))


def _read_value(name: str, text: str) -> int | str:
    number = int(text) if re.fullmatch("[0-9]{1,3}", text) else None
    if name == "boardstyle":
        if number not in (1, 2, 3):
            raise refuse(Problem.BAD_BOARDSTYLE)
    elif name == "sortwho":
        if not (order := complete(text, SORT_ORDERS)):
            raise refuse(Problem.BAD_SORTWHO, text)
        return order
    elif name == "redoubles":
        if word := complete(text, ("none", "unlimited")):
            return "0" if word == "none" else word
        if number is None or number > 99:
            raise refuse(Problem.BAD_REDOUBLES)
        return str(number)
    if number is None:
        raise refuse(Problem.BAD_SIZE, name)
    return number


@cache
def _zones() -> dict[str, str]:
    return {zone.lower(): zone for zone in {"UTC", *available_timezones()}}


@handles(commands.Encoding)
async def encoding(server: Services, session: Session, command: commands.Encoding) -> None:
    if not (name := complete(command.text, ("utf-8", "latin-1"))):
        raise refuse(Problem.USAGE, "encoding utf-8, or encoding latin-1.")
    await _change(server, session, encoding=name)
    session.send(Remark.VALUE_SET("encoding", name))


@handles(commands.Save)
def save(server: Services, session: Session, command: commands.Save) -> None:
    session.send(Remark.SETTINGS_SAVED())


@handles(commands.Address)
async def address(server: Services, session: Session, command: commands.Address) -> None:
    if not (command.text == "-" or _EMAIL.fullmatch(command.text)):
        raise refuse(Problem.USAGE, "address NAME@HOST, or address - for none.")
    await _change(server, session, email="" if command.text == "-" else command.text)
    session.send(Remark.ADDRESS_SET(command.text))
    announce(server, session)


@handles(commands.Password)
async def password(server: Services, session: Session, command: commands.Password) -> None:
    require_member(session)
    parts = [part.strip() for part in command.text.split(":")]
    if len(parts) < 3 or parts[-1] != parts[-2]:
        raise refuse(Problem.PASSWORD_TWICE)
    old, new = ":".join(parts[:-2]), parts[-1]
    charge(session, _PASSWORD_COST)
    if not await server.authenticator.has_password(session.connection.origin, session.name, old):
        raise refuse(Problem.OLD_PASSWORD)
    if len(new) < MIN_PASSWORD_LENGTH:
        raise refuse(Problem.SHORT_PASSWORD)
    await server.authenticator.set_password(session.name, new)
    session.send(Remark.PASSWORD_CHANGED())
