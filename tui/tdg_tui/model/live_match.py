"""The match that is being played or watched."""

import time
from dataclasses import dataclass, field, replace

from tdg_engine.rules import Game, Match, MatchView, Moment, Phase, Record, actions
from tdg_protocol import YOU, Message, Terms
from tdg_protocol.fibs.extensions import Finished, State, TakenBack
from tdg_protocol.fibs.fair_dice import DiceVerdict
from tdg_tui.board.picture import BoardPicture, Die
from tdg_tui.model.history import MatchHistory
from tdg_tui.model.narration import Names, sentence
from tdg_tui.model.playback import Playback, actor_of, picture_after

_ROLLS = (actions.OpeningRoll, actions.Throw)
_QUESTIONS = (*_ROLLS, actions.Double, actions.Redouble, actions.Resign)
# An animation may use this share of a turn's free seconds, and none of the clock's reserve.
_ANIMATED_SHARE_OF_DELAY = 0.1


@dataclass
class LiveMatch:
    """All that the client knows of one match. `me` is the player, or whoever is being watched."""

    me: str
    opponent: str = ""  # empty for a watcher
    terms: Terms | None = None  # a plain FIBS server does not tell
    forfeit_seconds: float | None = None  # how long I may stay away, if told; 0 is for ever
    state: State | None = None
    is_due: bool = False  # the server waits for me, and I have not yet answered
    is_interrupted: bool = False
    is_altered: bool = False  # it began at a set-up position, or a move was taken back
    finished: Finished | None = None
    dice_verdict: DiceVerdict | None = None
    history: MatchHistory = field(default_factory=MatchHistory)
    playback: Playback = field(default_factory=Playback)
    _own_choice: object = None  # the last one made by hand, which needs no animation
    _since: float = field(default_factory=time.monotonic)

    @property
    def is_over(self) -> bool:
        return bool(self.finished or (self.state and self.state.match.phase is Phase.OVER))

    @property
    def is_in_play(self) -> bool:
        """Whether a game of my own is under way."""
        is_running = not (self.is_over or self.is_interrupted)
        return bool(self.opponent) and is_running and self.match.phase is not Phase.OPENING

    @property
    def is_between_games(self) -> bool:
        """Whether the server waits for me to start the next game."""
        return self.is_due and self.match.phase is Phase.OPENING

    @property
    def has_offer(self) -> bool:
        """Whether a double or a resignation waits for my answer."""
        return self.is_due and bool(self.match.resignation or self.match.phase is Phase.DOUBLED)

    @property
    def may_roll(self) -> bool:
        return self.is_due and self.match.phase is Phase.ROLLING and not self.has_offer

    @property
    def may_end_session(self) -> bool:
        return self.is_between_games and self.terms is not None and not self.terms.length

    @property
    def is_rated(self) -> bool:
        """Whether ratings are at stake, as they are in any match on a plain FIBS server."""
        return self.terms.rated if self.terms else not self.state or self.match.rules.length > 0

    @property
    def allows_help(self) -> bool:
        return bool(self.opponent) and not self.is_rated

    @property
    def match(self) -> Match:
        return self.state.match if self.state else Match()

    @property
    def seat(self) -> int:
        return self.state.seat if self.state else 0

    @property
    def view(self) -> MatchView:
        return self.match.view(self.seat)

    @property
    def players(self) -> tuple[str, str]:
        """The players' names, by seat."""
        return self.state.players if self.state else (self.me, self.opponent)

    @property
    def names(self) -> tuple[str, str]:
        """The players' names, the bottom player's first."""
        return self.players[self.seat], self.players[1 - self.seat]

    @property
    def subjects(self) -> Names:
        """What sentences call the players, by seat: as `players`, but with YOU for me."""
        if not self.opponent:
            return self.players
        return (self.players[0], YOU) if self.seat else (YOU, self.players[1])

    @property
    def ended_game(self) -> Game | None:
        """The game that has just ended, until the next begins."""
        has_ended = self.state and self.match.phase in (Phase.OPENING, Phase.OVER)
        return self.history.ended_game if has_ended else None

    @property
    def news(self) -> str:
        """The last thing that the other side did, unless I have acted since."""
        for moment in reversed(self.history.moments):
            if not isinstance(moment.action, _ROLLS):
                return "" if self._is_own(moment) else sentence(moment, self.subjects)
        return ""

    def record(self) -> Record | None:
        """Return the whole match once it is over, and until then the game that has just ended."""
        if self.finished:
            return self.finished.record
        if self.is_over:
            return self.history.whole_record(self.players)
        return self.history.game_record(self.players) if self.ended_game else None

    def hear(self, event: Message) -> None:
        """Take in a line from the server, which may be about this match."""
        self.history.hear(event)
        if isinstance(event, TakenBack):
            self.is_altered = True
            self.playback.skip()
        elif isinstance(event, State):
            self._follow(event)

    def chose(self, action: actions.Action, is_by_hand: bool) -> None:
        """Note an action of mine that has gone to the server."""
        self._own_choice = action if is_by_hand else None
        if isinstance(action, actions.Move):
            self.history.sent(action)

    def seconds_left(self, seat: int) -> float | None:
        """Return what is left on a player's clock, or None in a match without clocks."""
        if not (self.state and self.state.reserves):
            return None
        spent = max(time.monotonic() - self._since - self.state.delay, 0)
        return max(self.state.reserves[seat] - (spent if self._clock_runs(seat) else 0), 0)

    def seconds_for_animation(self) -> float | None:
        """Return how much longer an animation may keep me waiting, or None if there is no limit."""
        if not (self.state and self.state.reserves and self.is_due and self._clock_runs(self.seat)):
            return None
        allowed = _ANIMATED_SHARE_OF_DELAY * self.state.delay
        return max(allowed - (time.monotonic() - self._since), 0)

    def picture(self) -> BoardPicture:
        """Return the board as it stands, with the last play marked."""
        match, moments = self.match, self.history.moments
        if self.ended_game:
            return picture_after(moments[-1], self.seat)
        picture = BoardPicture(self.view)
        if played := next(
            (m for m in reversed(moments) if isinstance(m.action, actions.Move)), None
        ):
            picture = replace(picture_after(played, self.seat), view=self.view)
        if match.phase is Phase.DOUBLED:
            return replace(picture, dice=(), offered=2 * match.cube)
        if match.roll:
            dice = tuple(Die(die) for die in match.roll.dice)
            return replace(picture, dice=dice, dice_are_mine=self.view.on_roll)
        return picture

    def _follow(self, state: State) -> None:
        self.state, self.is_due, self._since = state, state.must_act, time.monotonic()
        self.is_interrupted = False
        fresh, moments = self.history.follow(state), self.history.moments
        for count in range(max(len(moments) - len(fresh), 0) + 1, len(moments) + 1):
            moment = moments[count - 1]
            # A roll or an offer that I must answer stays on the screen anyway.
            is_question = isinstance(moment.action, _QUESTIONS) and count == len(moments)
            if not (self._is_own(moment) or (is_question and self.is_due)):
                self.playback.add(moments[:count], self.seat, self.subjects)

    def _is_own(self, moment: Moment) -> bool:
        """Return whether I chose this moment's action by hand, and so have seen it already."""
        if not self.opponent or actor_of(moment) != self.seat:
            return False
        if isinstance(moment.action, actions.Move):
            return moment.action is self._own_choice
        return not isinstance(moment.action, _ROLLS)

    def _clock_runs(self, seat: int) -> bool:
        return seat == self.match.to_act and not (self.is_interrupted or self.is_over)
