"""Steps of minibatch training that numpy would take several passes over memory for."""

import numpy as np

from tdg_engine.kernels.compile import kernel
from tdg_engine.kernels.vectors import Array


@kernel
def rectify(sums: Array, leak: float) -> None:
    """Apply a leaky ReLU in place."""
    flat = sums.reshape(-1)
    slope = sums.dtype.type(leak)
    for index in range(len(flat)):
        flat[index] = max(flat[index], flat[index] * slope)


@kernel
def rectify_backwards(outputs: Array, gradients: Array, leak: float) -> None:
    """Pass gradients back through a leaky ReLU."""
    active, flat = outputs.reshape(-1), gradients.reshape(-1)
    slope = gradients.dtype.type(leak)
    for index in range(len(flat)):
        flat[index] = flat[index] if active[index] > 0 else flat[index] * slope


@kernel
def rectify_sparse(sums: Array, is_squared: bool) -> None:
    """Apply a ReLU in place, and square its values if asked to."""
    flat, zero = sums.reshape(-1), sums.dtype.type(0)
    for index in range(len(flat)):
        value = max(flat[index], zero)
        flat[index] = value * value if is_squared else value


@kernel
def rectify_sparse_backwards(
    outputs: Array, gradients: Array, penalties: Array, is_squared: bool
) -> None:
    """Pass gradients back through `rectify_sparse`, adding each active unit's penalty."""
    zero, one, two = gradients.dtype.type(0), gradients.dtype.type(1), gradients.dtype.type(2)
    for sample in range(len(outputs)):
        values, row = outputs[sample], gradients[sample]
        for unit in range(len(row)):
            slope = two * np.sqrt(values[unit]) if is_squared else one
            passed = row[unit] * slope + penalties[unit]
            row[unit] = passed if values[unit] > 0 else zero


@kernel
def adam_direction(
    gradient: Array, mean: Array, square: Array, keep: tuple[float, float], steps: int
) -> None:
    """Update Adam's two averages, and replace `gradient` by the direction of its step."""
    number = gradient.dtype.type
    gradients, means, squares = gradient.reshape(-1), mean.reshape(-1), square.reshape(-1)
    first, second = number(1 - keep[0]), number(1 - keep[1])
    scale = number(np.sqrt(1 - keep[1] ** steps) / (1 - keep[0] ** steps))
    # These also keep the averages of idle units from becoming denormal, which is very slow.
    tiny, floor = number(1e-25), number(1e-20)
    for index in range(len(gradients)):
        value = gradients[index]
        means[index] += (value + tiny - means[index]) * first
        squares[index] += (value * value + floor - squares[index]) * second
        gradients[index] = scale * means[index] / np.sqrt(squares[index])


@kernel
def gather_windows(samples: Array, starts: Array, runs: Array) -> None:
    """Copy from each sample the runs of inputs that begin at `starts`, for a convolution."""
    for sample in range(len(runs)):
        for run in range(len(starts)):
            source, target = samples[sample, starts[run] :], runs[sample, run]
            for place in range(len(target)):
                target[place] = source[place]


@kernel
def scatter_windows(runs: Array, starts: Array, samples: Array) -> None:
    """Add each run back to the place that `gather_windows` took it from."""
    for sample in range(len(runs)):
        for run in range(len(starts)):
            source, target = runs[sample, run], samples[sample, starts[run] :]
            for place in range(len(source)):
                target[place] += source[place]
