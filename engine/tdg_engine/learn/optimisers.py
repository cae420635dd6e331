"""Turning gradients into steps. Neither optimiser cares about the gradients' scale."""

import numpy as np

from tdg_engine.evaluate.net import Floats
from tdg_engine.kernels.elementwise import adam_direction
from tdg_engine.learn.products import product
from tdg_engine.runtime.archive import Arrays


class Adam:
    """The Adam optimiser, with decoupled weight decay (AdamW) that spares the biases."""

    def __init__(
        self,
        parameters: list[Floats],
        decay: float = 0.0,
        keep: tuple[float, float] = (0.9, 0.999),
    ) -> None:
        self._parameters, self._decay, self._keep = parameters, decay, keep
        self._steps = np.zeros((), np.int64)
        self._means = [np.zeros_like(parameter) for parameter in parameters]
        self._squares = [np.zeros_like(parameter) for parameter in parameters]

    def step(self, gradients: list[Floats], rate: float) -> None:
        """Move the parameters one step. This overwrites `gradients`."""
        self._steps += 1
        for index, parameter in enumerate(self._parameters):
            direction = self._direction(index, gradients[index])
            direction *= rate
            if self._decay and parameter.ndim > 1:
                parameter *= 1 - rate * self._decay
            parameter -= direction

    def state(self, prefix: str) -> Arrays:
        """Return the live arrays, parameters included. To restore a state, copy into them."""
        return {f"{prefix}{index}": array for index, array in enumerate(self._arrays())}

    def _arrays(self) -> list[np.ndarray]:
        return [self._steps, *self._parameters, *self._means, *self._squares]

    def _direction(self, index: int, gradient: Floats) -> Floats:
        mean, square = self._means[index], self._squares[index]
        adam_direction(gradient, mean, square, self._keep, int(self._steps))
        return gradient


class Soap(Adam):
    """Adam along the principal axes of each matrix's gradients (Vyas and others, 2024).

    A board's inputs are strongly correlated, which slows plain Adam a great deal.
    """

    _SAMPLE_EVERY = 4
    _TURN_EVERY = 256  # finding the axes costs as much as some ten steps
    _KEEP_SPREAD = 0.98

    def __init__(self, parameters: list[Floats], decay: float = 0.0) -> None:
        super().__init__(parameters, decay, keep=(0.95, 0.99))
        matrices = {index: array for index, array in enumerate(parameters) if array.ndim == 2}
        self._axes = {
            index: [np.eye(size, dtype=array.dtype) for size in array.shape]
            for index, array in matrices.items()
        }
        self._spreads = {index: [0 * axes for axes in pair] for index, pair in self._axes.items()}

    def _arrays(self) -> list[np.ndarray]:
        pairs = [*self._axes.values(), *self._spreads.values()]
        return super()._arrays() + [array for pair in pairs for array in pair]

    def _direction(self, index: int, gradient: Floats) -> Floats:
        if index not in self._axes:
            return super()._direction(index, gradient)
        steps = int(self._steps)
        if steps % self._SAMPLE_EVERY == 0:
            for spread, side in zip(self._spreads[index], (gradient, gradient.T), strict=True):
                spread *= self._KEEP_SPREAD
                product(side, side.T, plus=spread)
            # The axes move quickly at first.
            if steps % min(self._TURN_EVERY, 1 << steps.bit_length() - 2) == 0:
                self._turn(index)
        left, right = self._axes[index]
        direction = super()._direction(index, product(product(left.T, gradient), right))
        return product(product(left, direction), right.T)

    def _turn(self, index: int) -> None:
        """Take up new axes, carrying both of Adam's averages over to them."""
        turns = []
        for axes, spread in zip(self._axes[index], self._spreads[index], strict=True):
            spread[np.abs(spread) < 1e-20] = 0  # idle units would decay into slow denormals
            new_axes = np.linalg.eigh(spread)[1]
            new_axes[np.abs(new_axes) < 1e-9] = 0
            turns.append(product(axes.T, new_axes))
            axes[:] = new_axes
        left, right = turns
        self._means[index][:] = product(product(left.T, self._means[index]), right)
        self._squares[index][:] = product(product((left**2).T, self._squares[index]), right**2)
