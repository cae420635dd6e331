"""A ranking of a roll's plays as arrays, for callers that cannot afford an object for each play."""

from typing import NamedTuple

from tdg_engine.agents.boards import plays_reaching
from tdg_engine.agents.ranking import Probabilities, RankedPlay
from tdg_engine.kernels.board import Boards
from tdg_engine.kernels.search import Values
from tdg_engine.rules import Position, Roll


class RankedBoards(NamedTuple):
    """These are the boards after each legal play, best first, with the figures of `RankedPlay`."""

    boards: Boards
    equities: Values
    probabilities: Values  # a row of five for each board
    plies: list[int]
    trials: list[int]

    def ranked_plays(self, position: Position, roll: Roll) -> list[RankedPlay]:
        """Return the same ranking as plays, given the position and the roll that were played."""
        plays = plays_reaching(position, roll, self.boards)
        figures = self.equities.tolist(), self.probabilities.tolist(), self.plies, self.trials
        return [
            RankedPlay(play, equity, Probabilities(*chances), ply, trials=trials)
            for play, equity, chances, ply, trials in zip(plays, *figures, strict=True)
        ]
