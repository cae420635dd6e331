"""Past and saved matches, and the proof of their dice."""

from msgspec import structs

from tdg_engine.rules import Record
from tdg_protocol import commands
from tdg_protocol.fibs import listings
from tdg_protocol.fibs.extensions import Finished, MatFile, Result, Results
from tdg_protocol.fibs.fair_dice import verify_dice
from tdg_protocol.fibs.replies import Problem, Remark
from tdg_server.commands.handling import charge, handles
from tdg_server.commands.services import Services
from tdg_server.lobby.session import Session
from tdg_server.net.connection import refuse
from tdg_server.play.narration import Narrator, list_moves
from tdg_server.play.steps import replay
from tdg_server.store import matches
from tdg_server.store.matches import MatchHeader, StoredMatch


@handles(commands.History)
async def history(server: Services, session: Session, command: commands.History) -> None:
    if not (account := server.accounts.get(command.name or session.name)):
        raise refuse(Problem.UNKNOWN_USER, command.name)
    name = account.name
    results = await server.store.read(lambda db: matches.history(db, name, command.before))
    charge(session, 4 * len(results))
    if session.extend:
        session.send(Results(name, results))
    else:
        session.page(listings.history(name, results, session.zone))


async def _record_of(server: Services, session: Session, stored: StoredMatch) -> Record:
    charge(session, 2 * stored.actions.count(matches.ACTION_END))
    return await server.tables.in_background(lambda: stored.header.record(stored.actions))


async def _finished(
    server: Services, session: Session, match_id: int
) -> tuple[MatchHeader, Result, Record]:
    store = server.store
    if not match_id:
        results = await store.read(lambda db: matches.history(db, session.name))
        match_id = max(results, key=lambda result: result.finished).id if results else 0
    if not (stored := await store.read(lambda db: matches.load(db, match_id))):
        raise refuse(Problem.NO_SUCH_MATCH)
    if not stored.result:
        raise refuse(Problem.UNFINISHED)
    return stored.header, stored.result, await _record_of(server, session, stored)


@handles(commands.Fetch)
async def fetch(server: Services, session: Session, command: commands.Fetch) -> None:
    header, result, record = await _finished(server, session, command.id)
    finished = Finished(result, record, header.dice, fetched=True)
    style = structs.replace(session.style, extended=True)
    session.write(await server.tables.in_background(lambda: style.render([finished])))


@handles(commands.Export)
async def export(server: Services, session: Session, command: commands.Export) -> None:
    from tdg_engine.formats import write_mat

    header, _, record = await _finished(server, session, command.id)
    lines = tuple((await server.tables.in_background(lambda: write_mat(record))).splitlines())
    session.send(*[MatFile(header.id, lines)] if session.extend else lines)


@handles(commands.Verify)
async def verify(server: Services, session: Session, command: commands.Verify) -> None:
    header, _, record = await _finished(server, session, command.id)
    dice = header.dice
    verdict = await server.tables.in_background(lambda: verify_dice(record, dice, dice.commitment))
    session.send(*listings.dice_proof(header.id, header.players, dice), verdict.text)


@handles(commands.Dice)
def dice(server: Services, session: Session, command: commands.Dice) -> None:
    player, lobby = session.watching or session, server.lobby
    commitments = []
    if table := server.tables.of(player):
        header = table.header
        commitments.append((*header.players, header.dice.commitment))
    charge(session, len(lobby) // 10)
    for user in lobby:
        if user.offer and session.name in (user.name, user.offer.to):
            commitments.append((user.name, user.offer.to, user.offer.commitment))
    session.send(*[Remark.COMMITMENT(*each) for each in commitments] or [Remark.NO_COMMITMENT()])


@handles(commands.OldMoves, commands.OldBoard)
async def old_game(
    server: Services, session: Session, command: commands.OldMoves | commands.OldBoard
) -> None:
    player = session.watching or session
    opponent = player.opponent
    if command.name:
        player, account = session, server.accounts.get(command.name)
    elif opponent:
        account = opponent.account
    else:
        raise refuse(Problem.NAME_MISSING)
    other = account.name if account else ""
    if not (
        stored := await server.store.read(lambda db: matches.last_between(db, player.name, other))
    ):
        raise refuse(Problem.NO_SAVED_GAME, command.name)
    header, record = stored.header, await _record_of(server, session, stored)
    progress, game = await server.tables.in_background(lambda: replay(record))
    if isinstance(command, commands.OldMoves):
        session.page(list_moves(header, game))
    else:
        # As a watcher sees it, so that no client takes it for a game that it is playing.
        seat = header.players.index(player.name)
        session.send(*Narrator(header, seat, False, session.style).board(progress.match))
