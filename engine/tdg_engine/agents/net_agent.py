"""An agent that plays by a net, looking up to two rolls ahead."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdg_engine.agents.compiled import CompiledAgent, play_reaching, require_game
from tdg_engine.agents.doubling import (
    KERNEL_OWNER,
    VALUE_FOR,
    cube_decision,
    probabilities_in,
    values_by_volatility,
)
from tdg_engine.agents.ranking import Analyst, CubeDecision, RankedPlay
from tdg_engine.evaluate.evaluators import net_evaluator
from tdg_engine.evaluate.match_equity import stakes_of
from tdg_engine.evaluate.net import Net
from tdg_engine.kernels.board import Boards, to_boards, to_position
from tdg_engine.kernels.choose import choose_plays
from tdg_engine.kernels.moves import HIGH_DIE, LOW_DIE
from tdg_engine.kernels.search import Values
from tdg_engine.rules import ALL_ROLLS, OFF, MatchView, Play, Roll


class _Filter(NamedTuple):
    plays: int
    margin: float


# Which plays go on to each ply: at most so many, and only those this near the best so far.
_FILTERS = {2: _Filter(8, 0.16), 3: _Filter(4, 0.05)}
# At 1 and at 2 plies: a double that costs this much will not turn right on a closer look.
_CLEAR_NO_DOUBLE = (0.3, 0.08)
_ALL_DICE = np.column_stack([HIGH_DIE, LOW_DIE])


class NetAgent(CompiledAgent, Analyst):
    """`noise` is the deviation of a random error added to each play's equity when choosing."""

    def __init__(
        self,
        net: Net,
        ply: int = 1,
        noise: float = 0.0,
        by_volatility: bool = False,
        exact: bool = True,
    ) -> None:
        super().__init__(net_evaluator(net, exact), ply)
        self.net, self.exact = net, exact
        self._noise, self._by_volatility = noise, by_volatility
        self._random = np.random.default_rng()

    @classmethod
    def from_options(cls, net: Net, options: Mapping[str, str]) -> "NetAgent":
        """Make the agent that options such as `ply=2` describe, once they have been checked."""
        return cls(
            net,
            ply=int(options.get("ply", 1)),
            noise=float(options.get("noise", 0)),
            by_volatility=options.get("cube") == "volatility",
            exact=options.get("exact") != "no",
        )

    @property
    def plays_in_kernel(self) -> bool:
        return self.ply == 1 and not self._noise

    def reseed(self, seed: int) -> None:
        self._random = np.random.default_rng(seed % 2**64)

    def choose_play(self, view: MatchView, roll: Roll) -> Play:
        if self.plays_in_kernel:
            return self._first_choice(view, roll)
        boards = self._candidates(view.position, roll)
        errors = self._random.normal(0, self._noise, len(boards))
        kept = np.arange(len(boards))
        for ply in range(1, self.ply + 1):
            if len(kept) > 1:
                values = self._search(view, boards[kept], ply)
                equities = _equities(view, values, boards[kept]) + errors[kept]
                kept = kept[_survivors(equities, ply + 1)]
        return play_reaching(view.position, roll, to_position(boards[kept[0]]))

    def rank_plays(
        self, view: MatchView, roll: Roll, include: Sequence[Play] = (), quick: bool = False
    ) -> list[RankedPlay]:
        boards = self._candidates(view.position, roll)
        results = [to_position(board) for board in boards]
        if results == [view.position]:
            return []
        values, plies = self._search(view, boards, 1), np.ones(len(boards), np.int64)

        def deepen(rows: NDArray[np.int64], ply: int) -> None:
            if len(rows := rows[plies[rows] < ply]):
                values[rows], plies[rows] = self._search(view, boards[rows], ply), ply

        wanted = {play.result for play in include}
        included = np.flatnonzero([result in wanted for result in results])
        kept, depth = np.arange(len(boards)), 1
        while depth < self.ply:
            kept = kept[_survivors(_equities(view, values[kept], boards[kept]), depth + 1)]
            if quick and len(kept) == 1 and kept[0] in included:
                break
            depth += 1
            kept = np.union1d(kept, included)
            deepen(kept, depth)
        while True:
            order = np.argsort(-_equities(view, values, boards), kind="stable")
            if plies[order[0]] == depth:
                break
            deepen(order[:1], depth)  # a closer look has brought the favourites down
        return [
            RankedPlay(
                play_reaching(view.position, roll, results[row]),
                float(values[row, VALUE_FOR[view.owner]]),
                probabilities_in(values[row]),
                int(plies[row]),
            )
            for row in order.tolist()
        ]

    def judge_cube(self, view: MatchView, quick: bool = False) -> CubeDecision:
        require_game(view.position)
        for ply, margin in enumerate(_CLEAR_NO_DOUBLE[: quick * (self.ply - 1)], 1):
            glance = cube_decision(view, self._search_before_roll(view, ply))
            if not glance.available or glance.no_double - min(glance.double_take, 1) > margin:
                return glance
        return super().judge_cube(view)

    def roll_equities(self, view: MatchView) -> dict[Roll, float]:
        require_game(view.position)
        boards = to_boards([view.position]).repeat(len(ALL_ROLLS), axis=0)
        choose_plays(
            self.evaluator_for(view), self._table, boards, _ALL_DICE, KERNEL_OWNER[view.owner]
        )
        equities = self._search(view, boards, 1)[:, VALUE_FOR[view.owner]]
        return dict(zip(ALL_ROLLS, equities.tolist(), strict=True))

    def match_chance(self, view: MatchView, equity: float) -> float:
        return stakes_of(view).match_chance(equity)

    def accept_resignation(self, view: MatchView, level: int) -> bool:
        return self._worth_accepting(view, level)

    def _cube_values(self, view: MatchView) -> Values:
        if self._by_volatility:
            return values_by_volatility(view, self._search_before_roll(view, 3))
        return self._search_before_roll(view, self.ply)


def _equities(view: MatchView, values: Values, boards: Boards) -> Values:
    """Among equal plays, prefer to bear off, as `kernels.judge.tie_break` does."""
    return values[:, VALUE_FOR[view.owner]] + 1e-9 * boards[:, OFF]


def _survivors(equities: Values, ply: int) -> NDArray[np.int64]:
    """Best first."""
    plays, margin = _FILTERS.get(ply, (1, 0))
    order = np.argsort(-equities, kind="stable")[:plays]
    return order[: np.count_nonzero(equities[order] >= equities[order[0]] - margin)]
