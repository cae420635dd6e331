"""How checkers move: the readable statement of the rules that the kernels must equal."""

from collections.abc import Iterator, Sequence
from enum import Enum
from typing import NamedTuple, TypeVar

from tdg_engine.rules.checkers import BAR, CHECKERS, HOME_EDGE, OFF, Checkers, rearmost
from tdg_engine.rules.dice import Roll
from tdg_engine.runtime.errors import InputError

# What is made from a `Position` is a `Position` again.
AnyCheckers = TypeVar("AnyCheckers", bound=Checkers)


class Step(NamedTuple):
    """A step is the move of one checker by one die, in the mover's numbering."""

    source: int
    target: int
    hit: bool = False


# The steps that hit nothing, by source and target. Looking one up is quicker than making it.
_STEPS = [[Step(source, target) for target in range(source)] for source in range(BAR + 1)]


class Fault(Enum):
    """A fault is why a play is illegal. Its value is a message for `IllegalPlayError`."""

    TOO_FEW = "you must play {required} of your dice"
    TOO_MANY = "only {required} of your dice can be played"
    NO_CHECKER = "you have no checker on {source}"
    BAR_FIRST = "you must enter from the bar first"
    BACKWARDS = "{source}/{target} does not move towards your home"
    NO_DIE = "no die is left that moves {source}/{target}"
    BLOCKED = "point {target} is blocked"
    NOT_ALL_HOME = "you cannot bear off until all your checkers are home"
    CANNOT_BEAR_OFF = "no die is left that bears off from {source}"
    LARGER_DIE = "only one die can be played, so it must be the larger"


class IllegalPlayError(InputError):
    """A play breaks the rules.

    `index` is the step at fault, counted from 0, and `required` is how many dice must be played.
    """

    def __init__(
        self, fault: Fault, index: int = 0, source: int = 0, target: int = 0, required: int = 0
    ) -> None:
        super().__init__(fault, index, source, target, required)
        self.fault = fault
        self.index = index
        self.source = source
        self.target = target
        self.required = required

    def __str__(self) -> str:
        return self.fault.value.format(
            source=point_name(self.source), target=point_name(self.target), required=self.required
        )


def point_name(point: int) -> str:
    """Return a point as notation writes it: a number, `bar` or `off`."""
    return {BAR: "bar", OFF: "off"}.get(point, str(point))


def steps_for_die(position: Checkers, die: int) -> Iterator[Step]:
    """Yield every way to move one checker by `die`, whatever that does to the other dice."""
    mine, theirs = position.mine, position.theirs
    back = rearmost(mine)
    for source in (BAR,) if back == BAR else range(back, OFF, -1):
        if not mine[source]:
            continue
        target = source - die
        if target > OFF:
            if theirs[BAR - target] < 2:
                yield Step(source, target, theirs[BAR - target] == 1)
        elif back <= HOME_EDGE and (target == OFF or source == back):
            yield Step(source, OFF)


def after_step(position: AnyCheckers, step: Step) -> AnyCheckers:
    """Return the position after one checker has moved. The step is not checked."""
    mine = list(position.mine)
    mine[step.source] -= 1
    mine[step.target] += 1
    if not step.hit:
        return type(position)(tuple(mine), position.theirs)
    theirs = list(position.theirs)
    theirs[BAR - step.target] -= 1
    theirs[BAR] += 1
    return type(position)(tuple(mine), tuple(theirs))


def is_blocked(position: Checkers, roll: Roll) -> bool:
    """Return whether neither die of `roll` can be played."""
    return not (
        any(steps_for_die(position, roll.first)) or any(steps_for_die(position, roll.second))
    )


def playable_dice(position: Checkers, dice: Sequence[int]) -> int:
    """Return how many of `dice` can be played, and so must be, without listing the plays."""
    most = 0
    for die in set(dice):
        rest = _without(dice, die)
        for step in steps_for_die(position, die):
            later = playable_dice(after_step(position, step), rest) if rest else 0
            most = max(most, 1 + later)
            if most == len(dice):
                return most
    return most


