"""The layers of a net in minibatch training. A batch's first axis is its samples."""

from typing import Protocol

import numpy as np

from tdg_engine.evaluate.net import Floats
from tdg_engine.kernels.elementwise import rectify, rectify_backwards
from tdg_engine.learn.products import product


class Layer(Protocol):
    """Keeps nothing between calls, so that threads can share it. Works in float32 or float64."""

    @property
    def parameters(self) -> list[Floats]: ...

    def forward(self, inputs: Floats) -> Floats: ...

    def add_gradients(self, inputs: Floats, slopes: Floats, gradients: list[Floats]) -> None:
        """Add to the gradient of each parameter, given the loss's `slopes` by the outputs."""

    def backward(self, outputs: Floats, slopes: Floats) -> Floats:
        """The slopes by the inputs. May overwrite `slopes`."""


class Dense:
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

    def add_gradients(self, inputs: Floats, slopes: Floats, gradients: list[Floats]) -> None:
        product(inputs.T, slopes, plus=gradients[0])
        gradients[1] += np.ones(len(slopes), slopes.dtype) @ slopes

    def backward(self, outputs: Floats, slopes: Floats) -> Floats:
        return product(slopes, self.parameters[0].T)


class Sigmoid:
    def __init__(self) -> None:
        self.parameters: list[Floats] = []

    def forward(self, inputs: Floats) -> Floats:
        return sigmoid(inputs)

    def add_gradients(self, inputs: Floats, slopes: Floats, gradients: list[Floats]) -> None:
        """It has no parameters."""

    def backward(self, outputs: Floats, slopes: Floats) -> Floats:
        slopes *= outputs * (1 - outputs)
        return slopes


class Rectifier:
    """ReLU, or with a `leak` leaky ReLU. It overwrites its inputs, which must be contiguous.

    The loss gains `toll` times each active unit's value. Fewer active units make play faster.
    """

    def __init__(self, leak: float = 0.0, toll: float = 0.0) -> None:
        self.parameters: list[Floats] = []
        self._leak, self._toll = float(leak), float(toll)

    def forward(self, inputs: Floats) -> Floats:
        rectify(inputs, self._leak)
        return inputs

    def add_gradients(self, inputs: Floats, slopes: Floats, gradients: list[Floats]) -> None:
        """It has no parameters."""

    def backward(self, outputs: Floats, slopes: Floats) -> Floats:
        rectify_backwards(outputs, slopes, self._leak, self._toll)
        return slopes


def sigmoid(sums: Floats) -> Floats:
    outputs: Floats = 1 / (1 + np.exp(-np.clip(sums, -30, 30)))
    return outputs
