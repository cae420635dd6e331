"""Both players' PR and luck, for the result card."""

import asyncio
from collections.abc import Sequence

from tdg_engine.analysis.decisions import Decision
from tdg_engine.analysis.performance import Performance
from tdg_engine.rules import Game, Position, actions
from tdg_tui.model.history import MAX_GAMES
from tdg_tui.services.engine import Engine

_GameKey = tuple[tuple[int, int], tuple[tuple[Position, int], ...]]


class PerformanceJudge:
    """Has each game analysed once, so that a match's figures cost only its last game."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._decisions: dict[_GameKey, list[Decision]] = {}
        self._turn = asyncio.Lock()

    async def judge(self, games: Sequence[Game]) -> list[Performance]:
        """Return each seat's performance over these games, or raise `InputError`."""
        decisions = []
        async with self._turn:
            if len(self._decisions) > MAX_GAMES:
                self._decisions.clear()
            for number, game in enumerate(games, 1):
                if (key := _key(game)) not in self._decisions:
                    self._decisions[key] = await self._engine.analyse_game(game, number)
                decisions += self._decisions[key]
        return [Performance.of_seat(decisions, seat) for seat in (0, 1)]


def _key(game: Game) -> _GameKey:
    """Return what is the same in our own history of a game and in the server's record of it."""
    played = [each for each in game.moments if not isinstance(each.action, actions.OpeningRoll)]
    return game.start.score, tuple((each.after.position, each.after.cube) for each in played)
