"""Saving a matplotlib figure, which needs the `plots` extra."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from tdg_engine.runtime.atomic import replacing
from tdg_engine.runtime.extras import require_extra

Draw = Callable[[Any], None]  # is given a matplotlib figure


def save_figure(path: Path, inches: tuple[float, float], draw: Draw) -> None:
    """Write a PNG of what `draw` puts on a new figure. Raises `InputError` without matplotlib."""
    figures = require_extra("matplotlib.figure", "plots", "a plot")
    figure = figures.Figure(figsize=inches, layout="constrained")
    draw(figure)
    with replacing(path) as draft:
        figure.savefig(draft, dpi=110, format="png")
