"""Changing a recipe's settings, with a clear message for a value that training could not use."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from tdg_engine.evaluate.encodings import ENCODINGS
from tdg_engine.evaluate.net import DEEP_ACTIVATIONS
from tdg_engine.kernels.forward import MAX_HIDDEN_LAYERS, MAX_WIDTH
from tdg_engine.learn.recipes import DeepRecipe, Recipe
from tdg_engine.runtime.errors import InputError, advice, quoted
from tdg_engine.runtime.settings import read_table

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

MAX_SEED = 2**31
MAX_WORKERS = 256

_Recipe = TypeVar("_Recipe", bound="DataclassInstance")


def varied(recipe: _Recipe, changes: Mapping[str, Any]) -> _Recipe:
    """Return a copy of `recipe` with some changes, checking their names, types and ranges."""
    plain = {key: _plain(value) for key, value in {**asdict(recipe), **changes}.items()}
    return read_table(type(recipe), plain, Path())


def _plain(value: object) -> object:
    """Turn tuples and arrays into lists, and numpy's numbers into Python's."""
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def check_count(name: str, value: object, least: int, most: int) -> int:
    """Return `value` as an int, refusing one that is not a whole number within these bounds."""
    value = _plain(value)
    if not isinstance(value, int) or not least <= value <= most:
        raise InputError(f"{name} must be a whole number from {least:,} to {most:,}, not {value!r}")
    return value


def check_design(recipe: Recipe) -> None:
    """Refuse a recipe whose net could not be built, or would not learn."""
    if recipe.encoding not in ENCODINGS:
        remedy = advice(recipe.encoding, ENCODINGS)
        raise InputError(f"there is no encoding {quoted(recipe.encoding)}; {remedy}")
    if recipe.rate == 0:
        raise InputError("rate must be above 0")
    if isinstance(recipe, DeepRecipe):
        if recipe.activation not in DEEP_ACTIVATIONS:
            remedy = advice(recipe.activation, DEEP_ACTIVATIONS)
            raise InputError(f"a deep net has no activation {quoted(recipe.activation)}; {remedy}")
        check_count("the number of hidden layers", len(recipe.hidden), 1, MAX_HIDDEN_LAYERS)
        for units in (*recipe.hidden, recipe.pruner):
            check_count("the size of a deep net's layer", units, 1, MAX_WIDTH)
    else:
        check_count("hidden", recipe.hidden, 0, MAX_WIDTH)
