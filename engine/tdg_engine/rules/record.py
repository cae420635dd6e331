"""A match written down: where it started, and its actions."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from operator import sub
from typing import Any, NamedTuple

from tdg_engine.rules.actions import Action, SetScore
from tdg_engine.rules.dice import Roll
from tdg_engine.rules.events import Ending, Event, GameWon
from tdg_engine.rules.match import Match


class Moment(NamedTuple):
    before: Match
    action: Action
    after: Match
    events: list[Event]


@dataclass(frozen=True, slots=True)
class Game:
    start: Match
    moments: tuple[Moment, ...]
    winner: int | None = None  # None if unfinished, as is `ending`
    points: int = 0
    ending: Ending | None = None

    @property
    def cube(self) -> int:
        return self._last.cube

    @property
    def unplayed_roll(self) -> tuple[int, Roll] | None:
        """The seat and the dice, if the game stopped between a roll and its play."""
        last = self._last
        return (last.turn, last.roll) if last.roll and self.ending is not Ending.BORNE_OFF else None

    @property
    def _last(self) -> Match:
        if not self.moments:
            return self.start
        return self.moments[-1].before if self.ending else self.moments[-1].after


@dataclass(frozen=True, slots=True)
class Record:
    players: tuple[str, str]  # by seat; seat 0 is the left column of a match file
    start: Match
    actions: tuple[Action, ...] = ()

    def replay(self) -> Iterator[Moment]:
        before = self.start
        for action in self.actions:
            after, events = before.apply(action)
            yield Moment(before, action, after, events)
            before = after

    def final(self) -> Match:
        match = self.start
        for moment in self.replay():
            match = moment.after
        return match

    def games(self) -> list[Game]:
        games: list[Game] = []
        moments: list[Moment] = []

        def close(*result: Any) -> None:
            if moments:
                games.append(Game(moments[0].before, tuple(moments), *result))
                moments.clear()

        for moment in self.replay():
            if not isinstance(moment.action, SetScore):
                moments.append(moment)
            elif moment.action.is_result and games:
                gains = list(map(sub, moment.action.score, games[-1].start.score))
                games[-1] = replace(games[-1], winner=gains.index(max(gains)), points=max(gains))
            else:
                close()
            for event in moment.events:
                if isinstance(event, GameWon):
                    close(event.seat, event.points, event.ending)
        close()
        return games
