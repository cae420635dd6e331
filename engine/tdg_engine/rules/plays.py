"""How checkers move: the readable statement of the rules that the kernels must equal."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from tdg_engine.rules.dice import Roll
from tdg_engine.rules.position import BAR, CHECKERS, HOME_EDGE, OFF, Position, rearmost
from tdg_engine.runtime.errors import InputError


class Step(NamedTuple):
    """One checker moved by one die, in the mover's numbering."""

    source: int
    target: int
    hit: bool = False


@dataclass(frozen=True, slots=True)
class Play:
    """A whole turn. Two plays are equal when they leave the same position."""

    steps: tuple[Step, ...] = field(compare=False)
    result: Position  # still seen by the mover

    def __str__(self) -> str:
        """Standard notation, such as `bar/22* 13/7(2)`; empty for a blocked turn."""
        paths = Counter(map(_spell, sorted(_join_steps(self.steps), reverse=True)))
        return " ".join(path if count == 1 else f"{path}({count})" for path, count in paths.items())

    def __repr__(self) -> str:
        return f"<Play {self}>"


class Fault(Enum):
    """Why steps are illegal. The value is a message with the fields of `IllegalPlayError`."""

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
    """`index` counts the step at fault from 0; `required` is how many dice must be played."""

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
    return {BAR: "bar", OFF: "off"}.get(point, str(point))


def steps_for_die(position: Position, die: int) -> Iterator[Step]:
    """Every way to move one checker by `die`, whatever that does to the rest of the turn."""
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


def after_step(position: Position, step: Step) -> Position:
    """Move one checker, unchecked."""
    mine = list(position.mine)
    mine[step.source] -= 1
    mine[step.target] += 1
    if not step.hit:
        return Position(tuple(mine), position.theirs)
    theirs = list(position.theirs)
    theirs[BAR - step.target] -= 1
    theirs[BAR] += 1
    return Position(tuple(mine), tuple(theirs))


def is_blocked(position: Position, roll: Roll) -> bool:
    """Return whether neither die of `roll` can be played."""
    return not (
        any(steps_for_die(position, roll.first)) or any(steps_for_die(position, roll.second))
    )


def playable_dice(position: Position, dice: Sequence[int]) -> int:
    """How many of `dice` can be played, and so must be. Much cheaper than listing the plays."""
    most = 0
    for die in set(dice):
        rest = _without(dice, die)
        for step in steps_for_die(position, die):
            most = max(most, 1 + (playable_dice(after_step(position, step), rest) if rest else 0))
            if most == len(dice):
                return most
    return most


def legal_plays(position: Position, roll: Roll) -> tuple[Play, ...]:
    """Play as many dice as possible; when that is one of two, the larger if it can be played."""
    orders = [roll.dice] if roll.is_double else [roll.dice, roll.dice[::-1]]
    reached = [_longest_sequences(position, order) for order in orders]
    most = max(played for played, _ in reached)
    if most == 0:
        return ()
    longest = [sequences for played, sequences in reached if played == most]
    plays: dict[Position, Play] = {}
    for sequences in longest[:1] if most == 1 else longest:
        for result, steps in sequences.items():
            plays.setdefault(result, Play(steps, result))
    return tuple(plays.values())


def check_steps(position: Position, roll: Roll, hops: Sequence[Sequence[int]]) -> Play:
    """The play made by `hops`, one (source, target) per die in the order given.

    Raises `IllegalPlayError` otherwise. No hops is the legal play of a blocked turn.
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
    return Play(tuple(steps), result)


def check_step(
    position: Position, dice: Sequence[int], source: int, target: int, index: int = 0
) -> tuple[Step, int]:
    """One checker's move as a step and the die it uses, or an `IllegalPlayError` saying why not."""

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
    position: Position, dice: Sequence[int]
) -> tuple[int, dict[Position, tuple[Step, ...]]]:
    """Play `dice` in order as far as they go: how many that is, and the steps to each result."""
    reached: dict[Position, tuple[Step, ...]] = {position: ()}
    for played, die in enumerate(dice):
        further: dict[Position, tuple[Step, ...]] = {}
        for before, steps in reached.items():
            for step in steps_for_die(before, die):
                further.setdefault(after_step(before, step), (*steps, step))
        if not further:
            return played, reached
        reached = further
    return len(dice), reached


_Path = list[tuple[int, bool]]  # the points that one checker visits, and whether it hits there


def _join_steps(steps: Sequence[Step]) -> list[_Path]:
    paths: list[_Path] = []
    hits = {step.target for step in steps if step.hit}
    for step in sorted(steps, reverse=True):
        landing = (step.target, step.target in hits)
        path = next((path for path in paths if path[-1][0] == step.source), None)
        if path is None:
            paths.append([(step.source, False), landing])
        else:
            path.append(landing)
    # A point that one checker ends on needs no mention in the path of another passing through.
    ends = {path[-1][0] for path in paths}
    return [
        [path[0], *(stop for stop in path[1:-1] if stop[1] and stop[0] not in ends), path[-1]]
        for path in paths
    ]


def _spell(path: _Path) -> str:
    return "/".join(point_name(point) + "*" * hit for point, hit in path)
