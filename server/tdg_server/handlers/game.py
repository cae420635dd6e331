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
from tdg_server.connection import RefusalError
from tdg_server.handlers.registry import handles, refuse
from tdg_server.play.abandonment import warn_of_forfeits
from tdg_server.play.steps import Manner, bear_off_with_every_die
from tdg_server.play.table import Table
from tdg_server.session import Session

# Each one lengthens the match's record, and restarts a clock's delay.
MAX_RESIGNATIONS_PER_GAME = 50

_REDOUBLES = (commands.Beaver, commands.Raccoon, commands.Otter)
_FAULTS = {Fault.BAR_FIRST: Problem.BAR_FIRST, Fault.BACKWARDS: Problem.BACKWARDS}


def table_of(session: Session, problem: Problem = Problem.NOT_PLAYING) -> Table:
    if not session.table:
        raise refuse(problem)
    return session.table


def _act(
    session: Session,
    action: Action,
    words: dict[Refusal, Problem],
    manner: Manner = Manner.PLAYER,
) -> None:
    table = table_of(session)
    try:
        table.act(session, action, manner)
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
def roll(session: Session, command: commands.Roll) -> None:
    table = table_of(session)
    throw = actions.Throw(session.seat, table.progress.next_roll(table.sheet.dice))
    _act(session, throw, _ROLL_WORDS)


@handles(commands.Move)
def move(session: Session, command: commands.Move) -> None:
    table = table_of(session)
    steps = table.sheet.colour(table.match, session.seat).renumber(command.hops)
    try:
        _act(session, actions.Move(session.seat, steps), _MOVE_WORDS)
    except IllegalPlayError as error:
        raise _illegal_move(table, command.hops, error) from None


def _illegal_move(table: Table, hops: Hops, error: IllegalPlayError) -> RefusalError:
    assert table.match.roll
    required = checkers_to_move(table.match.position, table.match.roll)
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
def off(session: Session, command: commands.Off) -> None:
    match = table_of(session).match
    steps = None
    if match.roll and match.to_act == match.turn == session.seat and not match.resignation:
        steps = bear_off_with_every_die(match.position, match.roll)
        if not steps:
            raise refuse(Problem.CANNOT_BEAR_OFF_ALL)
    words = {Refusal.NOT_ROLLED: Problem.ROLL_FIRST}
    _act(session, actions.Move(session.seat, steps or ()), words, Manner.OFF_COMMAND)


@handles(commands.Double)
def double(session: Session, command: commands.Double) -> None:
    match = table_of(session).match
    words = {
        Refusal.ALREADY_ROLLED: Problem.DOUBLE_AFTER_ROLL,
        Refusal.NOT_YOUR_TURN: Problem.DOUBLE_OFF_TURN,
    }
    # The server has rolled already for a player with no cube, but that is not the real reason.
    if match.crawford:
        words = dict.fromkeys(words, Problem.CRAWFORD)
    elif match.cube_owner == 1 - session.seat:
        words[Refusal.ALREADY_ROLLED] = Problem.NOT_YOUR_CUBE
    _act(session, actions.Double(session.seat), words)


@handles(commands.Accept)
def accept(session: Session, command: commands.Accept) -> None:
    _act(session, actions.Accept(session.seat), {})


@handles(commands.Reject)
def reject(session: Session, command: commands.Reject) -> None:
    table_of(session, Problem.NOTHING_TO_GIVE_UP)
    _act(session, actions.Reject(session.seat), {})


@handles(commands.Redouble, *_REDOUBLES)
def redouble(session: Session, command: commands.Command) -> None:
    match = table_of(session).match
    if match.rules.length:
        raise refuse(Problem.REDOUBLE_IN_MATCH)
    named = type(command) in _REDOUBLES
    if named and type(command) not in _REDOUBLES[match.redoubled : match.redoubled + 1]:
        raise refuse(Problem.NO_REDOUBLE)
    _act(session, actions.Redouble(session.seat), {Refusal.NOTHING_TO_ANSWER: Problem.NO_REDOUBLE})


@handles(commands.Resign)
def resign(session: Session, command: commands.Resign) -> None:
    table = table_of(session)
    if (offer := table.match.resignation) and offer.seat == session.seat:
        raise refuse(Problem.ALREADY_DONE)
    in_game = table.match.phase is not Phase.OPENING
    if in_game and table.resignations[session.seat] >= MAX_RESIGNATIONS_PER_GAME:
        raise refuse(Problem.LIMIT, f"{MAX_RESIGNATIONS_PER_GAME} resignations in a game")
    _act(session, actions.Resign(session.seat, command.level), {})
    table.resignations[session.seat] += 1


@handles(commands.Leave)
def leave(session: Session, command: commands.Leave) -> None:
    table_of(session, Problem.NO_ONE_TO_LEAVE).interrupt(session, Departure.LEFT)
    warn_of_forfeits(session)
