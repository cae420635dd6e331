"""The layers of a net in minibatch training. A batch's first axis is its samples."""

from typing import Protocol

import numpy as np

from tdg_engine.evaluate.net import Floats
from tdg_engine.kernels.elementwise import rectify, rectify_backwards
from tdg_engine.learn.products import product, sparse_product


class Layer(Protocol):
    """A layer keeps nothing between calls, so threads can share it. It works in any float type."""

    @property
    def parameters(self) -> list[Floats]:
        """These are the live arrays that training changes."""

    def forward(self, inputs: Floats) -> Floats:
        """Return the layer's outputs for a batch of inputs."""

    def add_gradients(
        self, inputs: Floats, output_gradients: Floats, gradients: list[Floats]
    ) -> None:
        """Add to the gradient of each parameter, given the loss's gradient by the outputs."""

    def backward(self, outputs: Floats, output_gradients: Floats) -> Floats:
        """Return the loss's gradient by the inputs. This may overwrite `output_gradients`."""


class Dense:
    """A dense layer makes each of its units a weighted sum of all the inputs.

    `is_sparse` says that most inputs and most gradients will be zero, and only changes the speed.
    """

    def __init__(self, weights: Floats, biases: Floats, is_sparse: bool = False) -> None:
        self.parameters = [weights, biases]
        self._product = sparse_product if is_sparse else product

    @classmethod
    def random(
        cls, inputs: int, units: int, generator: np.random.Generator, gain: float = 2**0.5
    ) -> "Dense":
        """Return a new layer whose sums vary about `gain` times as much as its inputs do."""
        weights = generator.normal(0, gain / inputs**0.5, (inputs, units))
        return cls(weights.astype(np.float32), np.zeros(units, np.float32))

    def forward(self, inputs: Floats) -> Floats:
        return self._product(inputs, *self.parameters)

    def add_gradients(
        self, inputs: Floats, output_gradients: Floats, gradients: list[Floats]
    ) -> None:
        self._product(inputs.T, output_gradients, plus=gradients[0])
        gradients[1] += np.ones(len(output_gradients), output_gradients.dtype) @ output_gradients

    def backward(self, outputs: Floats, output_gradients: Floats) -> Floats:
        return self._product(output_gradients, self.parameters[0].T)


class Sigmoid:
    """This layer takes the sigmoid of each input."""

    def __init__(self) -> None:
        self.parameters: list[Floats] = []

    def forward(self, inputs: Floats) -> Floats:
        return sigmoid(inputs)

    def add_gradients(
        self, inputs: Floats, output_gradients: Floats, gradients: list[Floats]
    ) -> None:
        """Do nothing, since this layer has no parameters."""

    def backward(self, outputs: Floats, output_gradients: Floats) -> Floats:
        output_gradients *= outputs * (1 - outputs)
        return output_gradients


class Rectifier:
    """This ReLU layer multiplies negative inputs by `leak`, and passes the others on.

    It overwrites its inputs, which must be contiguous.
    """

    def __init__(self, leak: float = 0.0) -> None:
        self.parameters: list[Floats] = []
        self._leak = float(leak)

    def forward(self, inputs: Floats) -> Floats:
        rectify(inputs, self._leak)
        return inputs

    def add_gradients(
        self, inputs: Floats, output_gradients: Floats, gradients: list[Floats]
    ) -> None:
        """Do nothing, since this layer has no parameters."""

    def backward(self, outputs: Floats, output_gradients: Floats) -> Floats:
        rectify_backwards(outputs, output_gradients, self._leak)
        return output_gradients


def sigmoid(sums: Floats) -> Floats:
    """Return 1 / (1 + exp(-x)) for each sum x, clipped so that it cannot overflow."""
    outputs: Floats = 1 / (1 + np.exp(-np.clip(sums, -30, 30)))
    return outputs
