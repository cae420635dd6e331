"""Rollouts of plays and of the cube, as seeded batches that any executor may run."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from math import ceil
from typing import NamedTuple

import numpy as np

from tdg_engine.agents.doubling import KERNEL_OWNER, probabilities_in
from tdg_engine.agents.net_agent import NetAgent
from tdg_engine.agents.ranking import Probabilities
from tdg_engine.evaluate.bearoff import bearoff_table
from tdg_engine.evaluate.net import Net
from tdg_engine.evaluate.strength import Estimate
from tdg_engine.kernels.board import to_boards
from tdg_engine.kernels.cube import OWNED
from tdg_engine.kernels.evaluator import Turn
from tdg_engine.kernels.rollout import EQUITY, Rows, play_trials
from tdg_engine.rules import MatchView, Play, Position

# By ply: so many trials take under a second, which keeps Ctrl-C and the progress bar prompt.
_BATCH_TRIALS = {1: 36, 2: 12, 3: 2}
_MOST_CLUSTER_BATCHES = 72  # for each line of play, since each is sent with the net
_MOST_LOCAL_BATCHES = 2000


@dataclass(frozen=True)
class RolloutSettings:
    """These settings say how a rollout is played."""

    net: Net
    trials: int = 1296
    seed: int = 1
    truncate: int = 0  # turns after which the net's opinion stands; 0 plays to the end
    adjust_luck: bool = True
    exact: bool = True
    ply: int = 1  # of the checker plays, from 1 to 3


class RolloutResult(NamedTuple):
    """A result is what a rollout found for one line of play.

    Errors treat the trials as independent, which rotating the first rolls only improves on.
    """

    equity: Estimate
    probabilities: Probabilities
    behind: Estimate  # its loss against the best line, trial by trial on the same dice


class _Line(NamedTuple):
    played: Position
    turn: Turn
    must_roll: bool


def roll_out_plays(
    settings: RolloutSettings,
    view: MatchView,
    plays: Sequence[Play],
    executor: Executor,
    advance: Callable[[int], None] = lambda trials: None,
) -> list[RolloutResult]:
    """Roll out each play on the same dice, and return the results in the order of `plays`."""
    lines = [_Line(play.result, (0, 0, KERNEL_OWNER[view.owner]), False) for play in plays]
    return _roll_out(settings, view, lines, executor, advance)


def roll_out_position(
    settings: RolloutSettings,
    view: MatchView,
    with_double: bool,
    executor: Executor,
    advance: Callable[[int], None] = lambda trials: None,
) -> list[RolloutResult]:
    """Roll out the position before my roll: without a double and, if asked, after a take."""
    other = view.flipped()
    lines = [_Line(other.position, (1, 0, KERNEL_OWNER[other.owner]), True)]
    if with_double:
        lines.append(_Line(other.position, (1, 1, OWNED), True))
    return _roll_out(settings, view, lines, executor, advance)


def _roll_out(
    settings: RolloutSettings,
    view: MatchView,
    lines: list[_Line],
    executor: Executor,
    advance: Callable[[int], None],
) -> list[RolloutResult]:
    is_local = isinstance(executor, ThreadPoolExecutor)
    most_batches = _MOST_LOCAL_BATCHES if is_local else _MOST_CLUSTER_BATCHES
    size = max(_BATCH_TRIALS[settings.ply], ceil(settings.trials / most_batches))
    results = np.zeros((len(lines), settings.trials, EQUITY + 1))
    futures = {
        executor.submit(_batch, settings, view, line, first, len(rows)): rows
        for first in range(0, settings.trials, size)
        for line, rows in zip(lines, results[:, first : first + size], strict=True)
    }
    try:
        for future in as_completed(futures):
            futures[future][:] = future.result()
            advance(len(futures[future]))
    finally:
        for future in futures:
            future.cancel()
    equities = results[:, :, EQUITY]
    best = equities[equities.mean(axis=1).argmax()]
    return [
        RolloutResult(
            Estimate.of(line), probabilities_in(rows.mean(axis=0)), Estimate.of(best - line)
        )
        for line, rows in zip(equities, results, strict=True)
    ]


def _batch(
    settings: RolloutSettings, view: MatchView, line: _Line, first: int, trials: int
) -> Rows:
    results = np.zeros((trials, EQUITY + 1))
    play_trials(
        NetAgent(settings.net, exact=settings.exact).evaluator_for(view),
        bearoff_table(),
        to_boards([line.played]),
        line.turn,
        line.must_roll,
        settings.seed,
        first,
        settings.truncate,
        settings.ply,
        settings.adjust_luck,
        results,
    )
    return results
