"""Optimisers, which turn gradients into steps. Neither depends on the gradients' scale."""

import numpy as np

from tdg_engine.evaluate.net import Floats
from tdg_engine.kernels.elementwise import adam_direction
from tdg_engine.learn.products import product
from tdg_engine.runtime.archive import Arrays


class Adam:
    """Adam scales each parameter's step by the running size of its gradients.

    `betas` are the shares of the running mean and mean square that each step keeps. The weight
    decay is decoupled from the gradients, as in AdamW, and spares the biases.
    """

    def __init__(
        self,
        parameters: list[Floats],
        weight_decay: float = 0.0,
        betas: tuple[float, float] = (0.9, 0.999),
    ) -> None:
        self._parameters, self._weight_decay, self._betas = parameters, weight_decay, betas
        self._steps = np.zeros((), np.int64)
        self._means = [np.zeros_like(parameter) for parameter in parameters]
        self._squares = [np.zeros_like(parameter) for parameter in parameters]

    def step(self, gradients: list[Floats], rate: float) -> None:
        """Move the parameters one step. This overwrites `gradients`."""
        self._steps += 1
        for index, parameter in enumerate(self._parameters):
            direction = self._direction(index, gradients[index])
            direction *= rate
            if self._weight_decay and parameter.ndim > 1:
                parameter *= 1 - rate * self._weight_decay
            parameter -= direction

    def state(self, prefix: str) -> Arrays:
        """Return the live arrays, parameters included. To restore a state, copy into them."""
        return {f"{prefix}{index}": array for index, array in enumerate(self._arrays())}

    def _arrays(self) -> list[np.ndarray]:
        return [self._steps, *self._parameters, *self._means, *self._squares]

    def _direction(self, index: int, gradient: Floats) -> Floats:
        """Update the averages of parameter `index`, and return its step at a rate of 1."""
        mean, square = self._means[index], self._squares[index]
        adam_direction(gradient, mean, square, self._betas, int(self._steps))
        return gradient


class Soap(Adam):
    """SOAP runs Adam along the principal axes of each matrix's gradients (Vyas and others, 2024).

    A board's inputs are strongly correlated, which slows plain Adam a great deal.
    """

    _SAMPLE_EVERY = 4
    _NEW_AXES_EVERY = 256  # finding the axes costs as much as some ten steps
    _COVARIANCE_BETA = 0.98

    def __init__(self, parameters: list[Floats], weight_decay: float = 0.0) -> None:
        super().__init__(parameters, weight_decay, betas=(0.95, 0.99))
        matrices = {index: array for index, array in enumerate(parameters) if array.ndim == 2}
        self._axes = {
            index: [np.eye(size, dtype=array.dtype) for size in array.shape]
            for index, array in matrices.items()
        }
        # For each matrix: running covariances of its gradients' rows, and of their columns.
        self._covariances = {
            index: [np.zeros_like(axes) for axes in pair] for index, pair in self._axes.items()
        }

    def _arrays(self) -> list[np.ndarray]:
        pairs = [*self._axes.values(), *self._covariances.values()]
        return super()._arrays() + [array for pair in pairs for array in pair]

    def _direction(self, index: int, gradient: Floats) -> Floats:
        if index not in self._axes:
            return super()._direction(index, gradient)
        steps = int(self._steps)
        if steps % self._SAMPLE_EVERY == 0:
            for covariance, side in zip(
                self._covariances[index], (gradient, gradient.T), strict=True
            ):
                covariance *= self._COVARIANCE_BETA
                product(side, side.T, plus=covariance)
            # The axes move quickly at first, so they are found at ever longer intervals.
            if steps % min(self._NEW_AXES_EVERY, 1 << (steps.bit_length() - 2)) == 0:
                self._find_axes(index)
        left, right = self._axes[index]
        direction = super()._direction(index, product(product(left.T, gradient), right))
        return product(product(left, direction), right.T)

    def _find_axes(self, index: int) -> None:
        """Find the principal axes anew, and carry both of Adam's averages over to them."""
        rotations = []
        for axes, covariance in zip(self._axes[index], self._covariances[index], strict=True):
            covariance[np.abs(covariance) < 1e-20] = 0  # idle units would decay into slow denormals
            new_axes = np.linalg.eigh(covariance)[1]
            new_axes[np.abs(new_axes) < 1e-9] = 0
            rotations.append(product(axes.T, new_axes))
            axes[:] = new_axes
        left, right = rotations
        self._means[index][:] = product(product(left.T, self._means[index]), right)
        self._squares[index][:] = product(product((left**2).T, self._squares[index]), right**2)
