"""Showing a turn one step at a time, although the server has told all of it at once."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from tdg_engine.rules import Moment, Phase, events
from tdg_engine.rules.plays import after_step
from tdg_tui.board.picture import BoardPicture, Die, Flight, dice_of, place_of
from tdg_tui.model.history import game_won
from tdg_tui.model.narration import Names, how_won, sentence

# What each setting multiplies the times below by.
SPEEDS = {"off": 0.0, "fast": 0.5, "normal": 1.0, "slow": 1.8}
_ROLL_SECONDS, _FLIGHT_SECONDS, _REST_SECONDS, _READING_SECONDS = 0.55, 0.24, 0.2, 1.3
_FLIGHT_FRAMES = 5
MAX_BACKLOG_SECONDS = 15  # Two bots play faster than anyone can watch.


class Frame(NamedTuple):
    """One picture of an animation, with all else that the screen shows meanwhile."""

    picture: BoardPicture
    seconds: float
    caption: str
    actor: int  # the seat of the player who is acting
    moments: Sequence[Moment]  # those of the game that the move list may show by now


class Playback:
    """The frames that are still to be shown. The screen's timer moves it on."""

    def __init__(self) -> None:
        self._frames: deque[Frame] = deque()

    @property
    def frame(self) -> Frame | None:
        """The frame to show now, or None once the screen has caught up with the match."""
        return self._frames[0] if self._frames else None

    @property
    def seconds_left(self) -> float:
        return sum(frame.seconds for frame in self._frames)

    def add(self, moments: Sequence[Moment], bottom: int, names: Names) -> None:
        """Queue the last of a game's `moments`, as seen by the player in the seat `bottom`."""
        if self.seconds_left > MAX_BACKLOG_SECONDS:
            self.skip()
        self._frames += _frames(moments, bottom, names)

    def advance(self, seconds: float) -> None:
        """Move on by so much time, leaving out any frames that a slow screen has missed."""
        while self._frames and seconds >= self._frames[0].seconds:
            seconds -= self._frames.popleft().seconds
        if self._frames:
            self._frames[0] = self._frames[0]._replace(seconds=self._frames[0].seconds - seconds)

    def skip(self) -> None:
        self._frames.clear()


def picture_after(moment: Moment, bottom: int) -> BoardPicture:
    """Return the board after a moment, with a play marked. A game's end keeps its cube."""
    before, after = moment.before, moment.after
    view = after.view(bottom)
    if game_won(moment):
        view = replace(before.view(bottom), position=view.position, score=view.score)
    picture = BoardPicture(view, dice_of(after.roll), after.turn == bottom)
    if after.phase is Phase.DOUBLED:
        return replace(picture, offered=2 * after.cube)
    if isinstance(moved := moment.events[0], events.Moved):
        is_mine = moved.seat == bottom
        picture = replace(picture, dice=dice_of(before.roll, is_used=True), dice_are_mine=is_mine)
        return picture.with_play_marked(moved.play.steps, is_mine)
    return picture


def _frames(moments: Sequence[Moment], bottom: int, names: Names) -> Iterator[Frame]:
    moment, event = moments[-1], moments[-1].events[0]
    picture, caption, actor = (
        picture_after(moment, bottom),
        sentence(moment, names),
        actor_of(moment),
    )
    if isinstance(event, events.Opened | events.Rolled):
        picture = replace(picture, numbers_theirs=actor != bottom)
        yield Frame(picture, _ROLL_SECONDS, caption, actor, moments)
    elif isinstance(event, events.Moved) and event.play.steps:
        for picture, seconds in _moving(moment, event, bottom):
            yield Frame(picture, seconds, caption, actor, moments)
        if ending := how_won(moment, names):
            yield Frame(picture_after(moment, bottom), _READING_SECONDS, ending, actor, moments)
    else:
        if isinstance(event, events.Moved):
            picture = replace(picture, dice=dice_of(moment.before.roll))
        yield Frame(picture, _READING_SECONDS, caption, actor, moments)


def actor_of(moment: Moment) -> int:
    """Return the seat of the player who acted, or who won the opening roll."""
    return getattr(moment.action, "seat", moment.after.turn)


def _moving(
    moment: Moment, moved: events.Moved, bottom: int
) -> Iterator[tuple[BoardPicture, float]]:
    """Yield each picture of a play with its time: a checker in flight, and then at rest."""
    assert moment.before.roll
    is_mine, position, steps = moved.seat == bottom, moment.before.position, moved.play.steps
    dice = [Die(die) for die in moment.before.roll.dice]
    view = moment.before.view(bottom)
    picture = BoardPicture(view, tuple(dice), is_mine, numbers_theirs=not is_mine)
    for count, step in enumerate(steps, 1):
        source, target = place_of(step.source, is_mine), place_of(step.target, is_mine)
        for frame in range(_FLIGHT_FRAMES):
            flight = Flight(source, target, is_mine, frame / _FLIGHT_FRAMES)
            yield replace(picture, flight=flight), _FLIGHT_SECONDS / _FLIGHT_FRAMES
        position = after_step(position, step)
        # A checker may be borne off with a larger die than it needs.
        used = min(die for die in dice if not die.is_used and die.value >= step[0] - step[1])
        dice[dice.index(used)] = Die(used.value, is_used=True)
        view = replace(view, position=position if is_mine else position.flipped())
        picture = replace(picture, view=view, dice=tuple(dice))
        picture = picture.with_play_marked(steps[:count], is_mine)
        yield picture, _REST_SECONDS
