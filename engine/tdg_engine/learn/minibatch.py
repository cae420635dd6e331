"""Backpropagation over batches, for the deep backgammon net and for PROBS."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from tdg_engine.evaluate.net import Floats, Weights
from tdg_engine.learn.layers import Dense, Layer, Rectifier
from tdg_engine.learn.sparsity import SparseRectifier

# Is given a batch's outputs, and returns the gradient of the batch's total loss by each of them.
LossGradient = Callable[[Floats], Floats]


class Network:
    """A network is a stack of layers in training. A `Net` is what is saved and plays."""

    def __init__(self, layers: Sequence[Layer]) -> None:
        self.layers = list(layers)

    @classmethod
    def dense(cls, sizes: Sequence[int], generator: np.random.Generator) -> "Network":
        """Return random ReLU layers between `sizes[0]` inputs and `sizes[-1]` linear outputs."""
        layers: list[Layer] = []
        for inputs, units in pairwise(sizes[:-1]):
            layers += [Dense.random(inputs, units, generator), Rectifier()]
        return cls([*layers, Dense.random(sizes[-2], sizes[-1], generator, gain=0.1)])

    @classmethod
    def from_weights(
        cls, weights: Weights, squared: int = 0, activity_penalty: float = 0.0
    ) -> "Network":
        """Return a copy of a deep net's layers. The first `squared` square their values."""
        layers: list[Layer] = []
        for index, (matrix, biases) in enumerate(weights):
            layers += [
                Dense(matrix.copy(), biases.copy(), is_sparse=True),
                SparseRectifier(len(biases), activity_penalty, index < squared),
            ]
        return cls(layers[:-1])

    @property
    def parameters(self) -> list[Floats]:
        """These are all the layers' live weights and biases, from the first layer to the last."""
        return [parameter for layer in self.layers for parameter in layer.parameters]

    def predict(self, inputs: Floats) -> Floats:
        """Return the last layer's outputs for a batch of inputs."""
        for layer in self.layers:
            inputs = layer.forward(inputs)
        return inputs

    def steer_activity(self, inputs: Floats, active_share: float) -> None:
        """Move the penalties towards those that leave this share of each wide layer active.

        The last hidden layer costs little to play with, so it keeps the penalty that it has.
        """
        for layer in self.layers[:-3]:
            inputs = layer.forward(inputs)
            if isinstance(layer, SparseRectifier):
                layer.steer(inputs, active_share)

    @property
    def penalties(self) -> list[Floats]:
        """These are the live penalties on the activity of each hidden layer's units."""
        return [layer.penalties for layer in self.layers if isinstance(layer, SparseRectifier)]

    def zero_gradients(self) -> list[Floats]:
        """Return an array of zeros for each parameter, for `add_gradients` to add to."""
        return [np.zeros_like(parameter) for parameter in self.parameters]

    def add_gradients(
        self, inputs: Floats, loss_gradient: LossGradient, gradients: list[Floats]
    ) -> None:
        """Add one batch's gradients, in the order of `parameters`.

        A large batch is quicker in parts that fit the processor's cache.
        """
        values = [inputs]
        for layer in self.layers:
            values.append(layer.forward(values[-1]))
        output_gradients, end = loss_gradient(values[-1]), len(gradients)
        for index, layer in reversed(list(enumerate(self.layers))):
            start = end - len(layer.parameters)
            layer.add_gradients(values[index], output_gradients, gradients[start:end])
            if index:
                output_gradients, end = layer.backward(values[index + 1], output_gradients), start
