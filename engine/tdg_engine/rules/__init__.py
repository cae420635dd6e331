"""The rules of backgammon in plain Python. Imports neither numpy nor numba."""

from tdg_engine.rules import actions, events
from tdg_engine.rules.checkers import BAR, CHECKERS, HOME_EDGE, OFF
from tdg_engine.rules.cube import Answer, ImpossibleViewError, MatchView, Owner
from tdg_engine.rules.dice import ALL_ROLLS, Roll, SeededDice
from tdg_engine.rules.match import IllegalActionError, Match, Phase, Rules
from tdg_engine.rules.notation import UnreadablePlayError
from tdg_engine.rules.plays import IllegalPlayError, Step
from tdg_engine.rules.position import AmbiguousPlayError, ImpossiblePositionError, Play, Position
from tdg_engine.rules.record import Game, Moment, Record

__all__ = [
    "ALL_ROLLS",
    "BAR",
    "CHECKERS",
    "HOME_EDGE",
    "OFF",
    "AmbiguousPlayError",
    "Answer",
    "Game",
    "IllegalActionError",
    "IllegalPlayError",
    "ImpossiblePositionError",
    "ImpossibleViewError",
    "Match",
    "MatchView",
    "Moment",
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
