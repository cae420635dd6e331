"""Positions to measure an engine on."""

import random
from collections.abc import Iterator

from tdg_bench.labelled import LabelledPlay
from tdg_engine.agents.ranking import Analyst
from tdg_engine.rules import MatchView, Owner, Position, SeededDice
from tdg_engine.rules.plays import playable_dice

CLOSE_CUBE = 0.16  # GNU Backgammon's measure of a close cube decision
_SHARE_KEPT = 0.2  # of a game's positions, so that samples are seldom neighbours


def self_play_decisions(player: Analyst, seed: int) -> Iterator[LabelledPlay]:
    """Yield unlabelled plays from cubeless games, without end."""
    dice, chance = SeededDice(seed), random.Random(f"sample {seed}")
    while True:
        position = Position.start()
        while not position.is_over:
            roll = dice.roll()
            if playable_dice(position, roll.dice):
                if chance.random() < _SHARE_KEPT:
                    yield LabelledPlay(position, roll, {})
                position = player.choose_play(MatchView(position, cubeless=True), roll).result
            position = position.flipped()


def cube_candidates(player: Analyst, in_match: bool, seed: int) -> Iterator[MatchView]:
    """Yield, without end, positions with a cube and score that a quick look finds nearly close."""
    chance = random.Random(f"cube {seed}")
    for decision in self_play_decisions(player, seed):
        cube = chance.choice([1, 1, 1, 2, 2, 4])
        length = chance.choice([3, 5, 7, 7, 9, 11, 15, 25]) if in_match else 0
        view = MatchView(
            decision.position,
            cube=cube,
            owner=Owner.CENTRE if cube == 1 else Owner.ME,
            length=length,
            score=(chance.randrange(length or 1), chance.randrange(length or 1)),
        )
        quick = player.judge_cube(view)
        if quick.available and is_close(quick.no_double, quick.double_take, 2 * CLOSE_CUBE):
            yield view


def is_close(no_double: float, taken: float, margin: float = CLOSE_CUBE) -> bool:
    """Tell whether a cube decision is close, and in a game that is not yet settled."""
    if abs(no_double - 1) < 1e-3 and taken > 1 + margin:
        return False
    return abs(no_double - min(taken, 1)) < margin or abs(taken - 1) < margin
