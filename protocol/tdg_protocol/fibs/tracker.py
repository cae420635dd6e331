"""Following a match on a server that sends no `State`, such as the original FIBS.

With a tracker a client has one way to follow a match on any server.
"""

from collections.abc import Callable
from dataclasses import replace

from tdg_engine.rules import Match, Owner, Phase, Rules, actions
from tdg_engine.rules.actions import Choice
from tdg_engine.rules.plays import is_blocked
from tdg_protocol.fibs import commands, events
from tdg_protocol.fibs.board import Board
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


def command_for(state: State, choice: Choice | None) -> Command:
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
    """A tracker builds a `State` from a server's boards, with the followed player in seat 0.

    Servers word their prompts differently and sometimes leave them out, so the board decides
    whose turn it is. When the turn may have changed and no board came, the tracker asks for one.
    """

    def __init__(self, name: str, send: Callable[[Command], None]) -> None:
        self._name, self._send = name, send
        self._state: State | None = None
        # A server rolls by itself for a player who cannot double, unless it shows that it waits.
        self._server_waits = False
        self._has_doubted_state = False
        self._early_question: Message | None = None  # one that came before a resumed match's board

    def feed(self, event: Message) -> State | None:
        """Take in an event, and return the new state if it makes one."""
        if isinstance(event, Board):
            state = self._from_board(event)
        else:
            self._notice(event)
            state = self._state and self._amended(self._state, event)
        if state is None or state == self._state:
            return None
        self._state, self._has_doubted_state = state, False
        return state

    def _notice(self, event: Message) -> None:
        """Keep up with what the server waits for, and ask for a board if ours may be stale."""
        state = self._state
        match event:
            case events.MatchStarted(length=length):
                self._state, self._early_question = None, None
                self._server_waits = length is None
                if length is None:
                    self._ask_for_board()
            case events.MatchSaved():
                self._state = None
            case events.Rolled() | events.GameStarted():
                self._server_waits = False
            case events.RollOrDouble():
                self._server_waits = True
                if not (state and state.must_act and state.match.phase is Phase.ROLLING):
                    self._ask_for_board()
            case events.PleaseMove() if not (state and state.match.roll):
                self._ask_for_board()
            case events.OpeningRolled(_, die, _, other_die) if die != other_die:
                self._ask_for_board()
            case events.CannotMove(player) if player != YOU:
                self._ask_for_board()
            case events.Watching(started=True) | events.FirstMove():
                self._ask_for_board()
            case events.Doubled() | events.Redoubled():
                self._ask_for_board()
            case events.JoinOrLeave() | events.ResignationOffered() if state is None:
                self._early_question = event
            case events.Unknown() if state and self._may_be_prompted(state):
                self._server_waits = self._has_doubted_state = True
                self._ask_for_board()

    def _may_be_prompted(self, state: State) -> bool:
        """Return whether a line that we cannot read could be a prompt that is worth a new board."""
        is_playing = state.players[0] == self._name and state.match.phase is not Phase.OVER
        return is_playing and not (state.must_act or self._has_doubted_state)

    def _ask_for_board(self) -> None:
        self._send(commands.Board())

    def _amended(self, state: State, event: Message) -> State | None:
        """Return `state` changed by something that no board shows, or None if nothing is."""
        match, names = state.match, (YOU, state.players[0])
        match event:
            case events.ResignationOffered(player, winner, points):
                level = min(max(points // match.cube, 1), 3)
                offer = actions.Resign(0 if player in names else 1, level)
                offered = replace(match, resignation=offer)
                return replace(state, match=offered, must_act=winner == YOU)
            case events.ResignationRejected():
                self._ask_for_board()
                return replace(state, match=replace(match, resignation=None), must_act=False)
            case events.Score(_, name, points, _, other):
                score = (points, other) if name in names else (other, points)
                return _after_game(state, score, Phase.OPENING)
            case events.JoinOrLeave():
                return replace(_after_game(state, match.score, Phase.OPENING), must_act=True)
            case events.MatchWon(winner, _, (high, low)):
                score = (high, low) if winner in names else (low, high)
                return _after_game(state, score, Phase.OVER)
        return None

    def _from_board(self, board: Board) -> State | None:
        question, self._early_question = self._early_question, None
        is_between_games = not board.in_game or board.view.position.is_over
        if (is_between_games and not question) or (self._state and self._state.match.resignation):
            return None
        match = _match_on(board)
        players = self._name if board.is_mine else board.player, board.opponent
        state = State(0, players, 0, board.colour, match, self._must_act(board, match))
        return self._amended(state, question) if question else state

    def _must_act(self, board: Board, match: Match) -> bool:
        if not board.is_mine or match.to_act != 0:
            return False
        if match.phase is Phase.ROLLING:
            return match.may_double or self._server_waits
        return not (match.roll and is_blocked(match.position, match.roll))


def _match_on(board: Board) -> Match:
    """Return the match that a board shows, with the board's own player in seat 0."""
    view = board.view
    phase = Phase.MOVING if board.roll else Phase.ROLLING
    return Match(
        Rules(view.length, redoubles=board.redoubles),
        view.score,
        Phase.DOUBLED if board.doubled else phase,
        0 if view.on_roll else 1,
        view.position if view.on_roll else view.position.flipped(),
        board.roll,
        view.cube,
        {Owner.CENTRE: None, Owner.ME: 0, Owner.OPPONENT: 1}[view.owner],
        crawford=view.crawford,
        post_crawford=board.post_crawford,
    )


def _after_game(state: State, score: tuple[int, int], phase: Phase) -> State:
    match = replace(state.match, score=score, phase=phase, roll=None, resignation=None)
    return replace(state, match=match, must_act=False)
