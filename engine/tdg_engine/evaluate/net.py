"""A net's weights, and its file."""

from dataclasses import dataclass, field
from itertools import count, takewhile
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tdg_engine.evaluate.encodings import ENCODINGS
from tdg_engine.kernels.cube import CUBE_OUTPUTS
from tdg_engine.kernels.forward import MAX_HIDDEN_LAYERS, MAX_WEIGHTS, MAX_WIDTH
from tdg_engine.runtime.archive import Arrays, read_archive, write_archive
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.versioned import damaged

Floats: TypeAlias = NDArray[np.float32]
# For each layer: its weights as (inputs, units), and its biases.
Weights: TypeAlias = list[tuple[Floats, Floats]]

# Version 1 had neither cube outputs nor squared units. A net without them is still written as 1.
NET_VERSION = 2
DEEP_ACTIVATIONS = ("relu", "squared")
PRUNER_ENCODING = "deep-raw"
_MAX_FILE_BYTES = 32 << 20
_MAX_WEIGHT = 1e6  # far beyond any trained one, and safe from overflow


@dataclass(frozen=True, eq=False)
class Net:
    """A net evaluates a board for the side that has just moved.

    A sigmoid net has one hidden layer, or none, and the papers' four outputs: win, win gammon,
    lose, lose gammon. A ReLU net has five: win, win gammon, win backgammon, lose gammon, lose
    backgammon. A squared net is a ReLU net that squares the values of each hidden layer but the
    last, and those of its pruning net's one hidden layer.
    """

    encoding: str
    activation: str
    layers: Weights
    pruner: Weights = field(default_factory=list)  # ranks one roll's plays, quickly
    about: dict[str, Any] = field(default_factory=dict)  # recipe, seed, games, measured strength
    # One linear layer on the last hidden one, which corrects the cube's efficiency.
    cube: Weights = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.encoding not in ENCODINGS:
            raise InputError(f"its encoding is not one of {', '.join(ENCODINGS)}")
        if self.activation == "sigmoid":
            _check(self.layers, ENCODINGS[self.encoding].inputs, outputs=4, depths=range(2))
        elif self.activation in DEEP_ACTIVATIONS:
            _check(self.layers, ENCODINGS[self.encoding].inputs, 5, range(1, MAX_HIDDEN_LAYERS + 1))
        else:
            raise InputError("its activation is not sigmoid, relu or squared")
        if self.pruner:
            _check(self.pruner, ENCODINGS[PRUNER_ENCODING].inputs, outputs=1, depths=range(1, 2))
        if self.cube:
            if self.activation == "sigmoid":
                raise InputError("a sigmoid net cannot have cube outputs")
            _check(self.cube, self.hidden[-1], CUBE_OUTPUTS, range(1))
            if _size(self.layers + self.cube) > MAX_WEIGHTS:
                raise InputError(f"a net has at most {MAX_WEIGHTS:,} weights")

    @property
    def hidden(self) -> list[int]:
        """The number of units in each hidden layer."""
        return [len(biases) for _, biases in self.layers[:-1]]

    def save(self, path: Path | str) -> None:
        """Write the net to a file in one step."""
        header = {"encoding": self.encoding, "activation": self.activation, "about": self.about}
        arrays = named_arrays("", self.layers) | named_arrays("pruner_", self.pruner)
        arrays |= named_arrays("cube_", self.cube)
        version = NET_VERSION if self.cube or self.activation == "squared" else 1
        write_archive(Path(path), "net", version, header, arrays)

    @classmethod
    def load(cls, path: Path | str) -> "Net":
        """Read a net file, refusing one that is damaged, foreign, too large or newer."""
        path = Path(path)
        header, arrays = read_archive(path, "net", NET_VERSION, _MAX_FILE_BYTES)
        try:
            return cls(
                str(header["encoding"]),
                str(header["activation"]),
                named_layers("", arrays),
                named_layers("pruner_", arrays),
                dict(header["about"]),
                named_layers("cube_", arrays),
            )
        except KeyError as error:
            raise damaged(path, f"{error} is missing") from None
        except (ValueError, TypeError) as error:
            raise damaged(path, str(error)) from None


def squared_layers(activation: str, depth: int) -> int:
    """Return how many of a net's `depth` hidden layers, from the first on, square their values."""
    return depth - 1 if activation == "squared" else 0


def named_arrays(prefix: str, layers: Weights) -> Arrays:
    """Return the layers' arrays under the names that they have in a file."""
    return {
        f"{prefix}{part}{index}": array
        for index, layer in enumerate(layers)
        for part, array in zip(("weights", "biases"), layer, strict=True)
    }


def named_layers(prefix: str, arrays: Arrays) -> Weights:
    """Return the layers that `named_arrays` stored with this prefix."""
    return [
        (
            arrays[f"{prefix}weights{index}"].astype(np.float32, casting="same_kind"),
            arrays[f"{prefix}biases{index}"].astype(np.float32, casting="same_kind"),
        )
        for index in takewhile(lambda index: f"{prefix}weights{index}" in arrays, count())
    ]


def _size(layers: Weights) -> int:
    """Return the number of weights, with room for padding."""
    return sum((len(weights) + 16) * (len(biases) + 16) for weights, biases in layers)


def _check(layers: Weights, inputs: int, outputs: int, depths: range) -> None:
    """Check everything that compiled code relies on, since that checks no bounds."""
    if len(layers) - 1 not in depths:
        raise InputError(f"a net of its kind has {depths[0]} to {depths[-1]} hidden layers")
    for weights, biases in layers:
        if biases.ndim != 1 or weights.shape != (inputs, len(biases)):
            raise InputError("its layers do not fit together")
        if not 1 <= len(biases) <= MAX_WIDTH:
            raise InputError(f"a layer has 1 to {MAX_WIDTH} units")
        if not all((np.abs(array) < _MAX_WEIGHT).all() for array in (weights, biases)):
            raise InputError("a weight is enormous or not a number")
        inputs = len(biases)
    if inputs != outputs:
        raise InputError(f"it has {inputs} outputs where {outputs} are needed")
    if _size(layers) > MAX_WEIGHTS:
        raise InputError(f"a net has at most {MAX_WEIGHTS:,} weights")
