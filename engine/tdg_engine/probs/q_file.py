"""The file of a trained Q net for a game without dice. Backgammon's is an ordinary net file."""

from pathlib import Path
from typing import Any

import numpy as np

from tdg_engine.learn.minibatch import Network
from tdg_engine.probs.games import GAMES
from tdg_engine.runtime.archive import read_archive, write_archive
from tdg_engine.runtime.errors import InputError, quoted
from tdg_engine.runtime.versioned import damaged

Q_VERSION = 1  # also fixes each game's inputs and layers
_KIND = "PROBS net"
_MAX_FILE_BYTES = 32 << 20


def save_q(path: Path, game: str, q: Network, about: dict[str, Any]) -> None:
    """Write the Q net of `game` to a file in one step."""
    arrays = {f"parameter{index}": array for index, array in enumerate(q.parameters)}
    write_archive(path, _KIND, Q_VERSION, {"game": game, "about": about}, arrays)


def load_q(path: Path, game: str) -> Network:
    """Read a Q net, refusing one that is damaged or that plays another game."""
    header, arrays = read_archive(path, _KIND, Q_VERSION, _MAX_FILE_BYTES)
    if header.get("game") != game:
        raise InputError(f"{path} plays {quoted(str(header.get('game')))}, not {game}")
    q = GAMES[game].q_network(np.random.default_rng(0))
    for index, parameter in enumerate(q.parameters):
        stored = arrays.get(f"parameter{index}")
        if stored is None or (stored.shape, stored.dtype) != (parameter.shape, parameter.dtype):
            raise damaged(path, "its layers are not those of the game's net")
        parameter[...] = stored
    return q
