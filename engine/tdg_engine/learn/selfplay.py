"""Minibatch self-play for deep ReLU nets: some threads play while one fits what they last played.

The work is cut up in the same way however many threads there are, so a seed fixes the result.
"""

from concurrent.futures import Executor
from functools import partial

import numpy as np

from tdg_engine.evaluate.encodings import ENCODINGS
from tdg_engine.evaluate.evaluators import rounded_to_bfloat16
from tdg_engine.evaluate.net import PRUNER_ENCODING, Floats, Net, Weights, squared_layers
from tdg_engine.kernels.backups import TARGET_SIZE
from tdg_engine.kernels.board import LANES, Boards
from tdg_engine.kernels.cube import CUBE_OUTPUTS
from tdg_engine.kernels.forward import OUTPUTS
from tdg_engine.learn.encoder import Encoder
from tdg_engine.learn.experience import GAMES_IN_BATCH, Experience, SelfPlayBatch
from tdg_engine.learn.growth import grown
from tdg_engine.learn.losses import cube_gradients, pair_gradients, ranking_gradients
from tdg_engine.learn.minibatch import Network
from tdg_engine.learn.optimisers import Soap
from tdg_engine.learn.recipes import DeepRecipe
from tdg_engine.learn.starts import varied_starts
from tdg_engine.runtime.archive import Arrays

_BATCHES = 8
_TURNS = 16  # in a round
_ROUNDS_PER_BATCH = 40  # a new net changes quickly, so its first rounds are small ones
_STARTS = 20_000
_WARM_UP_ROUNDS = 20
_CACHE_ROWS = 512  # so many boards' layers stay in a core's own cache
_GROWTH_TURNS = 100  # of a batch of games, which show how much each unit of a net is used
_ROLLS_PER_PRUNER_STEP = 512
_ROLLS_PER_PRUNER_PART = 64
_PRUNER_TEMPERATURE = 0.02  # the equity gap at which one play is e times as likely as another
_USUAL_OUTPUTS = np.array([0.5, 0.13, 0.01, 0.13, 0.01])


