"""The layers of a net in minibatch training. A batch's first axis is its samples."""

from typing import Protocol

import numpy as np

from tdg_engine.evaluate.net import Floats
from tdg_engine.kernels.elementwise import rectify, rectify_backwards
from tdg_engine.learn.products import product


class Layer(Protocol):
    """A layer keeps nothing between calls, so threads can share it. It works in any float type."""

    @property
    def parameters(self) -> list[Floats]: ...

    def forward(self, inputs: Floats) -> Floats: ...

    def add_gradients(self, inputs: Floats, by_outputs: Floats, gradients: list[Floats]) -> None:
        """Add to the gradient of each parameter, given the loss's gradient by the outputs."""

    def backward(self, outputs: Floats, by_outputs: Floats) -> Floats:
        """Return the loss's gradient by the inputs. This may overwrite `by_outputs`."""


class Dense:
    """A layer in which every unit is a weighted sum of all the inputs."""

    def __init__(self, weights: Floats, biases: Floats) -> None:
        self.parameters = [weights, biases]

    @classmethod
    def random(
        cls, inputs: int, units: int, generator: np.random.Generator, gain: float = 2**0.5
    ) -> "Dense":
        weights = generator.normal(0, gain / inputs**0.5, (inputs, units))
        return cls(weights.astype(np.float32), np.zeros(units, np.float32))

    def forward(self, inputs: Floats) -> Floats:
        return product(inputs, *self.parameters)

    def add_gradients(self, inputs: Floats, by_outputs: Floats, gradients: list[Floats]) -> None:
        product(inputs.T, by_outputs, plus=gradients[0])
        gradients[1] += np.ones(len(by_outputs), by_outputs.dtype) @ by_outputs

    def backward(self, outputs: Floats, by_outputs: Floats) -> Floats:
        return product(by_outputs, self.parameters[0].T)


class Sigmoid:
    """A layer that takes the sigmoid of each input."""

    def __init__(self) -> None:
        self.parameters: list[Floats] = []

    def forward(self, inputs: Floats) -> Floats:
        return sigmoid(inputs)

    def add_gradients(self, inputs: Floats, by_outputs: Floats, gradients: list[Floats]) -> None:
        """It has no parameters."""

    def backward(self, outputs: Floats, by_outputs: Floats) -> Floats:
        by_outputs *= outputs * (1 - outputs)
        return by_outputs


class Rectifier:
    """A ReLU layer, leaky if given a `leak`. It overwrites its inputs, which must be contiguous.

    The loss gains `activity_penalty` times each active unit's value, since fewer active units
    make play faster.
    """

    def __init__(self, leak: float = 0.0, activity_penalty: float = 0.0) -> None:
        self.parameters: list[Floats] = []
        self._leak, self._activity_penalty = float(leak), float(activity_penalty)

    def forward(self, inputs: Floats) -> Floats:
        rectify(inputs, self._leak)
        return inputs

    def add_gradients(self, inputs: Floats, by_outputs: Floats, gradients: list[Floats]) -> None:
        """It has no parameters."""

    def backward(self, outputs: Floats, by_outputs: Floats) -> Floats:
        rectify_backwards(outputs, by_outputs, self._leak, self._activity_penalty)
        return by_outputs


def sigmoid(sums: Floats) -> Floats:
    outputs: Floats = 1 / (1 + np.exp(-np.clip(sums, -30, 30)))
    return outputs
