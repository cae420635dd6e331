"""The beam search. Many trees grow in step, so that each net is asked about a batch at a time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdg_engine.evaluate.net import Floats
from tdg_engine.kernels.chance import draw
from tdg_engine.kernels.compile import kernel
from tdg_engine.probs.games import Game
from tdg_engine.probs.results import ONGOING
from tdg_engine.probs.rules import States, mark_legal, play

Predict = Callable[[States], Floats]

_NODES_AT_ONCE = 200_000
_NOT_QUEUED = -np.inf
_PARENT, _ACTION, _DEPTH, _IS_LEAF = range(4)


class _Trees(NamedTuple):
    """The trees' arrays are indexed by tree and then by node. A child comes after its parent."""

    states: States
    links: NDArray[np.int32]
    priorities: Floats
    values: Floats  # for the player to move
    sizes: NDArray[np.int64]


def beam_search(
    game: Game, roots: States, expansions: int, depth: int, v: Predict, q: Predict
) -> Floats:
    """Return each action's value at each root, for the player there, or NaN if it is illegal."""
    room = 1 + expansions * game.most_legal
    step = max(_NODES_AT_ONCE // room, 1)
    parts = [roots[first : first + step] for first in range(0, len(roots), step)]
    return np.concatenate([_search(game, part, room, expansions, depth, v, q) for part in parts])


def _search(
    game: Game, roots: States, room: int, expansions: int, depth: int, v: Predict, q: Predict
) -> Floats:
    count = len(roots)
    trees = _Trees(
        np.empty((count, room, roots.shape[1]), np.int64),
        np.zeros((count, room, 4), np.int32),
        np.full((count, room), _NOT_QUEUED, np.float32),
        np.empty((count, room), np.float32),
        np.ones(count, np.int64),
    )
    trees.states[:, 0], trees.priorities[:, 0] = roots, np.inf
    rows = np.arange(count)
    for _ in range(expansions):
        # 1. Take the best node of each tree that has one left.
        best = trees.priorities.argmax(axis=1)
        is_growing = trees.priorities[rows, best] > _NOT_QUEUED
        if not is_growing.any():
            break
        # 2. Queue its children: the root's before all others, the rest by Q, and none too deep.
        levels = trees.links[rows, best, _DEPTH]
        priorities = np.full((count, game.actions), _NOT_QUEUED, np.float32)
        priorities[(levels == 0) & (depth > 0)] = np.inf
        if (asked := is_growing & (levels > 0) & (levels < depth)).any():
            priorities[asked] = q(trees.states[rows[asked], best[asked]])
        _expand(game.kind, *trees, np.where(is_growing, best, -1), priorities)
    # 3. Value the leaves, of which many are the same state reached by another way.
    if (leaves := trees.links[:, :, _IS_LEAF] == 1).any():
        states = trees.states[leaves]
        _, firsts, copies = np.unique(_hashes(states), return_index=True, return_inverse=True)
        trees.values[leaves] = v(states[firsts])[copies, 0]
    return _back_up(trees.links, trees.values, trees.sizes, game.actions)


@kernel
def _expand(
    game: int,
    states: States,
    links: NDArray[np.int32],
    queue: Floats,
    values: Floats,
    sizes: NDArray[np.int64],
    chosen: NDArray[np.int64],
    priorities: Floats,
) -> None:
    """Give the `chosen` node of each tree all its children. A tree with -1 is left alone."""
    legal = np.zeros(priorities.shape[1], np.bool_)
    for tree in np.flatnonzero(chosen >= 0):
        node = chosen[tree]
        queue[tree, node], links[tree, node, _IS_LEAF], values[tree, node] = _NOT_QUEUED, 0, -1
        mark_legal(game, states[tree, node], legal)
        for action in range(len(legal)):
            if legal[action] and sizes[tree] < states.shape[1]:
                child, link = sizes[tree], links[tree, sizes[tree]]
                sizes[tree] += 1
                result = play(game, states[tree, node], action, states[tree, child])
                link[_PARENT], link[_ACTION] = node, action
                link[_DEPTH] = links[tree, node, _DEPTH] + 1
                if result == ONGOING:
                    link[_IS_LEAF], queue[tree, child] = 1, priorities[tree, action]
                else:
                    values[tree, child] = -result


@kernel
def _back_up(
    links: NDArray[np.int32], values: Floats, sizes: NDArray[np.int64], actions: int
) -> Floats:
    """Carry the leaves' values up by negamax, and return those of each root's actions."""
    found = np.full((len(sizes), actions), np.nan, np.float32)
    for tree in range(len(sizes)):
        for node in range(sizes[tree] - 1, 0, -1):
            parent = links[tree, node, _PARENT]
            values[tree, parent] = max(values[tree, parent], -values[tree, node])
            if parent == 0:
                found[tree, links[tree, node, _ACTION]] = -values[tree, node]
    return found


@kernel
def _hashes(states: States) -> NDArray[np.int64]:
    hashes = np.zeros(len(states), np.int64)
    for row in range(len(states)):
        for word in states[row]:
            hashes[row] = draw(hashes[row] + word, word >> 32)
    return hashes
