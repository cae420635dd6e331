"""Backgammon itself: rules, file formats, agents, analysis and training.

What a `tdg-engine` command does, a function here does too, with typed results and no printing:
`hint`, `rollout`, `analyse`, `read_match` and `train`. Importing the package loads neither numpy
nor numba; they come with the first thing that needs them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tdg_engine.rules import (
    ALL_ROLLS,
    AmbiguousPlayError,
    Answer,
    Game,
    IllegalActionError,
    IllegalPlayError,
    ImpossiblePositionError,
    ImpossibleViewError,
    Match,
    MatchView,
    Owner,
    Phase,
    Play,
    Position,
    Record,
    Roll,
    Rules,
    Step,
    UnreadablePlayError,
    actions,
    events,
)
from tdg_engine.runtime.errors import InputError, StoppedError
from tdg_engine.runtime.version import __version__

if TYPE_CHECKING:
    from tdg_engine.agents.agent import Agent
    from tdg_engine.agents.loading import load_agent
    from tdg_engine.agents.match_driver import play_match
    from tdg_engine.agents.net_agent import NetAgent
    from tdg_engine.agents.ranking import Analyst, CubeDecision, Probabilities, RankedPlay, Ranker
    from tdg_engine.agents.turns import AgentFaultError
    from tdg_engine.analysis.decisions import Decision, Kind
    from tdg_engine.analysis.hints import Hint, hint
    from tdg_engine.analysis.match_report import MatchAnalysis
    from tdg_engine.analysis.matches import analyse, analyse_files
    from tdg_engine.analysis.performance import Performance
    from tdg_engine.analysis.rollout_report import RolledOutPlay, RolloutReport, rollout
    from tdg_engine.evaluate.strength import Estimate
    from tdg_engine.formats import MatchFile, Situation, parse_id, read_match, read_position
    from tdg_engine.learn.history import CurvePoint, TrainingProgress
    from tdg_engine.learn.papers.experiment import Findings
    from tdg_engine.learn.papers.running import reproduce
    from tdg_engine.learn.training import TrainingResult, train
    from tdg_engine.probs.evaluation import ProbsScore, evaluate_probs
    from tdg_engine.probs.training import ProbsResult, train_probs

# Each of these names is imported from its module when it is first used.
_LAZY_EXPORTS = {
    "agents.agent": ("Agent",),
    "agents.loading": ("load_agent",),
    "agents.match_driver": ("play_match",),
    "agents.net_agent": ("NetAgent",),
    "agents.ranking": ("Analyst", "CubeDecision", "Probabilities", "RankedPlay", "Ranker"),
    "agents.turns": ("AgentFaultError",),
    "analysis.decisions": ("Decision", "Kind"),
    "analysis.hints": ("Hint", "hint"),
    "analysis.match_report": ("MatchAnalysis",),
    "analysis.matches": ("analyse", "analyse_files"),
    "analysis.performance": ("Performance",),
    "analysis.rollout_report": ("RolledOutPlay", "RolloutReport", "rollout"),
    "evaluate.strength": ("Estimate",),
    "formats": ("MatchFile", "Situation", "parse_id", "read_match", "read_position"),
    "learn.history": ("CurvePoint", "TrainingProgress"),
    "learn.papers.experiment": ("Findings",),
    "learn.papers.running": ("reproduce",),
    "learn.training": ("TrainingResult", "train"),
    "probs.evaluation": ("ProbsScore", "evaluate_probs"),
    "probs.training": ("ProbsResult", "train_probs"),
}

__all__ = [
    "ALL_ROLLS",
    "Agent",
    "AgentFaultError",
    "AmbiguousPlayError",
    "Analyst",
    "Answer",
    "CubeDecision",
    "CurvePoint",
    "Decision",
    "Estimate",
    "Findings",
    "Game",
    "Hint",
    "IllegalActionError",
    "IllegalPlayError",
    "ImpossiblePositionError",
    "ImpossibleViewError",
    "InputError",
    "Kind",
    "Match",
    "MatchAnalysis",
    "MatchFile",
    "MatchView",
    "NetAgent",
    "Owner",
    "Performance",
    "Phase",
    "Play",
    "Position",
    "Probabilities",
    "ProbsResult",
    "ProbsScore",
    "RankedPlay",
    "Ranker",
    "Record",
    "Roll",
    "RolledOutPlay",
    "RolloutReport",
    "Rules",
    "Situation",
    "Step",
    "StoppedError",
    "TrainingProgress",
    "TrainingResult",
    "UnreadablePlayError",
    "__version__",
    "actions",
    "analyse",
    "analyse_files",
    "evaluate_probs",
    "events",
    "hint",
    "load_agent",
    "parse_id",
    "play_match",
    "read_match",
    "read_position",
    "reproduce",
    "rollout",
    "train",
    "train_probs",
]

if not TYPE_CHECKING:  # a type checker should still report a name that does not exist

    def __getattr__(name: str) -> Any:
        for module, names in _LAZY_EXPORTS.items():
            if name in names:
                globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
