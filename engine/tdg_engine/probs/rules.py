"""The one interface to the games, for compiled code and for batches of states.

A game is a module with `mark_legal`, `play` and `encode`. A state is a row of integers, always seen
by the player to move; `play` gives the next state and the result for the player who moved.
"""

import numpy as np
from numpy.typing import NDArray

from tdg_engine.kernels.compile import inner, kernel
from tdg_engine.kernels.vectors import Array
from tdg_engine.probs.connect4 import encode as encode_connect4
from tdg_engine.probs.connect4 import mark_legal as mark_connect4
from tdg_engine.probs.connect4 import play as play_connect4
from tdg_engine.probs.reversi import encode as encode_reversi
from tdg_engine.probs.reversi import mark_legal as mark_reversi
from tdg_engine.probs.reversi import play as play_reversi
from tdg_engine.probs.toguz import encode as encode_toguz
from tdg_engine.probs.toguz import mark_legal as mark_toguz
from tdg_engine.probs.toguz import play as play_toguz

States = NDArray[np.int64]

CONNECT4, REVERSI, TOGUZ = range(3)


@inner
def mark_legal(game: int, state: Array, legal: Array) -> None:
    """Set `legal` for each action that the mover may take in `state`."""
    if game == CONNECT4:
        mark_connect4(state, legal)
    elif game == REVERSI:
        mark_reversi(state, legal)
    else:
        mark_toguz(state, legal)


@inner
def play(game: int, state: Array, action: int, after: Array) -> int:
    """Take an action, write the next state to `after`, and return the result for the mover."""
    if game == CONNECT4:
        return play_connect4(state, action, after)
    if game == REVERSI:
        return play_reversi(state, action, after)
    return play_toguz(state, action, after)


@kernel
def legal_actions(game: int, states: States, actions: int) -> NDArray[np.bool_]:
    """Return a row for each state that tells which of the game's `actions` are legal."""
    legal = np.zeros((len(states), actions), np.bool_)
    for row in range(len(states)):
        mark_legal(game, states[row], legal[row])
    return legal


@kernel
def play_actions(game: int, states: States, actions: States) -> tuple[States, States]:
    """Play one action in each state, and return the next states and the results."""
    after, results = np.empty_like(states), np.empty(len(states), np.int64)
    for row in range(len(states)):
        results[row] = play(game, states[row], actions[row], after[row])
    return after, results


@kernel
def encode_states(game: int, states: States, inputs: Array) -> None:
    """Fill a row of `inputs` for each state."""
    for row in range(len(states)):
        if game == CONNECT4:
            encode_connect4(states[row], inputs[row])
        elif game == REVERSI:
            encode_reversi(states[row], inputs[row])
        else:
            encode_toguz(states[row], inputs[row])
