"""`tourney`, with which members enter tournaments and directors run them."""

from dataclasses import replace
from datetime import UTC, datetime

from tdg_engine.runtime.errors import InputError, quoted
from tdg_protocol import commands
from tdg_protocol.fibs.extensions import TourneyList
from tdg_protocol.fibs.replies import Problem, Remark
from tdg_protocol.fibs.tourneys import CANCELLED, OPEN, Tourney, TourneySummary
from tdg_server.commands.handling import charge, handles, require_member, spend_chat
from tdg_server.commands.services import Services
from tdg_server.lobby.session import Session
from tdg_server.net.connection import RefusalError, refuse
from tdg_server.tourneys import notices, rounds
from tdg_server.tourneys.creation import read_tourney
from tdg_server.tourneys.registry import info_of

MAX_UNFINISHED = 50
# Each change sends the whole tournament to its entrants, and a round-robin grows with the square.
MAX_ENTRANTS = {"knockout": 128, "swiss": 128, "round-robin": 32}


@handles(commands.Tourney)
async def tourney(server: Services, session: Session, command: commands.Tourney) -> None:
    verb, _, rest = command.text.partition(" ")
    verb, rest = verb.lower(), " ".join(rest.split())
    charge(session, 100)
    if verb in ("", "list"):
        _list(server, session)
    elif verb == "show":
        _show(server, session, await _find(server, rest))
    elif verb in _CHANGES:
        async with server.tourney_runner.lock:
            await _CHANGES[verb](server, session, rest)
        server.tourney_runner.wake()
    else:
        raise refuse(Problem.USAGE, "see 'help tourney'.")


def _list(server: Services, session: Session) -> None:
    listed = sorted(server.tourneys, key=lambda each: (each.is_over, -each.id))
    if not session.style.club:
        return session.page(notices.list_lines(listed, session.zone))
    rows = tuple(
        TourneySummary(
            each.id, each.name, each.format, each.terms, each.starts, each.status,
            len(each.entrants), session.name in rounds.active_entrants(each), each.winner,
        )
        for each in listed
    )  # fmt: skip
    return session.send(TourneyList(rows, _is_director(server, session)))


def _show(server: Services, session: Session, shown: Tourney) -> None:
    charge(session, 4 * sum(map(len, shown.rounds)))
    if session.style.club:
        server.tourneys.keep_informed(session, shown)
        session.send(info_of(shown))
    else:
        session.page(notices.show_lines(shown, session.zone))


async def _create(server: Services, session: Session, text: str) -> None:
    _require_director(server, session)
    try:
        new = read_tourney(
            text, server.tourneys.next_id(), session.name, datetime.now(session.zone)
        )
    except InputError as error:
        raise _cannot(str(error)) from None
    unfinished, longest = server.tourneys.unfinished(), server.config.play.longest_match
    if new.terms.length > longest:
        raise refuse(Problem.LIMIT, f"{longest} points in a match")
    if len(unfinished) >= MAX_UNFINISHED:
        raise refuse(Problem.LIMIT, f"{MAX_UNFINISHED} tournaments at once")
    if any(each.name.lower() == new.name.lower() for each in unfinished):
        raise _cannot(f"there is one called {new.name} already")
    await _save(server, session, new, f"created as number {new.id}.")
    invitation = f"{notices.describe(new, UTC)}. Type 'tourney join {new.id}' to enter."
    notice = Remark.TOURNEY(new.name, invitation)
    # Other people's client programs are spared a line that they would not expect.
    server.lobby.presence.publish(
        lambda wants: [notice] if wants.style.club or not wants.style.clip else [],
        but=[session.subscriber],
    )


async def _join(server: Services, session: Session, text: str) -> None:
    require_member(session)
    found = await _find_unfinished(server, text)
    if session.name in rounds.active_entrants(found):
        if not server.tourney_runner.call(session):
            session.send(Remark.TOURNEY(found.name, "you have entered."))
        session.send(info_of(found))
        return
    entered = _with_entrant(found, session.name)
    spend_chat(server, session, len(entered.entrants))  # They are all sent the change.
    await _save(server, session, entered, "you have entered.")


