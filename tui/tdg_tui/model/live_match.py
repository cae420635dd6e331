"""The match that is being played or watched."""

import time
from dataclasses import dataclass, field, replace

from tdg_engine.rules import BAR, Match, MatchView, Phase, Roll
from tdg_protocol import YOU, Message, Terms, events
from tdg_protocol.fibs.board import Hops
from tdg_protocol.fibs.extensions import Finished, State
from tdg_protocol.fibs.fair_dice import DiceVerdict
from tdg_tui.board.picture import BoardPicture, Die, dice_of


@dataclass
class LiveMatch:
    me: str
    opponent: str = ""  # empty for a watcher
    terms: Terms | None = None  # an old server does not tell
    state: State | None = None
    is_due: bool = False  # the server waits for me, and I have not yet answered
    is_interrupted: bool = False
    finished: Finished | None = None
    dice_verdict: DiceVerdict | None = None
    news: str = ""  # the last thing that the other side did, or how a game ended
    _last_play: tuple[str, Hops] = ("", ())  # who made it, and in the wire's numbering
    _last_roll: tuple[str, Roll] | None = None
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
    def may_end_session(self) -> bool:
        is_between_games = self.is_due and self.match.phase is Phase.OPENING
        return is_between_games and self.terms is not None and not self.terms.length

    @property
    def allows_help(self) -> bool:
        is_unrated = (
            not self.terms.rated if self.terms else bool(self.state and not self.match.rules.length)
        )
        return bool(self.opponent) and is_unrated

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
    def names(self) -> tuple[str, str]:
        """The bottom player first."""
        players = self.state.players if self.state else (self.me, self.opponent)
        return players[self.seat], players[1 - self.seat]

    def blots_against(self, player: str) -> list[int]:
        """The points, as the board labels them, where a play by `player` would hit."""
        position, points = self.view.position, range(1, BAR)
        if player in (YOU, self.names[0]):
            return [point for point in points if position.theirs[BAR - point] == 1]
        return [point for point in points if position.mine[point] == 1]

    def follow(self, state: State) -> None:
        self.state, self.is_due, self._since = state, state.must_act, time.monotonic()
        self.is_interrupted = False

    def hear(self, event: Message) -> None:
        match event:
            case events.GameStarted():
                self._last_play, self._last_roll, self.news = ("", ()), None, ""
            case events.Rolled(player, roll):
                self._last_roll = (player, roll) if player != YOU else self._last_roll
            case events.Moved(player, hops) if hops:
                self._last_play = player, hops
            case events.CannotMove(player) if player != YOU:
                self._last_play = player, ()

    def played(self) -> None:
        """My own play has gone to the server."""
        self._last_play, self._last_roll, self.news = ("", ()), None, ""

    def seconds_left(self, seat: int) -> float | None:
        if not (self.state and self.state.reserves):
            return None
        is_running = seat == self.match.to_act and not (self.is_interrupted or self.is_over)
        spent = max(time.monotonic() - self._since - self.state.delay, 0) * is_running
        return max(self.state.reserves[seat] - spent, 0)

    def picture(self) -> BoardPicture:
        match, view = self.match, self.view
        picture = BoardPicture(view, offered=2 * match.cube * (match.phase is Phase.DOUBLED))
        if match.roll:
            dice = tuple(Die(die) for die in match.roll.dice)
            picture = replace(picture, dice=dice, dice_are_mine=view.on_roll)
        elif self._last_roll and match.phase is not Phase.DOUBLED:
            player, roll = self._last_roll
            dice = dice_of(roll, is_used=True)
            picture = replace(picture, dice=dice, dice_are_mine=player == self.names[0])
        if self.state:
            player, hops = self._last_play
            is_mine = player == self.names[0]
            colour = self.state.colour if is_mine else self.state.colour.other
            picture = picture.with_play_marked(colour.renumber(hops), is_mine)
        return picture
