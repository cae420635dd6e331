"""Turning whatever names a position into a `Situation` that an agent can be asked about."""

from dataclasses import replace
from pathlib import Path

from tdg_engine.formats import Situation, parse_id, read_position
from tdg_engine.rules import MatchView, Position, Roll
from tdg_engine.runtime.errors import InputError, quoted

# Text is an identifier or a pasted position, and is never taken for the name of a file.
PositionLike = MatchView | Position | Situation | str | Path


def situation_of(position: PositionLike, roll: Roll | str | None, cubeless: bool) -> Situation:
    """Return the situation as the player on roll sees it. `roll` replaces any dice that it has."""
    if isinstance(position, str):
        if position.lower().endswith(".xgp"):
            raise InputError(f"text is never taken for a file; pass Path({quoted(position)})")
        situation = parse_id(position)
    elif isinstance(position, Path):
        situation = read_position(position)
    elif isinstance(position, MatchView):
        situation = Situation(position if position.on_roll else position.flipped())
    elif isinstance(position, Position):
        situation = Situation(MatchView(position))
    else:
        situation = position
    if roll:
        situation = replace(situation, roll=Roll.parse(roll) if isinstance(roll, str) else roll)
    if cubeless:
        situation = without_cube(situation)
    situation.view.validate()
    return situation


def without_cube(situation: Situation) -> Situation:
    """Return the same situation in a game that has no cube."""
    return replace(situation, view=replace(situation.view, cubeless=True))
