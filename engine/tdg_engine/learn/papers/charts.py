"""The plots that several experiments share. Each shows the published values beside ours."""

from collections.abc import Mapping, Sequence
from typing import Any

from tdg_engine.evaluate.strength import Estimate
from tdg_engine.learn.figures import Draw
from tdg_engine.learn.history import CurvePoint
from tdg_engine.learn.papers.experiment import Row

_PUBLISHED = {"marker": "*", "markersize": 14, "linestyle": "", "markeredgecolor": "black"}


def estimates_chart(rows: Sequence[Row], unit: str, even: float = 0) -> Draw:
    """Return a plot with a line for each row: our estimate, and under it the published value.

    A grey line marks `even`, the value at which neither side is ahead.
    """

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        for line, row in enumerate(rows):
            assert isinstance(row.ours, Estimate)
            mean, error = row.ours
            axes.errorbar(mean, line, xerr=error, fmt="oC0", capsize=4, label="ours, 95% interval")
            if row.published_value:
                mean, error = row.published_value
                style = {"color": "C1", "capsize": 4, "label": "published", **_PUBLISHED}
                axes.errorbar(mean, line + 0.15, xerr=error or None, **style)
        axes.axvline(even, color="grey", linewidth=0.7)
        axes.set_yticks(range(len(rows)), [row.label for row in rows])
        axes.set(xlabel=unit, ylim=(len(rows) - 0.4, -0.6))
        axes.grid(axis="x", alpha=0.3)
        handles, labels = axes.get_legend_handles_labels()
        one_of_each = dict(zip(labels, handles, strict=True))
        axes.legend(one_of_each.values(), one_of_each)

    return draw


def curves_chart(
    curves: Mapping[str, Sequence[CurvePoint]], published: Mapping[str, CurvePoint]
) -> Draw:
    """Return a plot of learning curves, with a star where the paper reports one's final score."""

    def draw(figure: Any) -> None:
        axes = figure.subplots()
        for number, (label, curve) in enumerate(curves.items()):
            colour = f"C{number}"
            axes.errorbar(*zip(*curve, strict=True), fmt=f".-{colour}", capsize=2, label=label)
            if point := published.get(label):
                axes.plot(point.games, point.ppg, color=colour, zorder=3, **_PUBLISHED)
        if published:
            axes.plot([], [], color="white", label="published, at the paper's games", **_PUBLISHED)
            axes.set_xscale("log")
        axes.set(xlabel="training games", ylabel="points per game against Pubeval")
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.grid(alpha=0.3)
        axes.legend()

    return draw
