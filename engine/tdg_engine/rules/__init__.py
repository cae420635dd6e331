"""The rules of backgammon in plain Python. Imports neither numpy nor numba."""

from tdg_engine.rules import actions, events
from tdg_engine.rules.cube import Answer, MatchView, Owner
from tdg_engine.rules.dice import ALL_ROLLS, Roll, SeededDice
from tdg_engine.rules.match import IllegalActionError, Match, Phase, Rules
from tdg_engine.rules.notation import AmbiguousPlayError, UnreadablePlayError
from tdg_engine.rules.plays import IllegalPlayError, Play, Step
from tdg_engine.rules.position import BAR, OFF, ImpossiblePositionError, Position
from tdg_engine.rules.record import Record

__all__ = [
    "ALL_ROLLS",
    "BAR",
    "OFF",
    "AmbiguousPlayError",
    "Answer",
    "IllegalActionError",
    "IllegalPlayError",
    "ImpossiblePositionError",
    "Match",
    "MatchView",
    "Owner",
    "Phase",
    "Play",
    "Position",
    "Record",
    "Roll",
    "Rules",
    "SeededDice",
    "Step",
    "UnreadablePlayError",
    "actions",
    "events",
]
