"""Past and saved matches, and the proof of their dice."""

from tdg_engine.rules import Record
from tdg_protocol import commands
from tdg_protocol.fibs import listings
from tdg_protocol.fibs.extensions import Finished, MatFile, Result, Results
from tdg_protocol.fibs.fair_dice import verify_dice
from tdg_protocol.fibs.replies import Problem, Remark
from tdg_server.handlers.registry import charge, handles, refuse
from tdg_server.play.narration import Narrator, list_moves
from tdg_server.play.steps import replay
from tdg_server.session import Session
from tdg_server.store import matches
from tdg_server.store.matches import Sheet, Stored


@handles(commands.History)
async def history(session: Session, command: commands.History) -> None:
    if not (account := session.hall.account(command.name or session.name)):
        raise refuse(Problem.UNKNOWN_USER, command.name)
    name = account.name
    results = await session.hall.store.read(lambda db: matches.history(db, name, command.before))
    charge(session, 4 * len(results))
    if session.extend:
        session.send(Results(name, results))
    else:
        session.page(listings.history(name, results, session.zone))


async def _record_of(session: Session, stored: Stored) -> Record:
    charge(session, 2 * stored.actions.count(matches.ACTION_END))
    return await session.hall.slowly(lambda: stored.sheet.record(stored.actions))


async def _finished(session: Session, match_id: int) -> tuple[Sheet, Result, Record]:
    store = session.hall.store
    if not match_id:
        results = await store.read(lambda db: matches.history(db, session.name))
        match_id = max(results, key=lambda result: result.finished).id if results else 0
    if not (stored := await store.read(lambda db: matches.load(db, match_id))):
        raise refuse(Problem.NO_SUCH_MATCH)
    if not stored.result:
        raise refuse(Problem.UNFINISHED)
    return stored.sheet, stored.result, await _record_of(session, stored)


@handles(commands.Fetch)
async def fetch(session: Session, command: commands.Fetch) -> None:
    sheet, result, record = await _finished(session, command.id)
    finished = Finished(result, record, sheet.dice, fetched=True)
    style = session.style._replace(extended=True)
    session.write(await session.hall.slowly(lambda: style.render([finished])))


@handles(commands.Export)
async def export(session: Session, command: commands.Export) -> None:
    from tdg_engine.formats import write_mat

    sheet, _, record = await _finished(session, command.id)
    lines = tuple((await session.hall.slowly(lambda: write_mat(record))).splitlines())
    session.send(*[MatFile(sheet.id, lines)] if session.extend else lines)


@handles(commands.Verify)
async def verify(session: Session, command: commands.Verify) -> None:
    sheet, _, record = await _finished(session, command.id)
    dice = sheet.dice
    verdict = await session.hall.slowly(lambda: verify_dice(record, dice, dice.commitment))
    session.send(*listings.dice_proof(sheet.id, sheet.players, dice), verdict.text)


@handles(commands.Dice)
def dice(session: Session, command: commands.Dice) -> None:
    player, lobby = session.watching or session, session.hall.lobby
    pledges = []
    if player.table:
        sheet = player.table.sheet
        pledges.append((*sheet.players, sheet.dice.commitment))
    charge(session, len(lobby) // 10)
    for user in lobby:
        if user.offer and session.name in (user.name, user.offer.to):
            pledges.append((user.name, user.offer.to, user.offer.commitment))
    session.send(*[Remark.COMMITMENT(*pledge) for pledge in pledges] or [Remark.NO_COMMITMENT()])


@handles(commands.OldMoves, commands.OldBoard)
async def old_game(session: Session, command: commands.OldMoves | commands.OldBoard) -> None:
    hall, player = session.hall, session.watching or session
    opponent = player.opponent
    if command.name:
        player, account = session, hall.account(command.name)
    elif opponent:
        account = opponent.account
    else:
        raise refuse(Problem.NAME_MISSING)
    other = account.name if account else ""
    if not (
        stored := await hall.store.read(lambda db: matches.last_between(db, player.name, other))
    ):
        raise refuse(Problem.NO_SAVED_GAME, command.name)
    sheet, record = stored.sheet, await _record_of(session, stored)
    progress, game = await hall.slowly(lambda: replay(record))
    if isinstance(command, commands.OldMoves):
        session.page(list_moves(sheet, game))
    else:
        # As a watcher sees it, so that no client takes it for a game that it is playing.
        seat = sheet.players.index(player.name)
        session.send(*Narrator(sheet, seat, False, session.style).board(progress.match))
