"""The yardsticks that learn nothing: Pubeval, and lookahead on the pip count."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tdg_engine.agents.boards import plays_reaching
from tdg_engine.agents.compiled import CompiledAgent
from tdg_engine.agents.doubling import values_by_model
from tdg_engine.agents.ranking import CubeDecision, Probabilities, RankedPlay
from tdg_engine.evaluate.evaluators import plain_evaluator, pubeval_evaluator
from tdg_engine.kernels.board import Boards, to_boards
from tdg_engine.kernels.choose import pubeval_scores
from tdg_engine.kernels.evaluator import PIP_COUNT, PIPS_PER_POINT, Evaluator
from tdg_engine.kernels.search import Values
from tdg_engine.rules import OFF, MatchView, Play, Position, Roll
from tdg_engine.rules.position import CHECKERS

_CUBE_EFFICIENCY = 0.65
_LEAST_PIPS_PER_CHECKER = 4  # two checkers a turn is as slow as about eight pips a turn
_CONTACT_SPREAD = 3  # a lead is this many times less telling while checkers can still be hit


def pip_count_chances(position: Position) -> Probabilities:
    """Return the chances of the side on roll by Kleinman's race formula, which has no gammons."""
    if position.is_over:
        return Probabilities(float(position.mine[OFF] == CHECKERS), 0.0, 0.0, 0.0, 0.0)
    mine, theirs = (
        max(pips, _LEAST_PIPS_PER_CHECKER * (CHECKERS - side[OFF]))
        for pips, side in zip(position.pip_counts(), (position.mine, position.theirs), strict=True)
    )
    spread = math.sqrt(mine + theirs - 4) * (1 if position.is_race else _CONTACT_SPREAD)
    return Probabilities(0.5 + math.erf((theirs - mine + 4) / spread) / 2, 0.0, 0.0, 0.0, 0.0)


class _Baseline(CompiledAgent):
    """A baseline ranks plays by a score, not an equity, and handles the cube by the pip count."""

    @abstractmethod
    def _scores(self, view: MatchView, boards: Boards) -> Values: ...

    def choose_play(self, view: MatchView, roll: Roll) -> Play:
        if self.plays_in_kernel:
            view.validate_stakes()
            return self._first_choice(MatchView(view.position, cubeless=True), roll)
        boards = self._candidates(view, roll)
        best = self._scores(view, boards).argmax()
        return plays_reaching(view.position, roll, boards[best : best + 1])[0]

    def rank_plays(
        self, view: MatchView, roll: Roll, include: Sequence[Play] = (), quick: bool = False
    ) -> list[RankedPlay]:
        boards = self._candidates(view, roll)
        scores = self._scores(view, boards)
        plays = plays_reaching(view.position, roll, boards)
        return [
            RankedPlay(
                plays[row],
                float(scores[row]),
                pip_count_chances(plays[row].result.flipped()).flipped(),
                self.ply,
                is_score=True,
            )
            for row in np.argsort(-scores, kind="stable")
            if plays[row].steps
        ]

    def judge_cube(self, view: MatchView, quick: bool = False) -> CubeDecision:
        return replace(super().judge_cube(view, quick), is_rough=True)

    def _cube_values(self, view: MatchView) -> Values:
        return values_by_model(view, pip_count_chances(view.position), _CUBE_EFFICIENCY)


class Pubeval(_Baseline):
    """This is Gerry Tesauro's linear player, the usual yardstick for a new net."""

    def __init__(self) -> None:
        super().__init__(ply=1)

    def _make_evaluator(self) -> Evaluator:
        return pubeval_evaluator()

    def _scores(self, view: MatchView, boards: Boards) -> Values:
        return pubeval_scores(self.evaluator_for(), to_boards([view.position]), boards)


class Lookahead(_Baseline):
    """This agent plays by expectimax on the lead in pips. A win counts as a huge lead."""

    def __init__(self, ply: int = 2) -> None:
        super().__init__(ply)

    def _make_evaluator(self) -> Evaluator:
        return plain_evaluator(PIP_COUNT)

    def _scores(self, view: MatchView, boards: Boards) -> Values:
        cubeless = MatchView(view.position, cubeless=True)
        wins = self._searcher.after_plays(cubeless, boards, self.ply)[:, 0]
        return (2 * wins - 1) * PIPS_PER_POINT + 1e-6 * boards[:, OFF]
