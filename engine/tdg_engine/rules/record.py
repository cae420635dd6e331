"""A match written down: where it started, and its actions."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from tdg_engine.rules.actions import Action
from tdg_engine.rules.events import Event
from tdg_engine.rules.match import Match


class Moment(NamedTuple):
    before: Match
    action: Action
    after: Match
    events: list[Event]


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
