"""Who is here, and who is how good. Nobody is shown another's address or e-mail."""

import asyncio
import re
from collections.abc import Callable
from typing import Any

from tdg_protocol import commands
from tdg_protocol.fibs import listings
from tdg_protocol.fibs.events import RatingRow, WhoEnd, WhoInfo
from tdg_protocol.fibs.replies import Problem, Remark
from tdg_server.commands.handling import charge, handles, online
from tdg_server.commands.services import Services
from tdg_server.lobby.session import Session
from tdg_server.net.connection import Work, refuse
from tdg_server.net.style import Line
from tdg_server.store.accounts import Account

# A long list is made in slices, between which games go on.
_SLICE = 250
_TOP = 20
_MAX_RANKS = 100
_MAX_AWAITED = 1000

_FILTERS: dict[str, Callable[[Session], object]] = {
    "": lambda session: True,
    "ready": lambda session: session.has("ready") and not session.opponent,
    "playing": lambda session: session.opponent,
    "away": lambda session: session.away,
}
SORT_ORDERS: dict[str, Callable[[Session], Any]] = {
    "login": lambda session: session.login_time,
    "name": lambda session: session.name.lower(),
    "rating": lambda session: session.account.rating,
    "rrating": lambda session: -session.account.rating,
}


@handles(commands.Who, commands.RawWho)
def who(server: Services, session: Session, command: commands.Who | commands.RawWho) -> Work:
    lobby, raw = server.lobby, isinstance(command, commands.RawWho)
    end = [WhoEnd()] if raw else []
    word, _, host = command.text.partition(" ")
    if word == "count":
        session.send(Remark.USER_COUNT(len(lobby)), *end)
        return None
    if word in _FILTERS:
        charge(session, len(lobby))
        chosen = list(filter(_FILTERS[word], lobby))
        if not (raw or session.client):
            chosen = [user for user in chosen if not server.house_seats.is_spare(user)]
    elif word == "from" and host:
        chosen = [session] if host in session.connection.origin.address else []
    elif found := server.lobby.find(word):
        chosen = [found]
    else:
        session.send(Problem.NO_ONE_TO_LIST(word), *end)
        return None
    chosen.sort(key=SORT_ORDERS[session.account.settings.sortwho])
    return _list_users(server, session, chosen, raw)


async def _list_users(server: Services, session: Session, chosen: list[Session], raw: bool) -> None:
    lines: list[Line] = [] if raw else [listings.WHO_HEADING]
    for start in range(0, len(chosen), _SLICE):
        if start:
            await asyncio.sleep(0)
        users = [user for user in chosen[start : start + _SLICE] if not user.ended.is_set()]
        if session.client:
            session.write(server.lobby.who_lines(session, users))
            continue
        for user in users:
            info = user.who(private=user is session)
            note = server.house_seats.describe(user.account)
            lines.append(info if raw else listings.who_row(len(lines), info, session.zone, note))
    if not session.client:
        session.page(lines)
    if raw:
        session.send(WhoEnd())


def _known(server: Services, session: Session, name: str) -> tuple[Account, Session | None]:
    if not name:
        raise refuse(Problem.NAME_MISSING)
    user = server.lobby.find(name)
    if not (account := user.account if user else server.accounts.get(name)):
        raise refuse(Problem.NO_INFORMATION, name)
    return account, user


def _information(server: Services, session: Session, name: str) -> list[str]:
    account, user = _known(server, session, name)
    if user:
        info = user.who(private=user is session)
        return list(listings.whois(info, None, user.away, session.zone))
    info = WhoInfo(
        account.name, "", "", False, False, account.rating, account.experience, 0,
        account.last_login, "", "", "",
    )  # fmt: skip
    return list(listings.whois(info, account.last_logout, "", session.zone))


@handles(commands.Whois)
def whois(server: Services, session: Session, command: commands.Whois) -> None:
    session.send(*_information(server, session, command.name))
    if _known(server, session, command.name)[0].settings.bot and (
        session.extend or not session.client
    ):
        session.send(listings.BOT_MARK)


@handles(commands.Last)
def last(server: Services, session: Session, command: commands.Last) -> None:
    session.send(*_information(server, session, command.name or session.name)[:3])


@handles(commands.Where)
def where(server: Services, session: Session, command: commands.Where) -> None:
    user = online(server, command.name or session.name)
    session.send(Remark.WHERE(user.name, user.who(private=user is session).host or "-"))


@handles(commands.WaitFor)
def wait_for(server: Services, session: Session, command: commands.WaitFor) -> None:
    account, user = _known(server, session, command.name)
    waiters = server.lobby.waiters
    if user and not user.opponent:
        session.send(Remark.AWAITED_FREE(user.name))
        return
    if len(waiters.of(session)) >= _MAX_AWAITED:
        raise refuse(Problem.LIMIT, f"{_MAX_AWAITED} players waited for")
    waiters.add(session, account.name)
    session.send(Remark.WAITING_FOR(account.name))


@handles(commands.Ratings)
def ratings(server: Services, session: Session, command: commands.Ratings) -> None:
    ranking = server.accounts.ranking()
    charge(session, len(ranking) // 10)
    first, last_rank, extra = 1, _TOP, [session.account]
    if span := re.fullmatch(r"(?:from +)?([0-9]{1,9}) +(?:to +)?([0-9]{1,9})", command.text):
        first, last_rank, extra = max(1, int(span[1])), int(span[2]), []
        if last_rank - first >= _MAX_RANKS:
            raise refuse(Problem.LIMIT, f"{_MAX_RANKS} ranks at once")
    elif command.text:
        extra = [_known(server, session, command.text)[0]]
    shown = ranking[first - 1 : last_rank]
    ranks = list(enumerate(shown, first))
    for account in extra:
        if account not in shown:
            ranks.append((1 + sum(other.rating > account.rating for other in ranking), account))
    # A client of release 0.1 cannot read a row with a star.
    own = None if session.extend and not session.style.club else session.account
    rows = [
        RatingRow(rank, each.name, each.rating, each.experience, each is own)
        for rank, each in ranks
    ]
    session.page([Remark.RATINGS_HEADING(), *rows])