async def _add(server: Services, session: Session, text: str) -> None:
    """Enter a house bot. Any other player must agree to play, and so must join."""
    _require_director(server, session)
    which, _, player = text.rpartition(" ")
    found, account = await _find_unfinished(server, which), server.accounts.get(player)
    if not (bot := account and server.house_seats.bot_of(account)):
        raise _cannot(f"{quoted(player)} is no house bot, and so must join for themselves")
    if bot.name in found.entrants:
        raise _cannot(f"{bot.name} has entered already")
    await _save(server, session, _with_entrant(found, bot.name), f"{bot.name} has entered.")


def _with_entrant(found: Tourney, name: str) -> Tourney:
    if found.status != OPEN:
        raise _cannot(f"{found.name} has started")
    if len(found.entrants) >= (most := MAX_ENTRANTS[found.format]):
        raise refuse(Problem.LIMIT, f"{most} entrants in a {found.format} tournament")
    return replace(found, entrants=(*found.entrants, name))


async def _withdraw(server: Services, session: Session, text: str) -> None:
    found = await _find_unfinished(server, text)
    if session.name not in rounds.active_entrants(found):
        raise _cannot(f"you are not in {found.name}")
    await _save(server, session, rounds.without(found, session.name), "you have withdrawn.")


async def _remove(server: Services, session: Session, text: str) -> None:
    _require_director(server, session)
    which, _, player = text.rpartition(" ")
    found = await _find_unfinished(server, which)
    names = {name.lower(): name for name in rounds.active_entrants(found)}
    if not (name := names.get(player.lower())):
        raise _cannot(f"{quoted(player)} is not in {found.name}")
    await _save(server, session, rounds.without(found, name), f"{name} is withdrawn.")
    if removed := server.lobby.get(name):
        removed.send(Remark.TOURNEY(found.name, f"{session.name} has withdrawn you."))


async def _start(server: Services, session: Session, text: str) -> None:
    _require_director(server, session)
    found = await _find_unfinished(server, text)
    if found.status != OPEN:
        raise _cannot(f"{found.name} has started")
    if len(found.entrants) < 2:
        raise _cannot(f"{found.name} needs at least two entrants")
    server.tourneys.keep_informed(session, found)
    await server.tourney_runner.start(found)
    session.send(Remark.TOURNEY(found.name, "it has started."))


async def _cancel(server: Services, session: Session, text: str) -> None:
    _require_director(server, session)
    found = await _find_unfinished(server, text)
    await _save(server, session, replace(found, status=CANCELLED), "you have cancelled it.")


_CHANGES = {
    "create": _create,
    "join": _join,
    "add": _add,
    "withdraw": _withdraw,
    "remove": _remove,
    "start": _start,
    "cancel": _cancel,
}


async def _save(server: Services, session: Session, changed: Tourney, receipt: str) -> None:
    server.tourneys.keep_informed(session, changed)
    await server.tourneys.save(changed)
    session.send(Remark.TOURNEY(changed.name, receipt))


async def _find(server: Services, text: str) -> Tourney:
    if not text:
        raise _cannot("say which one, by its number in 'tourney list'")
    if not (found := await server.tourneys.find(text.removeprefix("#"))):
        raise _cannot(f"there is none called {quoted(text)}; see 'tourney list'")
    return found


async def _find_unfinished(server: Services, text: str) -> Tourney:
    found = await _find(server, text)
    if found.is_over:
        raise _cannot(f"{found.name} is {found.status}")
    return found


def _is_director(server: Services, session: Session) -> bool:
    return server.config.is_director(session.name) and not session.account.temporary


def _require_director(server: Services, session: Session) -> None:
    if not _is_director(server, session):
        raise refuse(Problem.NOT_A_DIRECTOR)


def _cannot(reason: str) -> RefusalError:
    return refuse(Problem.BAD_TOURNEY, reason)
