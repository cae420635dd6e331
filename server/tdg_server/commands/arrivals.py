"""What happens when a user logs in, leaves, or has their account removed."""

import logging
import time
from dataclasses import fields
from functools import partial

from tdg_protocol.fibs import listings
from tdg_protocol.fibs.events import Departure, Mail, OwnInfo, Welcome, WhoEnd
from tdg_protocol.fibs.replies import TOGGLES, Problem, Remark
from tdg_server.commands.dispatch import CommandDispatcher
from tdg_server.commands.extensions import grant, hello
from tdg_server.commands.information import motd_of
from tdg_server.commands.services import Services
from tdg_server.lobby.session import Session
from tdg_server.net.connection import refuse
from tdg_server.net.login import Arrival
from tdg_server.store import accounts
from tdg_server.store.accounts import Account

log = logging.getLogger(__name__)


async def enter(server: Services, arrival: Arrival) -> None:
    """Give a connection that has logged in its session, ending any other of the same account."""
    connection, account, lobby = arrival.connection, arrival.account, server.lobby
    mail = await server.store.read(lambda db: accounts.read_mail(db, account.name))
    while not connection.departure and (old := lobby.get(account.name)):
        old.send(Remark.REPLACED())
        old.connection.close(Departure.REPLACED)
        await old.ended.wait()
    if server.accounts.get(account.name) is not account:
        raise refuse(Problem.REMOVED)
    if connection.departure:
        if account.temporary and not lobby.get(account.name):
            _remove_guest(server, account)
        return
    if arrival.extend:
        arrival = arrival._replace(extend=grant(server, account, arrival.extend))
    limits, workarounds = server.config.limits, server.config.workarounds_for(arrival.client)
    session = Session(arrival, limits.chat_per_minute, workarounds)
    connection.peer = CommandDispatcher(server, session, partial(_depart, server, session))
    connection.deadline = session.active + limits.idle_seconds
    if server.house_seats.bot_of(account):
        server.house_seats.add(session)
    lobby.enter(session)
    if not arrival.has_just_registered:
        _greet(server, session, list(mail.values()))
    _record_login(server, session, max(mail, default=0))
    server.abandoned.warn(session)
    server.tourney_runner.call(session)
    lobby.tell_waiters(session.name)


async def remove_account(server: Services, account: Account) -> None:
    """Close a user's connection, and delete their account and saved matches."""
    # The ban keeps them from logging in again while their old session ends.
    await server.store.write(partial(accounts.update, name=account.name, banned=True))
    while session := server.lobby.get(account.name):
        session.send(Problem.REMOVED())
        session.connection.close(Departure.LOGGED_OUT)
        await session.ended.wait()
    _forget(server, account)
    await server.store.write(partial(accounts.remove, name=account.name))


def _greet(server: Services, session: Session, mail: list[Mail]) -> None:
    account, lobby = session.account, server.lobby
    if session.client:
        session.send(Welcome(account.name, account.last_login, account.last_host), _own(session))
    else:
        when = listings.utc_date(account.last_login)
        session.send(Remark.AUTHENTICATED(account.name), Remark.LAST_LOGIN(when, account.last_host))
    session.send(*hello(server, session), motd_of(lobby))
    if not session.client:
        session.send(listings.TELNET_HINT)
    session.send(*mail)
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


def _record_login(server: Services, session: Session, last_mail: int) -> None:
    account, store, name = session.account, server.store, session.name
    when = account.last_login = session.login_time
    host = account.last_host = session.connection.origin.address
    store.write_later(lambda db: accounts.update(db, name, last_login=when, last_host=host))
    if last_mail:
        store.write_later(lambda db: accounts.delete_mail(db, name, last_mail))
    if not account.house:
        log.info("%s logs in from %s", name, host)


def _depart(server: Services, session: Session, departure: Departure) -> None:
    account = session.account
    server.lobby.presence.unsubscribe(session.subscriber)
    try:
        server.tables.interrupt(session, departure)
    finally:
        server.lobby.leave(session, departure)
        session.ended.set()
    if session.pacer:
        session.pacer.flush()
    if account.temporary and departure is not Departure.REPLACED:
        _remove_guest(server, account)
    else:
        now = account.last_logout = int(time.time())
        server.store.write_later(lambda db: accounts.update(db, account.name, last_logout=now))
    if not account.house:
        log.info("%s", departure.value.format(account.name))


def _remove_guest(server: Services, account: Account) -> None:
    _forget(server, account)
    server.store.write_later(partial(accounts.remove, name=account.name))


def _forget(server: Services, account: Account) -> None:
    server.accounts.forget(account)
    gone = [*server.saved.of(account.name).values()]
    if not account.temporary:  # only a member can have a match in a tournament
        gone = [header for header in server.saved if account.name in header.players]
    for header in gone:
        server.saved.remove(header)
