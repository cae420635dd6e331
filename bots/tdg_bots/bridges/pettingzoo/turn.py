"""A turn taken one checker at a time, so that every action is one of a small, fixed set."""

import operator
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tdg_engine import InputError, Position
from tdg_engine.rules import BAR, Step
from tdg_engine.rules.plays import after_step, playable_dice, steps_for_die

_FACES = range(1, 7)
ACTIONS = BAR * len(_FACES)
OBSERVATION_SIZE = 2 * (BAR + 1) + len(_FACES)

# "observation" is the observer's 26 counts, the other side's 26, and how many times each face of
# the dice is still to be played. "action_mask" has a 1 for each legal action.
Observation = dict[str, NDArray[np.int8]]


def action_for(source: int, die: int) -> int:
    """Return the action that moves a checker from `source` (1 to 24, or 25, the bar) by `die`."""
    return len(_FACES) * (source - 1) + die - 1


def source_and_die(action: int) -> tuple[int, int]:
    """Return the point that an action moves a checker from, and the die that it uses."""
    source, die = divmod(int(action), len(_FACES))
    return source + 1, die + 1


class Turn:
    """One player's turn in progress. Any series of legal actions adds up to a legal play."""

    def __init__(self, position: Position, dice: Sequence[int]) -> None:
        self.position = position  # seen by the mover, after the steps so far
        self.steps: list[Step] = []
        self.dice_left = list(dice)
        self._steps_left = playable_dice(position, dice)
        self.legal_steps = self._find_legal_steps()  # by action; empty once the turn is over

    def take(self, action: int) -> None:
        """Move one checker, or raise `InputError` and change nothing."""
        try:
            step = self.legal_steps[operator.index(action)]
        except (KeyError, TypeError):
            legal = sorted(self.legal_steps)
            raise InputError(f"action {action!r} is not legal; the mask allows {legal}") from None
        self.position = after_step(self.position, step)
        self.steps.append(step)
        self.dice_left.remove(source_and_die(action)[1])
        self._steps_left -= 1
        self.legal_steps = self._find_legal_steps()

    def observe(self, by_mover: bool = True) -> Observation:
        """Return what the mover sees, or what the other player does, who has no legal action."""
        position = self.position if by_mover else self.position.flipped()
        dice = [self.dice_left.count(face) for face in _FACES]
        mask = np.zeros(ACTIONS, np.int8)
        if by_mover:
            mask[list(self.legal_steps)] = 1
        counts = np.array([*position.mine, *position.theirs, *dice], np.int8)
        return {"observation": counts, "action_mask": mask}

    def _find_legal_steps(self) -> dict[int, Step]:
        """Return the steps after which as many dice can still be played as the rules demand."""
        legal: dict[int, Step] = {}
        for die in sorted(set(self.dice_left), reverse=True):
            rest = self.dice_left.copy()
            rest.remove(die)
            for step in steps_for_die(self.position, die):
                if 1 + playable_dice(after_step(self.position, step), rest) == self._steps_left:
                    legal[action_for(step.source, die)] = step
            if legal and self._steps_left == 1:  # If only one die can be played, it is the larger.
                break
        return legal
