"""`show`, and the server's facts about itself."""

import time

from tdg_engine.runtime.version import __version__
from tdg_protocol import commands
from tdg_protocol.fibs import listings
from tdg_protocol.fibs.command_line import complete
from tdg_protocol.fibs.events import Motd, RunningMatch, SavedMatch
from tdg_protocol.fibs.replies import Problem, Remark
from tdg_protocol.fibs.text import clean
from tdg_server.commands.handling import charge, handles
from tdg_server.commands.services import Services
from tdg_server.lobby.lobby import Lobby
from tdg_server.lobby.session import Session
from tdg_server.net.connection import refuse
from tdg_server.net.style import Line
from tdg_server.store.matches import MatchHeader

_CLEAR_SCREEN = b"\x1b[2J\x1b[H"


@handles(commands.Show)
def show(server: Services, session: Session, command: commands.Show) -> None:
    match complete(command.item, ("saved", "savedcount", "games", "watchers", "max")):
        case "saved":
            lines = _saved(server, session)
        case "savedcount":
            lines = [_saved_count(server, command.name or session.name)]
        case "games":
            lines = _games(server)
        case "watchers":
            lines = _watchers(server)
        case "max":
            lines = [Remark.MOST_USERS(server.config.limits.connections)]
        case _ if command.item:
            raise refuse(Problem.CANNOT_SHOW, command.item)
        case _:
            raise refuse(Problem.USAGE, "show games|saved|savedcount NAME|watchers|max")
    charge(session, 4 * len(lines) + len(server.lobby) // 100)
    session.page(lines)


def _saved_headers(server: Services, name: str) -> dict[str, MatchHeader]:
    headers = server.saved.of(name).items()
    return {opponent: header for opponent, header in headers if not server.tables.get(header.id)}


def _saved(server: Services, session: Session) -> list[Line]:
    rows: list[Line] = []
    for name, header in sorted(_saved_headers(server, session.name).items()):
        opponent, seat = server.lobby.get(name), header.players.index(session.name)
        free = opponent and opponent.has("ready") and not opponent.opponent
        mark = "**" if free else " *" if opponent else "  "
        rows.append(
            SavedMatch(mark, name, header.terms.length, header.score[seat], header.score[1 - seat])
        )
    return [Remark.SAVED_HEADING(), *rows] if rows else [Remark.NO_SAVED_GAMES()]


def _saved_count(server: Services, name: str) -> Line:
    if not (account := server.accounts.get(name)):
        raise refuse(Problem.UNKNOWN_USER, name)
    count = len(_saved_headers(server, account.name))
    forms = {0: Remark.SAVED_COUNT_NONE, 1: Remark.SAVED_COUNT_ONE}
    return forms.get(count, Remark.SAVED_COUNT)(account.name, count)


def _games(server: Services) -> list[Line]:
    headers = [table.header for table in server.tables]
    rows = [RunningMatch(*header.players, header.terms.length, header.score) for header in headers]
    return [Remark.GAMES_HEADING(), *rows]


def _watchers(server: Services) -> list[Line]:
    rows = [Remark.WATCHER(user.name, user.watching.name) for user in server.lobby if user.watching]
    return [Remark.WATCHERS_HEADING(), *rows] if rows else [Remark.NO_WATCHERS()]


def motd_of(lobby: Lobby) -> Motd:
    """Return the message of the day as an event."""
    return Motd(tuple(map(clean, lobby.motd.splitlines())))


@handles(commands.Motd)
def motd(server: Services, session: Session, command: commands.Motd) -> None:
    session.send(motd_of(server.lobby))


@handles(commands.Time, commands.Date)
def date(server: Services, session: Session, command: commands.Time | commands.Date) -> None:
    session.send(listings.date_line(time.time(), session.zone))


@handles(commands.Stat)
def stat(server: Services, session: Session, command: commands.Stat) -> None:
    hours = (time.monotonic() - server.lobby.started) / 3600
    session.send(
        Remark.STATISTICS(
            f"{hours:.1f}", len(server.lobby), len(server.accounts), len(server.tables)
        )
    )


@handles(commands.DiceTest)
def dice_test(server: Services, session: Session, command: commands.DiceTest) -> None:
    session.send(*listings.dice_table(server.counters.throws))


@handles(commands.Average)
def average(server: Services, session: Session, command: commands.Average) -> None:
    session.send(Remark.AVERAGE(f"{server.lobby.average_users():.1f}", server.lobby.most_users))


@handles(commands.Version)
def version(server: Services, session: Session, command: commands.Version) -> None:
    session.send(Remark.VERSION(__version__))


@handles(commands.About)
def about(server: Services, session: Session, command: commands.About) -> None:
    session.send(Remark.VERSION(__version__), *listings.ABOUT)


@handles(commands.Cls)
def clear_screen(server: Services, session: Session, command: commands.Cls) -> None:
    """Clear a person's terminal. A client program has a screen of its own, and gets a receipt."""
    if session.client:
        session.send(Remark.DONE())
    else:
        session.write(_CLEAR_SCREEN)
