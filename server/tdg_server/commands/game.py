"""Playing: each command becomes an action, and each refusal of the rules FIBS's words for it."""

from tdg_engine.rules import IllegalActionError, IllegalPlayError, Phase, actions
from tdg_engine.rules.actions import Action
from tdg_engine.rules.match import Refusal
from tdg_engine.rules.plays import Fault, point_name
from tdg_protocol import commands
from tdg_protocol.fibs.board import Hops, checkers_to_move
from tdg_protocol.fibs.command_line import ORDINALS
from tdg_protocol.fibs.events import Departure
from tdg_protocol.fibs.replies import Problem
from tdg_server.commands.handling import handles, table_of
from tdg_server.commands.services import Services
from tdg_server.lobby.session import Session
from tdg_server.net.connection import RefusalError, refuse
from tdg_server.play.steps import ChosenBy, bear_off_with_every_die
from tdg_server.play.table import Table

# Each one lengthens the match's record, and restarts a clock's delay.
MAX_RESIGNATIONS_PER_GAME = 50

_REDOUBLES = (commands.Beaver, commands.Raccoon, commands.Otter)
_FAULTS = {Fault.BAR_FIRST: Problem.BAR_FIRST, Fault.BACKWARDS: Problem.BACKWARDS}


def _act(
    table: Table,
    session: Session,
    action: Action,
    words: dict[Refusal, Problem],
    chosen_by: ChosenBy = ChosenBy.PLAYER,
) -> None:
    try:
        table.act(session, action, chosen_by)
    except IllegalActionError as error:
        problem = words.get(error.refusal) or _usual_words(table, session, error.refusal)
        raise refuse(problem, table.seats[1 - session.seat].name) from None


def _usual_words(table: Table, session: Session, refusal: Refusal) -> Problem:
    must_answer = table.match.to_act == session.seat
    if refusal is Refusal.RESIGNATION_PENDING:
        return Problem.ANSWER_RESIGNATION if must_answer else Problem.RESIGNATION_UNANSWERED
    if refusal is Refusal.DOUBLE_PENDING:
        return Problem.ANSWER_DOUBLE if must_answer else Problem.DOUBLE_UNANSWERED
    return {
        Refusal.NOTHING_TO_ANSWER: Problem.NOTHING_OFFERED,
        Refusal.NO_GAME: Problem.NO_GAME,
        Refusal.NO_CUBE: Problem.NO_CUBE,
        Refusal.NO_REDOUBLE: Problem.NO_REDOUBLE,
    }.get(refusal, Problem.NOT_YOUR_TURN)


_ROLL_WORDS = {
    Refusal.ALREADY_ROLLED: Problem.ALREADY_ROLLED,
    Refusal.NOT_YOUR_TURN: Problem.NOT_YOUR_ROLL,
    Refusal.NO_GAME: Problem.NOT_YOUR_ROLL,
}
_MOVE_WORDS = {
    Refusal.NOT_ROLLED: Problem.ROLL_FIRST,
    Refusal.NOT_YOUR_TURN: Problem.NOT_YOUR_MOVE,
    Refusal.NO_GAME: Problem.NOT_YOUR_MOVE,
}


@handles(commands.Roll)
def roll(server: Services, session: Session, command: commands.Roll) -> None:
    table = table_of(server, session)
    throw = actions.Throw(session.seat, table.progress.next_roll(table.header.dice))
    _act(table, session, throw, _ROLL_WORDS)


@handles(commands.Move)
def move(server: Services, session: Session, command: commands.Move) -> None:
    table = table_of(server, session)
    steps = table.header.colour(table.progress.match, session.seat).renumber(command.hops)
    try:
        _act(table, session, actions.Move(session.seat, steps), _MOVE_WORDS)
    except IllegalPlayError as error:
        raise _illegal_move(table, command.hops, error) from None


