"""What has happened in a match, rebuilt from the lines that any FIBS server sends.

A server tells of each roll, play and cube action, and then gives the new state. Replaying those
actions from the state before gives the moments in between, which no state shows.
"""

from collections import deque
from contextlib import suppress
from dataclasses import replace

from tdg_engine import InputError
from tdg_engine.rules import OFF, Game, Match, Moment, Phase, Record, Roll, actions
from tdg_engine.rules.events import GameWon
from tdg_protocol import YOU, Message, Refused, events
from tdg_protocol.fibs.extensions import GameSoFar, State, TakenBack

MAX_GAMES = 200  # A match to 99 has fewer; a longer money session forgets its first games.
MAX_MOMENTS = 5000  # of one game, whatever a server sends
_MAX_TOLD = 1000  # lines between two states, of which there are seldom more than a few
# The lines that tell of an action.
ABOUT_PLAY = (
    events.OpeningRolled,
    events.Rolled,
    events.Moved,
    events.OnlyMove,
    events.BoreOff,
    events.CannotMove,
    events.Doubled,
    events.Redoubled,
    events.Took,
    events.Dropped,
    events.ResignationOffered,
    events.ResignationAccepted,
    events.ResignationRejected,
)


class MatchHistory:
    """The games of a match as far as this client has seen them, each a list of moments."""

    def __init__(self) -> None:
        self._games: deque[list[Moment]] = deque([[]], maxlen=MAX_GAMES)
        self._told: deque[Message | actions.Move] = deque(maxlen=_MAX_TOLD)
        self._state: State | None = None
        self._match: Match | None = None  # what the lines in `_told` go on from
        self._is_taken_back = False

    @property
    def moments(self) -> list[Moment]:
        """The moments of the game in progress, or between games of the one just ended."""
        return self._games[-1]

    @property
    def ended_game(self) -> Game | None:
        """The game that has just ended, until the next begins."""
        if self.moments and (won := game_won(self.moments[-1])):
            start, moments = self.moments[0].before, tuple(self.moments)
            return Game(start, moments, won.seat, won.points, won.ending)
        return None

    def hear(self, event: Message) -> None:
        """Note a line from the server. It counts once the next state has come."""
        if isinstance(event, TakenBack):
            self._is_taken_back = True
        elif isinstance(event, events.MatchStarted):
            self._told.clear()  # A play that was sent as the connection broke may be lost.
        elif isinstance(event, GameSoFar) and _checked(event.record):
            self._take_up([moment for moment in event.record.replay() if moment.events])
        elif isinstance(event, Refused):
            if self._told and isinstance(self._told[-1], actions.Move):
                self._told.pop()
        elif isinstance(event, ABOUT_PLAY):
            self._told.append(event)

    def sent(self, move: actions.Move) -> None:
        """Note the player's own play, which a server does not repeat."""
        self._told.append(move)

    def follow(self, state: State) -> list[Moment]:
        """Take in a new state, and return the moments that led to it."""
        # A state that follows a game may have the next game's colours already.
        before, found = self._state or state, []
        match = self._match
        for told in self._told:
            if isinstance(told, events.OpeningRolled) and told.die != told.opponent_die:
                match = replace(state.match, phase=Phase.OPENING, roll=None, resignation=None)
                before = state
                self._games.append([])
            # A server may repeat an offer, or show a board before the line that explains it.
            with suppress(InputError):
                if match and (action := _action(told, match, before)):
                    found.append(Moment(match, action, *match.apply(action)))
                    match = found[-1].after
                    self.moments.append(found[-1])
        del self.moments[:-MAX_MOMENTS]
        if self._is_taken_back:
            self._rewind_to(state.match)
        self._told.clear()
        self._state, self._match, self._is_taken_back = state, state.match, False
        return found

    def whole_record(self, players: tuple[str, str]) -> Record | None:
        """Return the record of the match, unless a part of it was missed."""
        moments = [moment for game in self._games for moment in game]
        if not (moments and self._state):
            return None
        start = Match.start(self._state.match.rules)
        record = _checked(Record(players, start, tuple(moment.action for moment in moments)))
        return record if record and record.final().score == self._state.match.score else None

    def game_record(self, players: tuple[str, str]) -> Record | None:
        """Return the record of the last game, from wherever this client came in."""
        if not self.moments:
            return None
        played = tuple(moment.action for moment in self.moments)
        return _checked(Record(players, self.moments[0].before, played))

    def _take_up(self, moments: list[Moment]) -> None:
        """Replace whatever is known of a game with the server's own record of it."""
        if not moments:
            return
        if self.moments and self.moments[0].before.games_played == moments[0].before.games_played:
            self._games.pop()
        self._games.append(moments)
        self._match = moments[-1].after

    def _rewind_to(self, match: Match) -> None:
        while len(self._games) > 1 and not (
            self.moments and self.moments[0].before.games_played <= match.games_played
        ):
            self._games.pop()
        while self.moments and self.moments.pop().before != match:
            pass


def game_won(moment: Moment) -> GameWon | None:
    """Return how a game was won, if it ended at this moment."""
    return next((event for event in moment.events if isinstance(event, GameWon)), None)


def _checked(record: Record) -> Record | None:
    try:
        record.final()
    except InputError:
        return None
    return record


def _action(told: Message | actions.Move, match: Match, state: State) -> actions.Action | None:
    """Return the action that a line tells of, given the match as it stood before."""

    def seat_of(player: str) -> int:
        return state.seat if player in (YOU, state.players[state.seat]) else 1 - state.seat

    colour = state.colour if match.turn == state.seat else state.colour.other
    match told:
        case actions.Move():
            return told
        case events.OpeningRolled(player, die, _, other) if die != other:
            return actions.OpeningRoll(Roll(other, die) if seat_of(player) else Roll(die, other))
        case events.Rolled(player, roll):
            return actions.Throw(seat_of(player), roll)
        case events.Moved(_, hops) | events.OnlyMove(hops):
            return actions.Move(match.turn, colour.renumber(hops))
        case events.BoreOff(sources):
            return actions.Move(match.turn, colour.renumber((source, OFF) for source in sources))
        case events.CannotMove(player):
            return actions.Move(seat_of(player))
        case events.Doubled(player):
            return actions.Double(seat_of(player))
        case events.Redoubled(player):
            return actions.Redouble(seat_of(player))
        case events.Took(player) | events.ResignationAccepted(player):
            return actions.Accept(seat_of(player))
        case events.Dropped(player) | events.ResignationRejected(player):
            return actions.Reject(seat_of(player))
        case events.ResignationOffered(player, _, points):
            return actions.Resign(seat_of(player), min(max(points // match.cube, 1), 3))
    return None
