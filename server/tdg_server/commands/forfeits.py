"""Giving a match up, and waiving an opponent's forfeit."""

from tdg_protocol import commands
from tdg_protocol.fibs.replies import Problem, Remark
from tdg_server.commands.handling import handles, table_of
from tdg_server.commands.services import Services
from tdg_server.lobby.session import Session
from tdg_server.net.connection import Work, refuse
from tdg_server.play.results import CONCEDED
from tdg_server.store.matches import MatchHeader


@handles(commands.Forfeit)
def forfeit(server: Services, session: Session, command: commands.Forfeit) -> Work:
    opponent = session.opponent
    if not command.name or (opponent and opponent.name.lower() == command.name.lower()):
        table_of(server, session).forfeit(session.seat, CONCEDED)
        return None
    header = _saved_with(server, session, command.name)
    return server.tables.forfeit_saved(header, header.players.index(session.name), CONCEDED)


@handles(commands.Adjourn)
async def adjourn(server: Services, session: Session, command: commands.Adjourn) -> None:
    header = _saved_with(server, session, command.name)
    seat = header.players.index(session.name)
    if header.absent == seat:
        raise refuse(Problem.USAGE, "only the player who stayed can adjourn a match.")
    if header.absent is not None:
        await server.abandoned.adjourn(header)
    session.send(Remark.ADJOURNED(header.players[1 - seat]))


def _saved_with(server: Services, session: Session, name: str) -> MatchHeader:
    account, opponent = server.accounts.get(name), session.opponent
    header = account and server.saved.between(session.name, account.name)
    if not header or (opponent and opponent.account is account):
        raise refuse(Problem.NO_SAVED_GAME, name)
    return header
