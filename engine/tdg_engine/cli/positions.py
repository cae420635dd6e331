"""Reading a position from the command line, and putting its figures into words."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from tdg_engine.formats import parse_id
from tdg_engine.rules import MatchView, Roll
from tdg_engine.runtime.errors import InputError


def read_question(
    identifier: str, dice: str | None, cubeless: bool
) -> tuple[MatchView, Roll | None]:
    """Dice that are given replace any in the identifier."""
    found = parse_id(identifier)
    if found.view.position.is_over:
        raise InputError("the game is over in that position: one side has borne off every checker")
    return replace(found.view, cubeless=cubeless), Roll.parse(dice) if dice else found.roll


def chances_text(chances: Sequence[float] | None) -> str:
    """Five columns of percentages, or with None their headings."""
    if chances is None:
        return " win%  gam%   bg%  -gam%  -bg%"
    return "{:5.1f} {:5.1f} {:5.1f}  {:5.1f} {:5.1f}".format(*(100 * chance for chance in chances))


def cube_verdict(cube: Mapping[str, Any]) -> str:
    if not cube.get("available", True):
        return "No double: the cube is dead or out of reach"
    action = "Too good" if cube.get("too_good") else "Double" if cube["double"] else "No double"
    return f"{action}, {'beaver' if cube.get('beaver') else 'take' if cube['take'] else 'pass'}"
