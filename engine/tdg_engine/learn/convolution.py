"""A convolution without padding, as one matrix product over every window of every sample."""

import numpy as np

from tdg_engine.evaluate.net import Floats
from tdg_engine.kernels.elementwise import gather_windows, scatter_windows
from tdg_engine.learn.layers import Dense


class Convolution:
    """This layer applies the same filters to every square window of a board.

    A sample lists the board's cells row by row, each with its channels, and so does the output.
    """

    def __init__(
        self, shape: tuple[int, int, int], size: int, filters: int, generator: np.random.Generator
    ) -> None:
        height, width, channels = shape
        self.output_shape = height - size + 1, width - size + 1, filters
        self._dense = Dense.random(size * size * channels, filters, generator)
        self._inputs, self._run = height * width * channels, size * channels
        # A window is `size` runs of neighbouring inputs; these are where each run starts.
        down, across, row = np.indices((*self.output_shape[:2], size))
        self._starts = (((down + row) * width + across) * channels).ravel()

    @property
    def parameters(self) -> list[Floats]:
        return self._dense.parameters

    def forward(self, inputs: Floats) -> Floats:
        return self._dense.forward(self._windows(inputs)).reshape(len(inputs), -1)

    def add_gradients(
        self, inputs: Floats, output_gradients: Floats, gradients: list[Floats]
    ) -> None:
        self._dense.add_gradients(
            self._windows(inputs), self._by_window(output_gradients), gradients
        )

    def backward(self, outputs: Floats, output_gradients: Floats) -> Floats:
        windows = self._dense.backward(outputs, self._by_window(output_gradients))
        summed = np.zeros((len(output_gradients), self._inputs), output_gradients.dtype)
        scatter_windows(windows.reshape(len(output_gradients), -1, self._run), self._starts, summed)
        return summed

    def _by_window(self, output_gradients: Floats) -> Floats:
        return output_gradients.reshape(-1, self.output_shape[2])

    def _windows(self, inputs: Floats) -> Floats:
        runs = np.empty((len(inputs), len(self._starts), self._run), inputs.dtype)
        gather_windows(inputs, self._starts, runs)
        return runs.reshape(-1, len(self.parameters[0]))
