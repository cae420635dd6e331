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
    if len(hops) > len(roll.dice):
        raise IllegalPlayError(Fault.TOO_MANY, required=playable_dice(position, roll.dice))
    result, dice, steps = position, roll.dice, []
    for index, hop in enumerate(hops):
        step, die = check_step(result, dice, hop[0], hop[1], index)
        result, dice = after_step(result, step), _without(dice, die)
        steps.append(step)
    if dice and result.mine[OFF] < CHECKERS:
        required = playable_dice(position, roll.dice)
        if len(steps) < required:
            raise IllegalPlayError(Fault.TOO_FEW, required=required)
        if required == 1:
            with_larger = list(steps_for_die(position, roll.high))
            if with_larger and steps[0] not in with_larger:
                raise IllegalPlayError(Fault.LARGER_DIE, 0, *steps[0][:2], required)
    return tuple(steps), result


def check_step(
    position: Checkers, dice: Sequence[int], source: int, target: int, index: int = 0
) -> tuple[Step, int]:
    """Return one checker's move as a step, with the die that it uses.

    Raises `IllegalPlayError`, which reports `index` as the step's place in the turn.
    """

    def illegal(fault: Fault) -> IllegalPlayError:
        return IllegalPlayError(fault, index, source, target)

    mine = position.mine
    if not (OFF < source <= BAR and mine[source]):
        raise illegal(Fault.NO_CHECKER)
    if mine[BAR] and source != BAR:
        raise illegal(Fault.BAR_FIRST)
    if not OFF <= target < source:
        raise illegal(Fault.BACKWARDS)
    if target == OFF:
        back = rearmost(mine)
        if back > HOME_EDGE:
            raise illegal(Fault.NOT_ALL_HOME)
        fitting = [die for die in dice if die == source or die > source == back]
        if not fitting:
            raise illegal(Fault.CANNOT_BEAR_OFF)
        return Step(source, OFF), min(fitting)
    if source - target not in dice:
        raise illegal(Fault.NO_DIE)
    defenders = position.theirs[BAR - target]
    if defenders > 1:
        raise illegal(Fault.BLOCKED)
    return Step(source, target, defenders == 1), source - target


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
