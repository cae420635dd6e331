"""Following a match on a server that sends no `State`, such as the original FIBS.

With a tracker a client has one way to follow a match on any server.
"""

from collections.abc import Callable
from dataclasses import replace

from tdg_engine.rules import Match, Owner, Phase, Rules, actions
from tdg_protocol.fibs import commands, events
from tdg_protocol.fibs.board import Board, checkers_to_move
from tdg_protocol.fibs.commands import Command
from tdg_protocol.fibs.extensions import State
from tdg_protocol.fibs.text import YOU
from tdg_protocol.fibs.wire import Message


def settings_needed(own: events.OwnInfo) -> list[Command]:
    """Return the commands that make an account ready to play, and its boards readable."""
    wrong = {
        "ready": not own.ready,
        "moreboards": not own.moreboards,
        "autoboard": not own.autoboard,
        "automove": own.automove,
    }
    toggles = [commands.Toggle(toggle) for toggle, is_wrong in wrong.items() if is_wrong]
    return [commands.Set("boardstyle", "3"), *toggles]


def command_for(state: State, choice: object) -> Command:
    """Return the command that carries out a player's choice in `state`."""
    match choice:
        case actions.Move(_, steps):
            return commands.Move(state.colour.renumber(steps))
        case actions.Resign(_, level):
            return commands.Resign(level)
        case actions.Double():
            return commands.Double()
        case actions.Redouble():
            return commands.Redouble()
        case actions.Accept():
            return commands.Accept()
        case actions.Reject():
            return commands.Reject()
    return commands.Roll()


class Tracker:
    """It builds a `State` from boards and prompts, with the followed player in seat 0."""

    def __init__(self, name: str, send: Callable[[Command], None]) -> None:
        self._name, self._send = name, send
        self._state: State | None = None
        self._is_asked_to_roll = False  # the server has asked, and will not roll by itself

    def feed(self, event: Message) -> State | None:
        """Take in an event, and return the new state if it makes one."""
        state = self._next(event)
        if state is None or state == self._state:
            return None
        self._state = state
        return state

    def _next(self, event: Message) -> State | None:
        match event:
            case Board():
                return self._from_board(event)
            case events.MatchStarted(length=length):
                self._state, self._is_asked_to_roll = None, False
                if length is None:
                    self._send(commands.Board())
            case events.Watching(started=True):
                self._send(commands.Board())
            case events.Rolled() | events.GameStarted():
                self._is_asked_to_roll = False
            case events.RollOrDouble() | events.Doubled() | events.Redoubled():
                self._is_asked_to_roll = isinstance(event, events.RollOrDouble)
                self._send(commands.Board())
        return self._state and self._amended(self._state, event)

    def _amended(self, state: State, event: Message) -> State | None:
        match, names = state.match, (YOU, state.players[0])
        match event:
            case events.ResignationOffered(player, winner, points):
                level = min(max(points // match.cube, 1), 3)
                offer = actions.Resign(int(player not in names), level)
                return replace(
                    state, match=replace(match, resignation=offer), must_act=winner == YOU
                )
            case events.ResignationRejected():
                self._send(commands.Board())
                return replace(state, match=replace(match, resignation=None), must_act=False)
            case events.Score(_, name, points, _, other):
                score = (points, other) if name in names else (other, points)
                return replace(
                    state, match=_after_game(match, score, Phase.OPENING), must_act=False
                )
            case events.JoinOrLeave():
                return replace(
                    state, match=_after_game(match, match.score, Phase.OPENING), must_act=True
                )
            case events.MatchWon(winner, _, (high, low)):
                score = (high, low) if winner in names else (low, high)
                return replace(state, match=_after_game(match, score, Phase.OVER), must_act=False)
        return None

    def _from_board(self, board: Board) -> State | None:
        view, known = board.view, self._state
        if not board.in_game or (known and known.match.resignation):
            return None
        phase = Phase.DOUBLED if board.doubled else Phase.MOVING if board.roll else Phase.ROLLING
        match = Match(
            Rules(view.length, redoubles=board.redoubles),
            view.score,
            phase,
            0 if view.on_roll else 1,
            view.position if view.on_roll else view.position.flipped(),
            board.roll,
            view.cube,
            {Owner.CENTRE: None, Owner.ME: 0, Owner.OPPONENT: 1}[view.owner],
            crawford=view.crawford,
            post_crawford=board.post_crawford,
        )
        must_act = board.must_answer_double
        if view.on_roll and not board.doubled:
            must_act = (
                bool(checkers_to_move(view.position, board.roll))
                if board.roll
                else self._is_asked_to_roll
            )
        players = self._name if board.is_mine else board.player, board.opponent
        return State(0, players, 0, board.colour, match, must_act and board.is_mine)


def _after_game(match: Match, score: tuple[int, int], phase: Phase) -> Match:
    return replace(match, score=score, phase=phase, roll=None, resignation=None)
