"""One step of a match: an action, and all that follows until a player must decide again."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import Protocol

from msgspec import Struct

from tdg_engine.rules import OFF, Match, Phase, Position, Record, Roll, Step, actions, events
from tdg_engine.rules.actions import Action
from tdg_engine.rules.plays import after_step, steps_for_die
from tdg_engine.rules.position import CHECKERS
from tdg_protocol.fibs.board import checkers_to_move
from tdg_protocol.fibs.fair_dice import FairDice


class ChosenBy(Enum):
    """Who or what chose a move."""

    PLAYER = auto()
    FORCED = auto()
    GREEDY = auto()
    OFF_COMMAND = auto()


class AutoPlay(Protocol):
    """The settings that say which of a player's decisions the server makes for them."""

    asked_to_double: bool
    greedy: bool

    def has(self, toggle: str) -> bool: ...


class Transition(Struct, frozen=True):
    """One action, with the match before and after it."""

    before: Match
    action: Action
    after: Match
    events: list[events.Event]
    chosen_by: ChosenBy


class Progress(Struct, frozen=True):
    """Where a match stands, and so which roll comes next."""

    match: Match
    rolls: int = 0  # in this game so far
    to_move: int = 0  # how many of the dice that have been rolled can be played

    @classmethod
    def at(cls, match: Match, rolls: int = 0) -> "Progress":
        """Return the progress of a match that starts or is set up in this state."""
        return cls(match, rolls, checkers_to_move(match.position, match.roll) if match.roll else 0)

    def next_roll(self, dice: FairDice) -> Roll:
        return dice.roll(self.match.games_played, self.rolls)

    def after(self, action: Action, match: Match) -> "Progress":
        """Return the progress once `action` has led to `match`."""
        if match.games_played != self.match.games_played:
            return Progress(match)
        rolls = self.rolls + 1 if type(action) in _ROLLS else self.rolls
        return Progress.at(match, rolls) if match.roll else Progress(match, rolls)


_ROLLS = (actions.Throw, actions.OpeningRoll)
_CUBE_ACTIONS = (actions.Double, actions.Redouble, actions.Accept, actions.Reject)


def take_step(
    progress: Progress,
    dice: FairDice,
    auto_play: Sequence[AutoPlay],
    action: Action,
    chosen_by: ChosenBy = ChosenBy.PLAYER,
) -> tuple[Progress, list[Transition]]:
    """Return what follows from an action, changing nothing. Raises what `Match.apply` raises."""
    transitions = []
    while True:
        before = progress.match
        match, happened = before.apply(action)
        transitions.append(Transition(before, action, match, happened, chosen_by))
        progress = progress.after(action, match)
        if type(action) is actions.OpeningRoll and match.phase is Phase.OPENING:
            action = actions.OpeningRoll(progress.next_roll(dice))
        elif automatic := automatic_action(progress, dice, auto_play[match.turn]):
            action, chosen_by = automatic
        else:
            return progress, transitions


def automatic_action(
    progress: Progress, dice: FairDice, auto_play: AutoPlay
) -> tuple[Action, ChosenBy] | None:
    """Return the action that the server takes for the player on turn, if there is one."""
    match = progress.match
    if match.resignation:
        return None
    position, roll = match.position, match.roll
    if not roll:
        if (auto_play.asked_to_double and match.may_double) or match.phase is not Phase.ROLLING:
            return None
        return actions.Throw(match.turn, progress.next_roll(dice)), ChosenBy.FORCED
    if not progress.to_move:
        return actions.Move(match.turn), ChosenBy.FORCED
    if auto_play.has("automove") and len(plays := position.legal_plays(roll)) == 1:
        return actions.Move(match.turn, plays[0].steps), ChosenBy.FORCED
    if auto_play.greedy and position.is_race and (steps := bear_off_with_every_die(position, roll)):
        return actions.Move(match.turn, steps), ChosenBy.GREEDY
    return None


def bear_off_with_every_die(position: Position, roll: Roll) -> tuple[Step, ...] | None:
    """Return the steps that bear off a checker with each die, or None if there are none."""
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
    """Return where a match stands, and the record of its current or last game alone."""
    progress, start, first = Progress.at(record.start), record.start, 0
    for index, moment in enumerate(record.replay()):
        if isinstance(moment.action, actions.OpeningRoll) and not progress.rolls:
            start, first = moment.before, index
        progress = progress.after(moment.action, moment.after)
    return progress, Record(record.players, start, record.actions[first:])


def last_decision(record: Record, seat: int) -> int | None:
    """Return the index of a player's last real choice of a play or a cube action, if any."""
    moments = list(record.replay())
    for index in reversed(range(len(moments))):
        before, action = moments[index][:2]
        if isinstance(action, actions.Move) and action.seat == seat and before.roll:
            if len(before.position.legal_plays(before.roll)) > 1:
                return index
        elif isinstance(action, _CUBE_ACTIONS) and action.seat == seat and not before.resignation:
            return index
    return None