class DeepTrainer:
    """This trainer makes a deep net and its pruning net, a round of play and fitting at a time.

    It begins with the weights of `parent`, the net that `recipe.start` names. A run that is about
    to be restored from a checkpoint needs no parent. `teacher` is the net that `recipe.teacher`
    names, and is needed for as long as it plays.
    """

    def __init__(
        self,
        recipe: DeepRecipe,
        seed: int,
        pool: Executor,
        parent: Net | None = None,
        teacher: Net | None = None,
    ) -> None:
        self.games = 0
        self._recipe, self._seed, self._pool, self._teacher = recipe, seed, pool, teacher
        generator = np.random.default_rng([seed, 0])
        starts = varied_starts(_STARTS, recipe.unusual_starts, seed, recipe.endgame_starts)
        layers, pruner = _first_weights(recipe, parent, starts, generator)
        squared = squared_layers(recipe.activation, len(recipe.hidden))
        self._network = Network.from_weights(layers, squared, recipe.activity_penalty)
        self._pruner = Network.from_weights(pruner, int(recipe.activation == "squared"))
        self._optimiser = Soap(self._network.parameters, recipe.weight_decay)
        self._pruner_optimiser = Soap(self._pruner.parameters)
        self._encode, self._encode_raw = Encoder(recipe.encoding), Encoder(PRUNER_ENCODING)
        # The net that plays, and that is kept, is a running average of the one being fitted.
        self._average = [parameter.copy() for parameter in self._network.parameters]
        self._pairs = np.zeros((recipe.memory // 2, 2, LANES), np.int8)
        target_size = TARGET_SIZE if recipe.cube_weight else OUTPUTS
        self._targets = np.zeros((recipe.memory // 2, 2, target_size), np.float32)
        self._rounds, self._stored = np.zeros((), np.int64), np.zeros((), np.int64)
        self._batches = [SelfPlayBatch(recipe, starts, generator) for _ in range(_BATCHES)]

    def advance(self) -> None:
        """Play some turns of every game, while the net is fitted to earlier turns."""
        self._rounds += 1
        recipe, rounds = self._recipe, int(self._rounds)
        net = self._teacher if self._teacher and recipe.is_taught_after(self.games) else self.net()
        busy, trace_decay = self._batches, recipe.trace_decay
        if recipe.is_from_nothing:
            busy = busy[: 1 + rounds // _ROUNDS_PER_BATCH]
            # Long returns carry the results of games back quickly; short ones are more exact.
            trace_decay = max(trace_decay, 0.95 - rounds / 2000)
        fitting, *playing = np.random.default_rng([self._seed, rounds]).spawn(1 + len(busy))
        rate = recipe.rate * min(rounds / _WARM_UP_ROUNDS, 1, recipe.rate_schedule(self.games))
        fit = self._pool.submit(self._fit, len(busy), rate, fitting)
        rounds_of_play = [
            self._pool.submit(batch.play, net, _TURNS, trace_decay, generator)
            for batch, generator in zip(busy, playing, strict=True)
        ]
        experiences = []
        for future in rounds_of_play:
            experiences.append(future.result())
            self._fit_pruner(experiences[-1], rate)
        fit.result()
        for experience in experiences:
            places = (self._stored + np.arange(len(experience.pairs))) % len(self._pairs)
            self._pairs[places] = experience.pairs
            self._targets[places] = experience.targets[..., : self._targets.shape[-1]]
            self._stored += len(places)
            self.games += experience.games

    def net(self) -> Net:
        """Return a copy of the net as it plays now, which is the running average."""
        *hidden, (weights, biases) = _paired(self._average)
        layers = [(rounded_to_bfloat16(matrix), bias) for matrix, bias in hidden]
        layers.append((weights[:, :OUTPUTS].copy(), biases[:OUTPUTS]))
        cube = [(weights[:, OUTPUTS:].copy(), biases[OUTPUTS:])] if self._recipe.cube_weight else []
        pruner = _paired(self._pruner.parameters)
        return Net(self._recipe.encoding, self._recipe.activation, layers, pruner, cube=cube)

    def state(self) -> Arrays:
        """Return the live arrays. Their names are part of the checkpoint's format."""
        penalties = self._network.penalties if self._recipe.active_share else []
        return {
            "rounds": self._rounds,
            "stored": self._stored,
            "pairs": self._pairs,
            "targets": self._targets,
            **self._optimiser.state("fitted"),
            **self._pruner_optimiser.state("pruner"),
            **{f"average{index}": array for index, array in enumerate(self._average)},
            **{f"penalties{index}": array for index, array in enumerate(penalties)},
            **{f"tables{index}": batch.pairs for index, batch in enumerate(self._batches)},
        }

    def _fit(self, batches: int, rate: float, generator: np.random.Generator) -> None:
        """Fit the net to boards from the memory, in proportion to the `batches` in play."""
        stored, recipe = int(self._stored), self._recipe
        if not stored:
            return
        # A new net's targets soon go stale, so only the latest part of the memory is used.
        fresh = stored // 24 if recipe.is_from_nothing else stored // 2
        window = min(fresh + _TURNS * GAMES_IN_BATCH, stored, len(self._pairs))
        samples = recipe.replays * 2 * _TURNS * batches * GAMES_IN_BATCH
        parts = max(recipe.batch * batches // _BATCHES // _CACHE_ROWS, 2)
        for _ in range(max(samples // (parts * _CACHE_ROWS), 1)):
            gradients = self._network.zero_gradients()
            for ages in generator.integers(window, size=(parts, _CACHE_ROWS // 2)):
                places = (stored - 1 - ages) % len(self._pairs)
                inputs = self._encode(self._pairs.take(places, axis=0).reshape(-1, LANES))
                targets = self._targets.take(places, axis=0).reshape(_CACHE_ROWS, -1)
                self._network.add_gradients(inputs, partial(self._loss, targets), gradients)
            self._optimiser.step(gradients, rate)
        if recipe.active_share:
            self._network.steer_activity(inputs, recipe.active_share)
        share = max(100 / (100 + int(self._rounds)), recipe.averaging)
        if recipe.start:
            share = min(share, 0.2)
        for average, parameter in zip(self._average, self._network.parameters, strict=True):
            average += share * (parameter - average)

    def _loss(self, targets: Floats, sums: Floats) -> Floats:
        """Return the gradient of the whole loss by a batch's outputs."""
        recipe, chances = self._recipe, targets[:, :OUTPUTS]
        gradients = pair_gradients(sums[:, :OUTPUTS], chances, recipe.contrast, recipe.match_share)
        if not recipe.cube_weight:
            return gradients
        by_cube = recipe.cube_weight * cube_gradients(sums[:, OUTPUTS:], targets, recipe.contrast)
        return np.hstack([gradients, by_cube])

    def _fit_pruner(self, experience: Experience, rate: float) -> None:
        """Teach the pruning net to rank each roll's plays as the main net did."""
        for first in range(0, len(experience.rival_ends) - 1, _ROLLS_PER_PRUNER_STEP):
            gradients = self._pruner.zero_gradients()
            ends = experience.rival_ends[first : first + _ROLLS_PER_PRUNER_STEP + 1]
            for part in range(0, len(ends) - 1, _ROLLS_PER_PRUNER_PART):
                bounds = ends[part : part + _ROLLS_PER_PRUNER_PART + 1]
                rows = slice(bounds[0], bounds[-1])
                wanted = experience.rival_equities[rows] / _PRUNER_TEMPERATURE
                loss = partial(ranking_gradients, wanted=wanted, ends=bounds - bounds[0])
                inputs = self._encode_raw(experience.rivals[rows])
                self._pruner.add_gradients(inputs, loss, gradients)
            self._pruner_optimiser.step(gradients, 4 * rate)


def _first_weights(
    recipe: DeepRecipe, parent: Net | None, starts: Boards, generator: np.random.Generator
) -> tuple[Weights, Weights]:
    """Return the layers that a run begins with, for the net and for its pruning net."""
    if parent:
        games = SelfPlayBatch(recipe, starts, generator)
        boards = games.play(parent, _GROWTH_TURNS, 0.0, generator).pairs.reshape(-1, LANES)
        layers = list(parent.layers)
        if parent.cube and recipe.cube_weight:
            layers[-1] = _side_by_side(layers[-1], parent.cube[0])
        inputs = Encoder(parent.encoding)(boards)
        layers = grown(layers, parent.activation, recipe.hidden, inputs, generator)
    else:
        sizes = [ENCODINGS[recipe.encoding].inputs, *recipe.hidden, OUTPUTS]
        layers = _paired(Network.dense(sizes, generator).parameters)
        layers[-1][1][:] = np.log(_USUAL_OUTPUTS / (1 - _USUAL_OUTPUTS))
    if parent and parent.pruner:
        pruner = parent.pruner
    else:
        sizes = [ENCODINGS[PRUNER_ENCODING].inputs, recipe.pruner, 1]
        pruner = _paired(Network.dense(sizes, generator).parameters)
    if recipe.cube_weight and len(layers[-1][1]) == OUTPUTS:
        blank = np.zeros((recipe.hidden[-1], CUBE_OUTPUTS), np.float32)
        layers[-1] = _side_by_side(layers[-1], (blank, blank[0]))
    return layers, pruner


def _side_by_side(
    left: tuple[Floats, Floats], right: tuple[Floats, Floats]
) -> tuple[Floats, Floats]:
    return np.hstack([left[0], right[0]]), np.hstack([left[1], right[1]])


def _paired(parameters: list[Floats]) -> Weights:
    """Return copies of a network's parameters as a (weights, biases) pair for each layer."""
    copies = [parameter.copy() for parameter in parameters]
    return list(zip(copies[::2], copies[1::2], strict=True))
