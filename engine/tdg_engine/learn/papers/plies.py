"""What looking ahead is worth to TD-Gammon 2.1."""

import numpy as np

from tdg_engine.agents.loading import load_agent, load_analyst
from tdg_engine.agents.ranking import Analyst
from tdg_engine.analysis.luck import total_luck
from tdg_engine.evaluate.strength import Estimate
from tdg_engine.learn.papers.games import play_game
from tdg_engine.learn.papers.lab import Advance, Findings, Lab, Row, bar_chart
from tdg_engine.rules import Record

_PAIRS_PER_BATCH = 10


def gain_from_plies(lab: Lab) -> Findings:
    pairs = lab.size(40, 600)

    def play(batch: tuple[int, range], advance: Advance) -> list[float]:
        ply, numbers = batch
        players = [load_agent(f"tdg21:ply={ply}"), load_agent(f"tdg21:ply={ply - 1}")]
        referee, gains = load_analyst("tdg40"), []
        for number in numbers:
            there, back = (
                _points_less_luck(play_game(seated, f"{lab.seed} {number}"), referee)
                for seated in (players, players[::-1])
            )
            gains.append((there - back) / 2)
            advance(2)
        return gains

    rows = []
    for ply, published in ((2, ""), (3, "+0.07 to +0.08")):
        starts = range(0, pairs, _PAIRS_PER_BATCH)
        batches = [(ply, range(pairs)[start : start + _PAIRS_PER_BATCH]) for start in starts]
        gains = np.concatenate(lab.run_all(f"{ply}-ply games", 2 * pairs, play, batches))
        rows.append(Row(f"{ply}-ply against {ply - 1}-ply", Estimate.of(gains), published))
    title = (
        f"tdg21 against itself, luck-adjusted points per game, {2 * pairs:,} cubeless games each"
    )
    return Findings(title, rows, bar_chart(rows, "points per game"))


def _points_less_luck(record: Record, referee: Analyst) -> float:
    """For seat 0."""
    won, lost = record.final().score
    return won - lost - total_luck(referee, record)
