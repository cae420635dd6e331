"""A ranking of a roll's plays as arrays, for callers that cannot afford an object for each play."""

from typing import NamedTuple

from tdg_engine.agents.boards import plays_reaching
from tdg_engine.agents.play_search import Rows
from tdg_engine.agents.ranking import Probabilities, RankedPlay
from tdg_engine.kernels.board import Boards
from tdg_engine.kernels.search import Values
from tdg_engine.rules import Position, Roll


class RankedBoards(NamedTuple):
    """These are the boards after each legal play, with a row of figures for each."""

    boards: Boards
    order: Rows  # the rows, best first
    values: Values
    equity_lane: int  # the column of `values` that suits the cube as it stands
    plies: Rows
    trials: Rows

    def ranked_plays(self, position: Position, roll: Roll) -> list[RankedPlay]:
        """Return the same ranking as plays, given the position and the roll that were played."""
        plays = plays_reaching(position, roll, self.boards)
        equities = self.values[:, self.equity_lane].tolist()
        chances = self.values[:, :5].clip(0, 1).tolist()
        plies, trials = self.plies.tolist(), self.trials.tolist()
        return [
            RankedPlay(
                plays[row],
                equities[row],
                Probabilities(*chances[row]),
                plies[row],
                trials=trials[row],
            )
            for row in self.order.tolist()
        ]
