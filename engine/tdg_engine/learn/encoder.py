"""Boards as the rows of inputs that minibatch training needs."""

import numpy as np

from tdg_engine.evaluate.encodings import ENCODINGS
from tdg_engine.evaluate.evaluators import net_evaluator
from tdg_engine.evaluate.net import Floats, Net
from tdg_engine.kernels.backups import encode
from tdg_engine.kernels.board import Boards
from tdg_engine.kernels.forward import OUTPUTS
from tdg_engine.kernels.rows import WIDTH_STEP
from tdg_engine.learn.products import padded_rows


class Encoder:
    """An encoder turns boards into rows of inputs, padded with zeros. Each thread needs its own."""

    def __init__(self, encoding: str) -> None:
        self._inputs = ENCODINGS[encoding].inputs
        sizes = [(self._inputs, WIDTH_STEP), (WIDTH_STEP, OUTPUTS)]
        blank = [(np.zeros(size, np.float32), np.zeros(size[1], np.float32)) for size in sizes]
        self._net = net_evaluator(Net(encoding, "relu", blank))["net"]

    def __call__(self, boards: Boards) -> Floats:
        inputs = np.zeros((padded_rows(len(boards)), self._inputs), np.float32)
        encode(self._net, boards, inputs)
        return inputs
