"""Widening a trained ReLU net without changing what it computes."""

import numpy as np

from tdg_engine.evaluate.net import Floats, Weights, squared_layers
from tdg_engine.runtime.errors import InputError

_IDLE_SHARE = 0.001  # a unit that is active on fewer boards than this is put to new use


def grown(
    layers: Weights,
    activation: str,
    hidden: tuple[int, ...],
    inputs: Floats,
    generator: np.random.Generator,
) -> Weights:
    """Return `layers` widened to `hidden` units, given a sample of their `inputs`.

    Idle units are dropped, and the most important are split in two. The halves share their
    outgoing weights unevenly, so that they soon learn different things.
    """
    widths = [len(biases) for _, biases in layers[:-1]]
    if len(hidden) != len(widths) or min(np.subtract(hidden, widths)) < 0:
        sizes = ",".join(map(str, widths))
        raise InputError(f"this recipe grows a net of {sizes} units; no layer can go or shrink")
    layers = list(layers)
    for index, units in enumerate(hidden):
        (weights, biases), (outgoing, next_biases) = layers[index : index + 2]
        activity = np.maximum(inputs @ weights + biases, 0)
        if index < squared_layers(activation, len(hidden)):
            activity **= 2
        active = (activity > 0).mean(axis=0)
        kept = np.flatnonzero(active >= _IDLE_SHARE)
        importance = activity.std(axis=0) * np.linalg.norm(outgoing, axis=1)
        importance *= (1 - active) ** 8  # a twin of a unit that is often active would slow play
        sources, rows = list(kept), list(outgoing[kept])
        shares = list(importance[kept])
        while len(sources) < units:
            split = int(np.argmax(shares))
            part = rows[split] * generator.normal(0.5, 0.5, len(next_biases)).astype(np.float32)
            rows[split], shares[split] = rows[split] - part, shares[split] / 2
            sources.append(sources[split])
            rows.append(part)
            shares.append(shares[split])
        layers[index] = np.ascontiguousarray(weights[:, sources]), biases[sources]
        layers[index + 1] = np.array(rows), next_biases
        inputs = activity[:, sources]
    return layers