def _illegal_move(table: Table, hops: Hops, error: IllegalPlayError) -> RefusalError:
    roll = table.match.roll or table.roll_shown_to(table.match.turn)
    assert roll
    required = checkers_to_move(table.match.position, roll)
    if len(hops) != required:
        few = len(hops) < required
        return refuse(Problem.TOO_FEW_MOVES if few else Problem.TOO_MANY_MOVES, required)
    (source, target), ordinal = hops[error.index], ORDINALS[error.index]
    match error.fault:
        case Fault.NO_CHECKER:
            return refuse(Problem.NO_CHECKER, point_name(source), ordinal)
        case Fault.NO_DIE | Fault.LARGER_DIE:
            return refuse(Problem.NO_DIE, error.source - error.target, ordinal)
        case Fault.BLOCKED:
            return refuse(Problem.BLOCKED, target, ordinal)
    return refuse(_FAULTS.get(error.fault, Problem.CANNOT_BEAR_OFF), ordinal)


@handles(commands.Off)
def off(server: Services, session: Session, command: commands.Off) -> None:
    table = table_of(server, session)
    match = table.match
    steps = None
    if match.roll and match.to_act == match.turn == session.seat and not match.resignation:
        steps = bear_off_with_every_die(match.position, match.roll)
        if not steps:
            raise refuse(Problem.CANNOT_BEAR_OFF_ALL)
    words = {Refusal.NOT_ROLLED: Problem.ROLL_FIRST}
    _act(table, session, actions.Move(session.seat, steps or ()), words, ChosenBy.OFF_COMMAND)


@handles(commands.Double)
def double(server: Services, session: Session, command: commands.Double) -> None:
    table = table_of(server, session)
    match = table.match
    words = {
        Refusal.ALREADY_ROLLED: Problem.DOUBLE_AFTER_ROLL,
        Refusal.NOT_YOUR_TURN: Problem.DOUBLE_OFF_TURN,
    }
    # The server has rolled already for a player with no cube, but that is not the real reason.
    if match.crawford:
        words = dict.fromkeys(words, Problem.CRAWFORD)
    elif match.cube_owner == 1 - session.seat:
        words[Refusal.ALREADY_ROLLED] = Problem.NOT_YOUR_CUBE
    _act(table, session, actions.Double(session.seat), words)


@handles(commands.Accept)
def accept(server: Services, session: Session, command: commands.Accept) -> None:
    _act(table_of(server, session), session, actions.Accept(session.seat), {})


@handles(commands.Reject)
def reject(server: Services, session: Session, command: commands.Reject) -> None:
    table = table_of(server, session, Problem.NOTHING_TO_GIVE_UP)
    _act(table, session, actions.Reject(session.seat), {})


@handles(commands.Redouble, *_REDOUBLES)
def redouble(server: Services, session: Session, command: commands.Command) -> None:
    table = table_of(server, session)
    match = table.match
    if match.rules.length:
        raise refuse(Problem.REDOUBLE_IN_MATCH)
    named = type(command) in _REDOUBLES
    if named and type(command) not in _REDOUBLES[match.redoubled : match.redoubled + 1]:
        raise refuse(Problem.NO_REDOUBLE)
    _act(
        table,
        session,
        actions.Redouble(session.seat),
        {Refusal.NOTHING_TO_ANSWER: Problem.NO_REDOUBLE},
    )


@handles(commands.Resign)
def resign(server: Services, session: Session, command: commands.Resign) -> None:
    table = table_of(server, session)
    if (offer := table.match.resignation) and offer.seat == session.seat:
        raise refuse(Problem.ALREADY_DONE)
    in_game = table.match.phase is not Phase.OPENING
    if in_game and table.resignations[session.seat] >= MAX_RESIGNATIONS_PER_GAME:
        raise refuse(Problem.LIMIT, f"{MAX_RESIGNATIONS_PER_GAME} resignations in a game")
    _act(table, session, actions.Resign(session.seat, command.level), {})
    table.resignations[session.seat] += 1


@handles(commands.Leave)
def leave(server: Services, session: Session, command: commands.Leave) -> None:
    header = table_of(server, session, Problem.NO_ONE_TO_LEAVE).header
    server.tables.interrupt(session, Departure.LEFT)
    if header.tourney:
        server.tourney_runner.note_left(session, header)
    server.abandoned.warn(session)


@handles(commands.Takeback)
async def take_back(server: Services, session: Session, command: commands.Takeback) -> None:
    if not server.config.play.practice:
        raise refuse(Problem.NO_TAKEBACK, "only a private server allows it")
    await table_of(server, session).take_back(session)
