"""The engine's measurements beside GNU Backgammon. Times are processor time on one thread."""

import time
from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from tdg_bench.gnubg_peer import GnubgPeer
from tdg_bench.labelled import LabelledPlay
from tdg_bench.samples import cube_candidates, is_close
from tdg_engine.agents.duel import play_cubeless
from tdg_engine.agents.net_agent import NetAgent
from tdg_engine.evaluate.bearoff import bearoff_table
from tdg_engine.evaluate.net import Net
from tdg_engine.evaluate.strength import Estimate
from tdg_engine.kernels.board import START, to_boards, to_position
from tdg_engine.kernels.choose import choose_plays, roll_lucks
from tdg_engine.kernels.cube import CENTRED
from tdg_engine.learn.recipes import TdRecipe
from tdg_engine.learn.starts import varied_starts
from tdg_engine.learn.td import TdTrainer
from tdg_engine.rules import MatchView, Position, Roll, SeededDice

Figures = dict[str, Any]
_Result = TypeVar("_Result")
_REPEATS = 5  # timings are taken in this many parts, the two engines taking turns


def _timed(work: Callable[..., _Result], *arguments: Any) -> tuple[_Result, float]:
    started = time.process_time()
    return work(*arguments), time.process_time() - started


def _estimate(samples: Any, scale: float = 1.0) -> Estimate:
    return Estimate.of(np.asarray(samples, np.float64) * scale)


def checker_play(
    net: Net, gnubg: GnubgPeer, decisions: Sequence[LabelledPlay], ply: int
) -> Figures:
    """Return the microseconds for a play from Python and, given labels, the thousandths lost."""
    agent = NetAgent(net, ply)

    def choose(questions: list[tuple[Position, Roll]]) -> list[Position]:
        return [
            agent.choose_play(MatchView(p, cubeless=True), roll).result for p, roll in questions
        ]

    opening = [(Position.start(), Roll(2, 1))]
    choose(opening)  # load the kernels
    if ply == 1:
        _choose_in_batch(agent, opening)
    parts = [part for first in range(_REPEATS) if (part := decisions[first::_REPEATS])]
    times: dict[str, list[float]] = {"ours": [], "gnubg": [], "ours_batched": []}
    losses: dict[str, list[float]] = {"ours": [], "gnubg": []}
    for part in parts:
        questions = [(decision.position, decision.roll) for decision in part]
        for who, (results, seconds) in (
            ("ours", _timed(choose, questions)),
            ("gnubg", gnubg.choose(questions, ply)),
        ):
            times[who].append(seconds / len(part))
            losses[who] += [d.losses[r] for d, r in zip(part, results, strict=True) if d.losses]
        if ply == 1:
            times["ours_batched"].append(_choose_in_batch(agent, questions)[1] / len(part))
    return {
        "sample": len(decisions),
        "microseconds": {who: _estimate(each, 1e6) for who, each in times.items() if each},
        "loss": {who: _estimate(each, 1000) for who, each in losses.items() if each},
    }


def self_play(net: Net, gnubg: GnubgPeer, games: int) -> Figures:
    """Return the cubeless games a second at 1-ply. gnubg, being slower, plays a tenth as many."""
    agent, pairs = NetAgent(net), max(games // _REPEATS // 2, 5)
    play_cubeless(agent, agent, [0])
    ours, theirs = [], []
    for part in range(_REPEATS):
        seeds = range(part * pairs, (part + 1) * pairs)
        ours.append(2 * pairs / _timed(play_cubeless, agent, agent, seeds)[1])
        theirs.append(pairs // 5 / gnubg.self_play_seconds(pairs // 5, part + 1))
    rates = {"ours": _estimate(ours), "gnubg": _estimate(theirs)}
    return {"sample": 2 * pairs * _REPEATS, "games_per_second": rates}


def td_training(games: int) -> Figures:
    """Return the TD(0) games a second for the raw 40-unit net, from random weights."""
    TdTrainer(TdRecipe("raw", 40, 1, trace_decay=0), seed=1).advance()
    trainer, rates = TdTrainer(TdRecipe("raw", 40, max(games, 2000), trace_decay=0), seed=1), []
    while trainer.games < max(games, 2000):
        before, seconds = trainer.games, _timed(trainer.advance)[1]
        rates.append((trainer.games - before) / seconds)
    return {"sample": trainer.games, "games_per_second": {"ours": _estimate(rates)}}


def duel(net: Net, gnubg: GnubgPeer, games: int, seed: int, unusual: bool) -> Figures:
    """Return our points per cubeless game against gnubg's bare net, in pairs with seats swapped.

    With `unusual`, games start from back games, primes and scattered checkers.
    """
    agent, pairs = NetAgent(net), max(games // 2, 2)
    starts = varied_starts(pairs, 1.0, seed) if unusual else START.repeat(pairs, axis=0)
    points, luck = np.zeros((2, pairs)), np.zeros((2, pairs))
    for opener in range(2):
        dice = [SeededDice(f"{seed} {pair}") for pair in range(pairs)]
        live = dict(enumerate(map(to_position, starts)))
        sign, opening = -1 if opener else 1, not unusual
        while live:
            questions = [(position, _throw(dice[pair], opening)) for pair, position in live.items()]
            boards, rolls = to_boards(live.values()), _dice(questions)
            lucks = roll_lucks(agent.evaluator_for(), bearoff_table(), boards, rolls, opening)
            luck[opener, list(live)] += sign * lucks
            results = _choose_in_batch(agent, questions) if sign > 0 else gnubg.choose(questions, 1)
            played = dict(zip(live, results[0], strict=True))
            points[opener, list(live)] = [sign * result.win_level() for result in played.values()]
            live = {pair: result.flipped() for pair, result in played.items() if not result.is_over}
            sign, opening = -sign, False
    return {
        "sample": 2 * pairs,
        "points_per_game": {"ours": _estimate((points - luck).mean(axis=0))},
        "raw_points_per_game": {"ours": _estimate(points.mean(axis=0))},
    }


def cube_decisions(
    net: Net, gnubg: GnubgPeer, count: int, seed: int, in_match: bool, judge_ply: int
) -> Figures:
    """Return the thousandths that doubler and taker together lose at 3-ply, as gnubg judges it."""
    agent, candidates = NetAgent(net, ply=3), cube_candidates(NetAgent(net), in_match, seed)
    losses: list[float] = []
    while len(losses) < count:
        views = list(islice(candidates, count - len(losses)))
        for view, (kept, taken) in zip(views, gnubg.cube_equities(views, judge_ply), strict=True):
            if is_close(kept, taken):
                ours, doubled = agent.judge_cube(view), min(taken, 1)
                doubler = max(kept, doubled) - (doubled if ours.double else kept)
                losses.append(doubler + (taken if ours.take else 1) - doubled)
    return {"sample": count, "loss": {"ours": _estimate(losses, 1000)}}


def _throw(dice: SeededDice, opening: bool) -> Roll:
    roll = dice.roll()
    return _throw(dice, opening) if opening and roll.is_double else roll


def _dice(questions: Sequence[tuple[Position, Roll]]) -> Any:
    return np.array([(roll.first, roll.second) for _, roll in questions])


def _choose_in_batch(
    agent: NetAgent, questions: Sequence[tuple[Position, Roll]]
) -> tuple[list[Position], float]:
    boards, dice = to_boards(position for position, _ in questions), _dice(questions)
    _, seconds = _timed(
        choose_plays, agent.evaluator_for(), bearoff_table(), boards, dice, (0, 0, CENTRED)
    )
    return [to_position(board) for board in boards], seconds
