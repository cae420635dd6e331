"""Bots that play on a server, tournaments between agents, and bridges to other programs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tdg_bots.bot.running import run_bot
    from tdg_bots.bot.session import PlayedMatch
    from tdg_bots.tournament.runner import resume_tournament, run_tournament
    from tdg_bots.tournament.scoring.results import Results

__all__ = ["PlayedMatch", "Results", "resume_tournament", "run_bot", "run_tournament"]

# Each name is imported when it is first used, so that a bot or a bridge starts quickly.
_MODULES = {
    "PlayedMatch": "bot.session",
    "Results": "tournament.scoring.results",
    "resume_tournament": "tournament.runner",
    "run_bot": "bot.running",
    "run_tournament": "tournament.runner",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
