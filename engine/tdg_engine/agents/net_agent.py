"""An agent that plays by a net, looking up to three rolls ahead, or by short rollouts."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tdg_engine.agents.boards import plays_reaching
from tdg_engine.agents.compiled import CompiledAgent
from tdg_engine.agents.doubling import (
    VALUE_FOR,
    cube_decision,
    decide,
    probabilities_in,
    values_by_volatility,
)
from tdg_engine.agents.mistakes import fallible_double, fallible_play, fallible_take
from tdg_engine.agents.play_search import PlaySearch
from tdg_engine.agents.ranked_boards import RankedBoards
from tdg_engine.agents.ranking import Analyst, CubeDecision, RankedPlay
from tdg_engine.agents.searcher import my_turn
from tdg_engine.agents.short_rollouts import ShortRollouts
from tdg_engine.evaluate.evaluators import net_evaluator
from tdg_engine.evaluate.match_bearoff import exact_after_plays, exact_before_roll, is_small_bearoff
from tdg_engine.evaluate.match_equity import stakes_of
from tdg_engine.evaluate.net import Net
from tdg_engine.kernels.board import Boards, board_bytes, to_boards
from tdg_engine.kernels.cube import CENTRED
from tdg_engine.kernels.evaluator import Evaluator
from tdg_engine.kernels.search import Values
from tdg_engine.rules import ALL_ROLLS, Answer, MatchView, Play, Position, Roll

_DEEPEST_PLY = 4
_PLY_BEFORE_ROLLOUTS = 3
_USUAL_TRIALS = 360
_PLAYS_SHOWN = 5  # in an analysis
# At 1, 2 and 3 plies: a double that costs this much will not turn right on a closer look.
_CLEAR_NO_DOUBLE = (0.3, 0.08, 0.05)
_CLOSE_CUBE = 0.06  # a decision to double or to take that is as close as this is rolled out


class NetAgent(CompiledAgent, Analyst):
    """This agent searches a net to `ply`, and rolls close decisions out for up to `trials`.

    Two things weaken it. `noise` is the deviation of a random error added to each play's equity,
    and `temperature` makes it err as people do. Neither changes what it says when asked to rank.
    Set `workers` to let 4-ply searches and rollouts use several threads.
    """

    def __init__(
        self,
        net: Net,
        ply: int = 1,
        noise: float = 0.0,
        by_volatility: bool = False,
        exact: bool = True,
        trials: int = 0,
        temperature: float = 0.0,
    ) -> None:
        super().__init__(ply)
        self.net, self.exact, self.trials = net, exact, trials
        self.noise, self.temperature, self._by_volatility = noise, temperature, by_volatility
        self._random = np.random.default_rng()

    @classmethod
    def from_options(cls, net: Net, options: Mapping[str, str]) -> "NetAgent":
        """Make the agent that options such as `ply=2` describe, once they have been checked."""
        return cls(
            net,
            ply=int(options.get("ply", _PLY_BEFORE_ROLLOUTS if "rollout" in options else 1)),
            noise=float(options.get("noise", 0)),
            by_volatility=options.get("cube") == "volatility",
            exact=options.get("exact") != "no",
            trials=int(options.get("rollout", 0)),
            temperature=float(options.get("temperature", 0)),
        )

    @property
    def plays_in_kernel(self) -> bool:
        return self.ply == 1 and not (self.noise or self.temperature or self.trials)

    def reseed(self, seed: int) -> None:
        self._random = np.random.default_rng(seed % 2**64)

    def deeper(self) -> "NetAgent":
        """Return an agent with the same net that looks one level deeper, or else this one."""
        if self.trials:
            return self
        self._next_level.workers = self.workers
        return self._next_level

    def warm_up(self) -> None:
        super().warm_up()
        ending = MatchView(Position.from_points({6: 2}, {6: 2}), length=5)
        self.judge_cube(ending)
        if self.trials:
            ShortRollouts(self._searcher, ending, 2, 1).cube()

    def evaluate(self, positions: Iterable[Position]) -> NDArray[np.float64]:
        """Return a row of five cubeless probabilities for each position, searched to `ply`.

        They are for `mine`, which is on roll, in the order of `Probabilities`.
        """
        positions = list(positions)
        for position in positions:
            position.validate()
        played = to_boards(position.flipped() for position in positions)
        if not len(played):
            return np.zeros((0, 5))
        view, turn = MatchView(cubeless=True), (1, 0, CENTRED)
        rows = self._searcher.next_to_roll(view, played, turn, self.ply, self.workers)
        return np.clip(rows[:, :5], 0, 1)

    def choose_play(self, view: MatchView, roll: Roll) -> Play:
        if self.plays_in_kernel:
            return self._first_choice(view, roll)
        if self.temperature and (ranked := self.rank_plays(view, roll)):
            return fallible_play(ranked, self.temperature, view.position.is_race, self._random)
        boards = self._candidates(view, roll)
        errors = self._random.normal(0, self.noise, len(boards))
        best = self._play_search(view, boards).choose(errors) if len(boards) > 1 else 0
        return plays_reaching(view.position, roll, boards[best : best + 1])[0]

    def choose_double(self, view: MatchView) -> bool:
        if self.temperature:
            return fallible_double(self.judge_cube(view, True), self.temperature, self._random)
        return super().choose_double(view)

    def choose_take(self, view: MatchView) -> Answer:
        if self.temperature and not view.on_roll:
            takes = fallible_take(self.judge_cube(view.flipped()), self.temperature, self._random)
            return Answer.TAKE if takes else Answer.DROP
        return super().choose_take(view)

    def rank_plays(
        self, view: MatchView, roll: Roll, include: Sequence[Play] = (), quick: bool = False
    ) -> list[RankedPlay]:
        ranking = self.rank_boards(view, roll, include, quick)
        return ranking.ranked_plays(view.position, roll) if ranking else []

    def rank_boards(
        self, view: MatchView, roll: Roll, include: Sequence[Play] = (), quick: bool = False
    ) -> RankedBoards | None:
        """Return what `rank_plays` does as arrays, or None if the roll cannot be played."""
        boards = self._candidates(view, roll)
        if boards[0].tobytes() == board_bytes(view.position):
            return None
        search = self._play_search(view, boards)
        if self._is_solvable(view) and not quick:
            search.values, search.depths[:] = exact_after_plays(view, boards), self.ply
            order = search.order()
        else:
            wanted = {board_bytes(play.result) for play in include}
            included = [
                row for row in range(len(boards)) if wanted and boards[row].tobytes() in wanted
            ]
            order = search.rank(
                np.array(included, np.int64), quick, _PLAYS_SHOWN if quick else None
            )
        plies, trials = np.minimum(search.depths, self.ply), search.trials()
        return RankedBoards(boards, order, search.values, VALUE_FOR[view.owner], plies, trials)

    def judge_cube(self, view: MatchView, quick: bool = False) -> CubeDecision:
        view.validate()
        for ply, margin in enumerate(_CLEAR_NO_DOUBLE[: self.ply - 1] if quick else (), 1):
            glance = cube_decision(view, self._searcher.before_roll(view, ply))
            if not glance.available or glance.no_double - min(glance.double_take, 1) > margin:
                return glance
        if self._is_solvable(view) and (self.ply > 1 or not quick):
            return cube_decision(view, exact_before_roll(view))
        decision = super().judge_cube(view)
        if not (self.trials and _is_close(decision)) or is_small_bearoff(view.position):
            return decision
        means, taken = ShortRollouts(self._searcher, view, self.trials, self.workers).cube()
        return decide(view, probabilities_in(means), float(means[-1]), taken)

    def roll_equities(self, view: MatchView) -> dict[Roll, float]:
        view.validate()
        boards = self._searcher.best_plays(view, to_boards([view.position]), my_turn(view))
        equities = self._searcher.after_plays(view, boards, 1)[:, VALUE_FOR[view.owner]]
        return dict(zip(ALL_ROLLS, equities.tolist(), strict=True))

    def match_chance(self, view: MatchView, equity: float) -> float:
        return stakes_of(view).match_chance(equity)

    def accept_resignation(self, view: MatchView, level: int) -> bool:
        return self._worth_accepting(view, level)

    def _make_evaluator(self) -> Evaluator:
        return net_evaluator(self.net, self.exact)

    @cached_property
    def _next_level(self) -> "NetAgent":
        if self.ply < _DEEPEST_PLY:
            return NetAgent(self.net, self.ply + 1, exact=self.exact)
        return NetAgent(self.net, _PLY_BEFORE_ROLLOUTS, exact=self.exact, trials=_USUAL_TRIALS)

    def _play_search(self, view: MatchView, boards: Boards) -> PlaySearch:
        return PlaySearch(self._searcher, view, boards, self.ply, self.trials, self.workers)

    def _is_solvable(self, view: MatchView) -> bool:
        """Tell whether this is a small bearoff whose stakes are not those of the money table."""
        if not (self.exact and view.has_cube and is_small_bearoff(view.position)):
            return False
        return bool(stakes_of(view).payoffs["is_match"])

    def _cube_values(self, view: MatchView) -> Values:
        if self.exact and is_small_bearoff(view.position) and not view.length:
            return self._searcher.before_roll(view, 1)  # the table has it exactly
        if self._by_volatility:
            return values_by_volatility(view, self._searcher.before_roll(view, 3))
        return self._searcher.before_roll(view, self.ply, self.workers)


def _is_close(cube: CubeDecision) -> bool:
    to_double = abs(cube.no_double - min(cube.double_take, cube.double_pass))
    to_take = abs(cube.double_take - cube.double_pass)
    return cube.available and min(to_double, to_take) < _CLOSE_CUBE
