"""Giving a match up, and waiving an opponent's forfeit."""


from msgspec import structs
from tdg_server.store.directory import NOVICE_EXPERIENCE
from tdg_server.config.settings import Play
from tdg_engine.rules import Rules
from tdg_engine.runtime.errors import InputError
from tdg_server.commands.handling import announce, charge, handles, online, require_member, spend_chat, table_of
from tdg_server.commands.services import Services
from tdg_server.net.connection import RefusalError, Work, refuse
from dataclasses import replace
from functools import partial

from tdg_engine.rules import Phase
from tdg_protocol import commands, events
from tdg_protocol.fibs.events import Channel
from tdg_protocol.fibs.extensions import Declined, Invitation, Terms
from tdg_protocol.fibs.fair_dice import NONCE, FairDice
from tdg_protocol.fibs.replies import Problem, Remark
from tdg_server.lobby.invitations import Arrangement, Offer
from tdg_server.play.headers import new_header, set_up
from tdg_server.play.results import CONCEDED
from tdg_server.lobby.session import Session
from tdg_server.store import accounts, matches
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
