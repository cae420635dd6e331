"""Comparison training, Neurogammon's method: score a recorded play above every other legal one."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdg_engine.evaluate.encodings import ENCODINGS
from tdg_engine.evaluate.net import Floats, Net
from tdg_engine.kernels.board import Boards, to_boards
from tdg_engine.kernels.forward import TD_OUTPUTS
from tdg_engine.learn.encoder import Encoder
from tdg_engine.learn.layers import Dense, Sigmoid, sigmoid
from tdg_engine.learn.losses import ranking_gradients
from tdg_engine.learn.minibatch import Network
from tdg_engine.learn.optimisers import Adam
from tdg_engine.rules import Record, actions, events

EPOCHS = 30
_CHOICES_PER_STEP = 32
_RATE, _WEIGHT_DECAY = 0.01, 0.02
_TEMPERATURE = 0.03  # the equity gap at which one play is e times as likely as another
_SIGNS = np.array([1, 1, -1, -1], np.float32)


class Choice(NamedTuple):
    """A choice is a roll that had more than one legal play, with the result of its game."""

    boards: Boards  # after each legal play, the one that was made first
    result: tuple[bool, bool, bool, bool] | None  # the mover's four outputs; None if unfinished


def choices_in(record: Record, player: str | None = None) -> Iterator[Choice]:
    """Yield the choices that were made in a match, or only those of `player` in any letter case."""
    seats = [s for s in (0, 1) if not player or record.players[s].casefold() == player.casefold()]
    game: list[tuple[int, Boards]] = []
    for before, action, _, happened in record.replay():
        if isinstance(action, actions.Move) and action.seat in seats and before.roll:
            made = next(event.play for event in happened if isinstance(event, events.Moved))
            others = [play for play in before.position.legal_plays(before.roll) if play != made]
            if others:
                game.append((action.seat, to_boards(play.result for play in (made, *others))))
        for event in happened:
            if isinstance(event, events.GameWon):
                gammon = event.points > before.cube
                for seat, boards in game:
                    won = seat == event.seat
                    yield Choice(boards, (won, won and gammon, not won, not won and gammon))
                game = []
    yield from (Choice(boards, None) for _, boards in game)


def train_by_comparison(
    choices: Sequence[Choice], hidden: int, seed: int, advance: Callable[[int], None]
) -> Net:
    """Train a raw net on `choices`. `advance` is called after each of the EPOCHS passes."""
    generator, encode = np.random.default_rng(seed), Encoder("raw")
    first = Dense.random(ENCODINGS["raw"].inputs, hidden, generator)
    last = Dense.random(hidden, TD_OUTPUTS, generator, gain=0.1)
    network = Network([first, Sigmoid(), last])
    optimiser = Adam(network.parameters, _WEIGHT_DECAY)
    for epoch in range(EPOCHS):
        order = generator.permutation(len(choices))
        for start in range(0, len(order), _CHOICES_PER_STEP):
            batch = [choices[index] for index in order[start : start + _CHOICES_PER_STEP]]
            inputs = encode(np.concatenate([choice.boards for choice in batch]))
            gradients = network.zero_gradients()
            network.add_gradients(inputs, partial(comparison_gradients, batch=batch), gradients)
            optimiser.step(gradients, _RATE * (1 - epoch / EPOCHS))
        advance(1)
    layers = [(layer.parameters[0], layer.parameters[1]) for layer in (first, last)]
    about = {"recipe": "comparison", "seed": seed, "choices": len(choices)}
    return Net("raw", "sigmoid", layers, about=about)


def comparison_gradients(sums: Floats, batch: Sequence[Choice]) -> Floats:
    """Return the gradient of the loss by a batch's outputs.

    The loss is the cross-entropy of picking each recorded play, plus that of its game's result.
    The second term keeps the outputs roughly probabilities, which a bot needs for the cube.
    """
    outputs = sigmoid(sums)
    ends: NDArray[np.int64] = np.cumsum([0, *(len(choice.boards) for choice in batch)])
    wanted = np.full(ends[-1], -np.inf)
    wanted[ends[:-1]] = 0
    by_score = ranking_gradients((outputs @ _SIGNS)[:, None] / _TEMPERATURE, wanted, ends)
    gradients: Floats = by_score / _TEMPERATURE * _SIGNS * outputs * (1 - outputs)
    for row, choice in zip(ends, batch, strict=False):
        if choice.result:
            gradients[row] += outputs[row] - choice.result
    return gradients
