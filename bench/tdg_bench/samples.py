"""Positions to measure an engine on."""

import json
import random
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from tdg_engine.agents.ranking import Analyst
from tdg_engine.formats import parse_position_id
from tdg_engine.rules import MatchView, Owner, Position, Roll, SeededDice
from tdg_engine.rules.plays import playable_dice
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.textfile import read_text

CLOSE_CUBE = 0.16  # GNU Backgammon's measure of a close cube decision
_MAX_DECISIONS_BYTES = 64 << 20
_SHARE_KEPT = 0.2  # of a game's positions, so that samples are seldom neighbours


class Decision(NamedTuple):
    position: Position
    roll: Roll
    losses: dict[Position, float]  # by the position after each play; empty if unlabelled


def read_decisions(path: Path) -> list[Decision]:
    """JSON lines with `position`, `dice`, and `plays` from Position IDs to equities."""
    decisions = []
    for number, line in enumerate(read_text(path, _MAX_DECISIONS_BYTES).splitlines(), 1):
        if not line.strip():
            continue
        try:
            row = json.loads(line)
            position, best = parse_position_id(row["position"]), max(row["plays"].values())
            losses = {
                parse_position_id(after).flipped(): best - equity
                for after, equity in row["plays"].items()
            }
            decisions.append(Decision(position, Roll(*map(int, row["dice"])), losses))
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(f"{path}, line {number}: not a labelled decision ({error})") from None
    if len(decisions) < 2:
        raise InputError(f"{path} holds fewer than two decisions")
    return decisions


def self_play_decisions(player: Analyst, seed: int) -> Iterator[Decision]:
    """Without end, from cubeless games."""
    dice, chance = SeededDice(seed), random.Random(f"sample {seed}")
    while True:
        position = Position.start()
        while not position.is_over:
            roll = dice.roll()
            if playable_dice(position, roll.dice):
                if chance.random() < _SHARE_KEPT:
                    yield Decision(position, roll, {})
                position = player.choose_play(MatchView(position, cubeless=True), roll).result
            position = position.flipped()


def cube_candidates(player: Analyst, in_match: bool, seed: int) -> Iterator[MatchView]:
    """Without end: positions, with a cube and a score, that a quick look finds nearly close."""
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
    """Settled games are left out: there every action is worth the same."""
    if abs(no_double - 1) < 1e-3 and taken > 1 + margin:
        return False
    return abs(no_double - min(taken, 1)) < margin or abs(taken - 1) < margin
