"""One step of a match: an action, and all that follows until a player must decide again."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple, Protocol

from tdg_engine.rules import OFF, Match, Phase, Position, Record, Roll, Step, actions, events
from tdg_engine.rules.actions import Action
from tdg_engine.rules.plays import after_step, steps_for_die
from tdg_engine.rules.position import CHECKERS
from tdg_protocol.fibs.board import checkers_to_move
from tdg_protocol.fibs.fair_dice import FairDice


class Manner(Enum):
    """Who chose a move."""

    PLAYER = auto()
    FORCED = auto()
    GREEDY = auto()
    OFF_COMMAND = auto()


class Habits(Protocol):
    """What a player leaves to the server."""

    asked_to_double: bool
    greedy: bool

    def has(self, toggle: str) -> bool: ...


class Beat(NamedTuple):
    """One action and its effect."""

    before: Match
    action: Action
    after: Match
    events: list[events.Event]
    manner: Manner


class Progress(NamedTuple):
    match: Match
    rolls: int = 0  # in this game so far

    def next_roll(self, dice: FairDice) -> Roll:
        return dice.roll(self.match.games_played, self.rolls)

    def after(self, action: Action, match: Match) -> "Progress":
        if match.games_played != self.match.games_played:
            return Progress(match)
        return Progress(match, self.rolls + isinstance(action, _ROLLS))


_ROLLS = (actions.Throw, actions.OpeningRoll)


def take_step(
    progress: Progress,
    dice: FairDice,
    habits: Sequence[Habits],
    action: Action,
    manner: Manner = Manner.PLAYER,
) -> tuple[Progress, list[Beat]]:
    """Changes nothing. Raises what `Match.apply` raises."""
    beats = []
    while True:
        before = progress.match
        match, happened = before.apply(action)
        beats.append(Beat(before, action, match, happened, manner))
        progress = progress.after(action, match)
        if isinstance(action, actions.OpeningRoll) and match.phase is Phase.OPENING:
            action = actions.OpeningRoll(progress.next_roll(dice))
        elif automatic := automatic_action(progress, dice, habits[match.turn]):
            action, manner = automatic
        else:
            return progress, beats


def automatic_action(
    progress: Progress, dice: FairDice, habits: Habits
) -> tuple[Action, Manner] | None:
    match = progress.match
    if match.resignation:
        return None
    if match.phase is Phase.ROLLING and not (habits.asked_to_double and match.may_double):
        return actions.Throw(match.turn, progress.next_roll(dice)), Manner.FORCED
    if not match.roll:
        return None
    position, roll = match.position, match.roll
    if not checkers_to_move(position, roll):
        return actions.Move(match.turn), Manner.FORCED
    if habits.has("automove") and len(plays := position.legal_plays(roll)) == 1:
        return actions.Move(match.turn, plays[0].steps), Manner.FORCED
    if habits.greedy and position.is_race and (steps := bear_off_with_every_die(position, roll)):
        return actions.Move(match.turn, steps), Manner.GREEDY
    return None


def bear_off_with_every_die(position: Position, roll: Roll) -> tuple[Step, ...] | None:
    for dice in (roll.dice, roll.dice[::-1]):
        left, steps = position, []
        for die in dice:
            step = next((step for step in steps_for_die(left, die) if step.target == OFF), None)
            if step is None:
                break
            left = after_step(left, step)
            steps.append(step)
        if len(steps) == len(dice) or left.mine[OFF] == CHECKERS:
            return tuple(steps)
    return None


def replay(record: Record) -> tuple[Progress, Record]:
    """Where a match stands, and the record of its current or last game alone."""
    progress, start, first = Progress(record.start), record.start, 0
    for index, moment in enumerate(record.replay()):
        if isinstance(moment.action, actions.OpeningRoll) and not progress.rolls:
            start, first = moment.before, index
        progress = progress.after(moment.action, moment.after)
    return progress, Record(record.players, start, record.actions[first:])
