"""Players of the three games, and matches between them, many games in step."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from tdg_engine.evaluate.net import Floats
from tdg_engine.kernels.compile import kernel
from tdg_engine.learn.minibatch import Network
from tdg_engine.probs.games import Game
from tdg_engine.probs.results import DRAW, LOSS, ONGOING, WIN
from tdg_engine.probs.rules import States, mark_legal, play, play_actions

Chooser = Callable[[States], NDArray[np.int64]]

BASELINES = ("random", "lookahead1", "lookahead2", "lookahead3")  # by their depth
_GAMES_AT_ONCE = 2000


def greedy(game: Game, q: Network) -> Chooser:
    """Return the trained player, which takes Q's best action with no search."""
    return lambda states: _best(game, states, game.predict(q, states))


def baseline(game: Game, depth: int, generator: np.random.Generator) -> Chooser:
    """Return a player that looks `depth` moves ahead for a finished game, and else guesses."""

    def choose(states: States) -> NDArray[np.int64]:
        values = lookahead_values(game.kind, states, game.actions, depth)
        return _best(game, states, values + generator.random(values.shape, np.float32) / 2)

    return choose


def play_match(game: Game, first: Chooser, second: Chooser, games: int) -> NDArray[np.float64]:
    """Return `first`'s score in each game, a draw counting half. It begins every other game."""
    scores = np.zeros(games)
    for start in range(0, games, _GAMES_AT_ONCE):
        for opener in range(2):
            live = np.arange(start + opener, min(start + _GAMES_AT_ONCE, games), 2)
            states, sign = game.starts(len(live)), (1 if opener == 0 else -1)
            while len(live):
                choose = first if sign > 0 else second
                states, results = play_actions(game.kind, states, choose(states))
                over = results != ONGOING
                scores[live[over]] = (1 + sign * results[over]) / 2
                states, live, sign = states[~over], live[~over], -sign
    return scores


def _best(game: Game, states: States, values: NDArray[np.floating]) -> NDArray[np.int64]:
    best: NDArray[np.int64] = np.where(game.legal(states), values, -np.inf).argmax(axis=1)
    return best


@kernel
def lookahead_values(game: int, roots: States, actions: int, depth: int) -> Floats:
    """Return each action's result within `depth` moves, or 0 where none is forced.

    This is negamax with a stack of its own, since numba cannot cache a recursive function.
    """
    found = np.zeros((len(roots), actions), np.float32)
    states = np.empty((depth + 1, roots.shape[1]), np.int64)
    legal = np.zeros((depth + 1, actions), np.bool_)
    tried, best = np.zeros(depth + 1, np.int64), np.zeros(depth + 1, np.int64)
    for root in range(len(roots) if depth else 0):
        states[0], level, tried[0] = roots[root], 0, -1
        mark_legal(game, states[0], legal[0])
        while True:
            tried[level] += 1
            if tried[level] == actions or (level and best[level] == WIN):
                if not level:
                    break
                level, value = level - 1, -best[level]
            elif not legal[level, tried[level]]:
                continue
            else:
                value = play(game, states[level], tried[level], states[level + 1])
                if value == ONGOING and level + 1 < depth:
                    level += 1
                    tried[level], best[level] = -1, LOSS
                    mark_legal(game, states[level], legal[level])
                    continue
                if value == ONGOING:
                    value = DRAW
            best[level] = max(best[level], value)
            if not level:
                found[root, tried[0]] = value
    return found
