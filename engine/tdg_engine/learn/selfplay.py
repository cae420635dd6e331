"""Minibatch self-play for deep ReLU nets: some threads play while one fits what they last played.

The work is cut up in the same way however many threads there are, so a seed fixes the result.
"""

from concurrent.futures import Executor
from functools import partial

import numpy as np

from tdg_engine.evaluate.encodings import ENCODINGS
from tdg_engine.evaluate.net import PRUNER_ENCODING, Floats, Net, Weights
from tdg_engine.kernels.board import LANES
from tdg_engine.kernels.forward import OUTPUTS
from tdg_engine.learn.experience import CACHE_ROWS, GAMES_IN_STEP, Encoder, Experience, Tables
from tdg_engine.learn.losses import pair_slopes, ranking_slopes
from tdg_engine.learn.minibatch import Network
from tdg_engine.learn.optimisers import Soap
from tdg_engine.learn.recipes import DeepRecipe
from tdg_engine.learn.starts import varied_starts
from tdg_engine.runtime.archive import Arrays

_TABLES = 8
_TURNS = 16  # in a round
_ROUNDS_PER_TABLE = 40  # the net changes quickly at first, so the first rounds are small ones
_STARTS = 20_000
_WARM_UP_ROUNDS = 20
_ROLLS_PER_PRUNER_STEP = 256
_PRUNER_TEMPERATURE = 0.02  # the equity gap at which one play is e times as likely as another
_USUAL_OUTPUTS = np.array([0.5, 0.13, 0.01, 0.13, 0.01])


class DeepTrainer:
    def __init__(self, recipe: DeepRecipe, seed: int, pool: Executor) -> None:
        self.games = 0
        self._recipe, self._seed, self._pool = recipe, seed, pool
        generator = np.random.default_rng([seed, 0])
        sizes = [ENCODINGS[recipe.encoding].inputs, *recipe.hidden, OUTPUTS]
        self._network = Network.dense(sizes, generator, recipe.toll)
        self._network.parameters[-1][:] = np.log(_USUAL_OUTPUTS / (1 - _USUAL_OUTPUTS))
        self._pruner = Network.dense(
            [ENCODINGS[PRUNER_ENCODING].inputs, recipe.pruner, 1], generator
        )
        self._optimiser = Soap(self._network.parameters, recipe.weight_decay)
        self._pruner_optimiser = Soap(self._pruner.parameters)
        self._encode, self._encode_raw = Encoder(recipe.encoding), Encoder(PRUNER_ENCODING)
        # The net that plays, and that is kept, is a running average of the one being fitted.
        self._average = [parameter.copy() for parameter in self._network.parameters]
        self._pairs = np.zeros((recipe.memory // 2, 2, LANES), np.int8)
        self._targets = np.zeros((recipe.memory // 2, 2, OUTPUTS), np.float32)
        self._rounds, self._stored = np.zeros((), np.int64), np.zeros((), np.int64)
        starts = varied_starts(_STARTS, recipe.unusual_starts, seed)
        self._tables = [Tables(self.net(), starts, generator) for _ in range(_TABLES)]

    def advance(self) -> None:
        self._rounds += 1
        recipe, rounds, net = self._recipe, int(self._rounds), self.net()
        busy = self._tables[: 1 + rounds // _ROUNDS_PER_TABLE]
        # Long returns carry the results of games back quickly; short ones are more exact.
        trace_decay = max(recipe.trace_decay, 0.95 - rounds / 2000)
        fitting, *playing = np.random.default_rng([self._seed, rounds]).spawn(1 + len(busy))
        rate = recipe.rate * min(rounds / _WARM_UP_ROUNDS, 1, recipe.cooling(self.games))
        fit = self._pool.submit(self._fit, len(busy), rate, fitting)
        rounds_of_play = [
            self._pool.submit(tables.play, net, _TURNS, trace_decay, generator)
            for tables, generator in zip(busy, playing, strict=True)
        ]
        experiences = []
        for future in rounds_of_play:
            experiences.append(future.result())
            self._fit_pruner(experiences[-1], rate)
        fit.result()
        for experience in experiences:
            places = (self._stored + np.arange(len(experience.pairs))) % len(self._pairs)
            self._pairs[places], self._targets[places] = experience.pairs, experience.targets
            self._stored += len(places)
            self.games += experience.games

    def net(self) -> Net:
        layers, pruner = _paired(self._average), _paired(self._pruner.parameters)
        return Net(self._recipe.encoding, "relu", layers, pruner)

    def state(self) -> Arrays:
        return {
            "rounds": self._rounds,
            "stored": self._stored,
            "pairs": self._pairs,
            "targets": self._targets,
            **self._optimiser.state("fitted"),
            **self._pruner_optimiser.state("pruner"),
            **{f"average{index}": array for index, array in enumerate(self._average)},
            **{f"tables{index}": tables.played for index, tables in enumerate(self._tables)},
        }

    def _fit(self, tables: int, rate: float, generator: np.random.Generator) -> None:
        stored, recipe = int(self._stored), self._recipe
        if not stored:
            return
        # Early targets soon go stale, so only the latest part of the memory is used.
        window = min(stored // 24 + _TURNS * GAMES_IN_STEP, stored, len(self._pairs))
        samples = recipe.replays * 2 * _TURNS * tables * GAMES_IN_STEP
        parts = max(recipe.batch * tables // _TABLES // CACHE_ROWS, 2)
        steps = max(samples // (parts * CACHE_ROWS), 1)
        for _ in range(steps):
            gradients = self._network.zero_gradients()
            for ages in generator.integers(window, size=(parts, CACHE_ROWS // 2)):
                places = (stored - 1 - ages) % len(self._pairs)
                inputs = self._encode(self._pairs.take(places, axis=0).reshape(-1, LANES))
                targets = self._targets.take(places, axis=0).reshape(-1, OUTPUTS)
                slopes = partial(pair_slopes, targets=targets, contrast=recipe.contrast)
                self._network.add_gradients(inputs, slopes, gradients)
            self._optimiser.step(gradients, rate)
        share = max(100 / (100 + int(self._rounds)), 0.1)
        for average, parameter in zip(self._average, self._network.parameters, strict=True):
            average += share * (parameter - average)

    def _fit_pruner(self, experience: Experience, rate: float) -> None:
        for first in range(0, len(experience.rival_ends) - 1, 2 * _ROLLS_PER_PRUNER_STEP):
            gradients = self._pruner.zero_gradients()
            ends = experience.rival_ends[first : first + 2 * _ROLLS_PER_PRUNER_STEP + 1]
            for part in range(0, len(ends) - 1, 64):
                bounds = ends[part : part + 65]
                rows = slice(bounds[0], bounds[-1])
                odds = experience.rival_equities[rows] / _PRUNER_TEMPERATURE
                slopes = partial(ranking_slopes, odds=odds, ends=bounds - bounds[0])
                inputs = self._encode_raw(experience.rivals[rows])
                self._pruner.add_gradients(inputs, slopes, gradients)
            self._pruner_optimiser.step(gradients, 4 * rate)


def _paired(parameters: list[Floats]) -> Weights:
    copies = [parameter.copy() for parameter in parameters]
    return list(zip(copies[::2], copies[1::2], strict=True))
