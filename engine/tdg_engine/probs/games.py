"""Each game's shape, and its V and Q nets."""

from collections.abc import Callable
from dataclasses import dataclass
from math import prod

import numpy as np
from numpy.typing import NDArray

from tdg_engine.evaluate.net import Floats
from tdg_engine.learn.convolution import Convolution
from tdg_engine.learn.layers import Dense, Layer, Rectifier
from tdg_engine.learn.minibatch import Network
from tdg_engine.learn.products import padded_rows
from tdg_engine.probs import connect4, reversi, rules, toguz
from tdg_engine.probs.rules import States

_LEAK = 0.01
_WINDOW = 4  # a line of four fits in one
_CACHE_ROWS = 256


@dataclass(frozen=True)
class Game:
    """A game without dice has these states, actions and nets. `kind` selects its rules."""

    kind: int
    start: tuple[int, ...]
    actions: int
    most_legal: int
    shape: tuple[int, ...]  # of the inputs; a board has three dimensions, and gets a convolution
    v_layers: tuple[int, ...]  # filters, if there is a convolution, and then dense units
    q_layers: tuple[int, ...]
    mirrored: Callable[[States], States] | None = None  # if that reverses the order of actions

    def starts(self, count: int) -> States:
        """Return so many copies of the state that a game begins in."""
        return np.tile(np.array(self.start, np.int64), (count, 1))

    def legal(self, states: States) -> NDArray[np.bool_]:
        """Return a row for each state that tells which actions are legal."""
        return rules.legal_actions(self.kind, states, self.actions)

    def encode(self, states: States) -> Floats:
        """Return the nets' inputs for these states, padded with rows of zeros for speed."""
        inputs = np.zeros((padded_rows(len(states)), prod(self.shape)), np.float32)
        rules.encode_states(self.kind, states, inputs)
        return inputs

    def predict(self, network: Network, states: States) -> Floats:
        """Return a net's outputs for these states, each from -1 to 1."""
        parts = [states[at : at + _CACHE_ROWS] for at in range(0, len(states), _CACHE_ROWS)]
        sums = np.concatenate([network.predict(self.encode(part))[: len(part)] for part in parts])
        outputs: Floats = np.tanh(sums)
        return outputs

    def v_network(self, generator: np.random.Generator) -> Network:
        """Return an untrained V, which has one output: the value of a state."""
        return self._network(self.v_layers, 1, generator)

    def q_network(self, generator: np.random.Generator) -> Network:
        """Return an untrained Q, which has an output for the value of each action."""
        return self._network(self.q_layers, self.actions, generator)

    def _network(
        self, sizes: tuple[int, ...], outputs: int, generator: np.random.Generator
    ) -> Network:
        layers: list[Layer] = []
        inputs = prod(self.shape)
        if len(self.shape) == 3:
            height, width, planes = self.shape
            convolution = Convolution((height, width, planes), _WINDOW, sizes[0], generator)
            layers += [convolution, Rectifier(_LEAK)]
            inputs, sizes = prod(convolution.output_shape), sizes[1:]
        for units in sizes:
            layers += [Dense.random(inputs, units, generator), Rectifier(_LEAK)]
            inputs = units
        return Network([*layers, Dense.random(inputs, outputs, generator, gain=0.1)])


GAMES = {
    "connect4": Game(
        rules.CONNECT4,
        connect4.START,
        actions=7,
        most_legal=7,
        shape=(connect4.ROWS, connect4.COLUMNS, connect4.PLANES),
        v_layers=(32, 32),
        q_layers=(64, 128, 64),
        mirrored=connect4.mirrored,
    ),
    "reversi": Game(
        rules.REVERSI,
        reversi.START,
        actions=65,
        most_legal=40,
        shape=(reversi.SIDE, reversi.SIDE, reversi.PLANES),
        v_layers=(32, 32),
        q_layers=(32, 128),
    ),
    "toguz": Game(
        rules.TOGUZ,
        toguz.START,
        actions=9,
        most_legal=9,
        shape=(toguz.INPUTS,),
        v_layers=(32, 32),
        q_layers=(128, 64),
    ),
}
