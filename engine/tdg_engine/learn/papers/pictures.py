"""Pictures of what single hidden units of TD-Gammon 0.0 respond to."""

from typing import Any

import numpy as np

from tdg_engine.agents.loading import load_net_agent
from tdg_engine.evaluate.encodings import ENCODINGS
from tdg_engine.evaluate.net import Floats
from tdg_engine.evaluate.strength import Estimate
from tdg_engine.kernels.board import to_boards
from tdg_engine.learn.encoder import Encoder
from tdg_engine.learn.layers import sigmoid
from tdg_engine.learn.papers.experiment import Advance, Conditions, Findings, Row
from tdg_engine.learn.papers.games import play_game
from tdg_engine.rules import BAR, Position, events
from tdg_engine.runtime.intervals import Z_95


def weight_pictures(conditions: Conditions) -> Findings:
    """Draw the weights of the two units whose activity best follows the race and an attack."""

    def one_position(game: int, advance: Advance) -> Position:
        """Take only one position from a game, so that the sample is independent."""
        agent = load_net_agent("tdg00")
        played = [
            event.play.result
            for moment in play_game([agent, agent], f"{conditions.seed} {game}").replay()
            for event in moment.events
            if isinstance(event, events.Moved)
        ]
        advance(1)
        return played[np.random.default_rng([conditions.seed, game]).integers(len(played))]

    games = conditions.size(200, 2000)
    positions = conditions.run_all("Games", games, one_position, range(games))
    weights, biases = load_net_agent("tdg00").net.layers[0]
    activity = sigmoid(Encoder("raw")(to_boards(positions))[:games] @ weights + biases)
    signals = {
        "race": [theirs - mine for mine, theirs in map(Position.pip_counts, positions)],
        "attack": [p.theirs[BAR] * sum(count > 1 for count in p.mine[1:7]) for p in positions],
    }
    rows, units = [], {}
    for name, signal in signals.items():
        with np.errstate(invalid="ignore"):  # a tiny sample may hold no attack
            fits = np.abs(np.nan_to_num(np.corrcoef(activity.T, signal)[-1, :-1]))
        unit, fit = int(fits.argmax()), float(fits.max())
        units[f"Unit {unit}: {name}"] = weights[:, unit]
        error = Z_95 * (1 - fit**2) / (games - 1) ** 0.5
        rows.append(Row(f"unit {unit} with the {name}", Estimate(fit, error), f"{name} detector"))

    def draw(figure: Any) -> None:
        for panels, (title, unit) in zip(figure.subplots(2, 2), units.items(), strict=True):
            sides = unit.reshape(2, ENCODINGS["raw"].per_side) / np.abs(unit).max()
            for axes, side, whose in zip(panels, sides, ("mover", "opponent"), strict=True):
                _draw_side(axes, side)
                axes.set_title(f"{title} ({whose})", fontsize=10)
        figure.supxlabel("each side's own points; area is size, blue positive, orange negative")

    title = f"tdg00's hidden units: correlation of their activity, {games:,} positions"
    return Findings(title, rows, draw, {name: unit.tolist() for name, unit in units.items()})


def _draw_side(axes: Any, weights: Floats) -> None:
    points, counts = np.divmod(np.arange(96), 4)
    colours = np.where(weights[:98] > 0, "tab:blue", "tab:orange")
    across, up = [*points + 1, 26, 28], [*counts + 1, 1, 1]
    axes.scatter(across, up, s=120 * np.abs(weights[:98]), c=colours, marker="s", linewidths=0)
    axes.set_xticks([1, 6, 12, 18, 24, 26, 28], ["1", "6", "12", "18", "24", "bar", "off"], size=8)
    axes.set_yticks([1, 2, 3, 4], ["1", "2", "3", "4+"])
    axes.set(ylim=(0.5, 4.5), ylabel="checkers")