def legal_results(position: AnyCheckers, roll: Roll) -> dict[AnyCheckers, tuple[Step, ...]]:
    """Return each position that a legal play of `roll` reaches, with steps that lead to it.

    As many dice as possible must be played. When that is one of two, it must be the larger if the
    larger can be played.
    """
    orders = [roll.dice] if roll.is_double else [roll.dice, roll.dice[::-1]]
    reached = [_longest_sequences(position, order) for order in orders]
    most = max(played for played, _ in reached)
    if most == 0:
        return {}
    longest = [sequences for played, sequences in reached if played == most]
    results = longest[0]
    if most > 1 and len(longest) > 1:
        for result, steps in longest[1].items():
            results.setdefault(result, steps)
    return results


def check_turn(
    position: AnyCheckers, roll: Roll, hops: Sequence[Sequence[int]]
) -> tuple[tuple[Step, ...], AnyCheckers]:
    """Return the steps and the result of a whole turn, given as one (source, target) a die.

    Raises `IllegalPlayError` unless the turn is legal in the order given.
    """
    dice = list(roll.dice)
    if len(hops) > len(dice):
        raise IllegalPlayError(Fault.TOO_MANY, required=playable_dice(position, roll.dice))
    # A server checks every play, so the checkers are moved in place.
    mine, theirs = list(position.mine), list(position.theirs)
    steps: list[Step] = []
    for hop in hops:
        source, target = hop[0], hop[1]
        step, die = _check_step(mine, theirs, dice, source, target, len(steps))
        mine[source] -= 1
        mine[target] += 1
        if step.hit:
            theirs[BAR - target] -= 1
            theirs[BAR] += 1
        dice.remove(die)
        steps.append(step)
    if dice and mine[OFF] < CHECKERS:
        required = playable_dice(position, roll.dice)
        if len(steps) < required:
            raise IllegalPlayError(Fault.TOO_FEW, required=required)
        if required == 1:
            with_larger = list(steps_for_die(position, roll.high))
            if with_larger and steps[0] not in with_larger:
                raise IllegalPlayError(Fault.LARGER_DIE, 0, *steps[0][:2], required)
    return tuple(steps), type(position)(tuple(mine), tuple(theirs))


def check_step(
    position: Checkers, dice: Sequence[int], source: int, target: int, index: int = 0
) -> tuple[Step, int]:
    """Return one checker's move as a step, with the die that it uses.

    Raises `IllegalPlayError`, which reports `index` as the step's place in the turn.
    """
    return _check_step(position.mine, position.theirs, dice, source, target, index)


def _check_step(
    mine: Sequence[int],
    theirs: Sequence[int],
    dice: Sequence[int],
    source: int,
    target: int,
    index: int,
) -> tuple[Step, int]:
    if not (OFF < source <= BAR and mine[source]):
        fault = Fault.NO_CHECKER
    elif mine[BAR] and source != BAR:
        fault = Fault.BAR_FIRST
    elif not OFF <= target < source:
        fault = Fault.BACKWARDS
    elif target != OFF:
        defenders = theirs[BAR - target]
        if source - target in dice and defenders < 2:
            step = Step(source, target, True) if defenders else _STEPS[source][target]
            return step, source - target
        fault = Fault.BLOCKED if source - target in dice else Fault.NO_DIE
    elif (back := rearmost(mine)) > HOME_EDGE:
        fault = Fault.NOT_ALL_HOME
    elif die := _die_to_bear_off(dice, source, back):
        return Step(source, OFF), die
    else:
        fault = Fault.CANNOT_BEAR_OFF
    raise IllegalPlayError(fault, index, source, target)


def _die_to_bear_off(dice: Sequence[int], source: int, back: int) -> int:
    """Return the smallest die that bears off from `source`, or 0. `back` is the rearmost point."""
    return min((die for die in dice if die == source or die > source == back), default=0)


def _without(dice: Sequence[int], die: int) -> tuple[int, ...]:
    index = dice.index(die)
    return (*dice[:index], *dice[index + 1 :])


def _longest_sequences(
    position: AnyCheckers, dice: Sequence[int]
) -> tuple[int, dict[AnyCheckers, tuple[Step, ...]]]:
    """Play `dice` in order as far as they go. Return how many, and the steps to each result."""
    reached: dict[AnyCheckers, tuple[Step, ...]] = {position: ()}
    for played, die in enumerate(dice):
        further: dict[AnyCheckers, tuple[Step, ...]] = {}
        for before, steps in reached.items():
            for step in steps_for_die(before, die):
                further.setdefault(after_step(before, step), (*steps, step))
        if not further:
            return played, reached
        reached = further
    return len(dice), reached
