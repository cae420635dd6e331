"""What looking ahead is worth to TD-Gammon 2.1."""

import numpy as np

from tdg_engine.agents.agent import Agent
from tdg_engine.agents.loading import load_agent, load_analyst
from tdg_engine.agents.ranking import Analyst
from tdg_engine.analysis.luck import total_luck
from tdg_engine.evaluate.strength import Estimate
from tdg_engine.learn.papers.charts import estimates_chart
from tdg_engine.learn.papers.experiment import REFERENCE_NET, Advance, Conditions, Findings, Row
from tdg_engine.learn.papers.games import play_game
from tdg_engine.rules import Record

_PAIRS_PER_BATCH = 10
_PUBLISHED = {2: ("", None), 3: ("+0.07 to +0.08", Estimate(0.075, 0.005))}


def gain_from_plies(conditions: Conditions) -> Findings:
    """Play tdg21 against itself looking one ply less far, with each game's dice used twice."""
    pairs = conditions.size(40, 600)

    def play(batch: tuple[int, range], advance: Advance) -> list[float]:
        ply, numbers = batch
        players = [load_agent(f"tdg21:ply={ply}"), load_agent(f"tdg21:ply={ply - 1}")]
        referee, gains = load_analyst(REFERENCE_NET), []
        for number in numbers:
            gains.append(gain_in_a_pair(players, referee, f"{conditions.seed} {number}"))
            advance(2)
        return gains

    rows = []
    for ply, (text, value) in _PUBLISHED.items():
        starts = range(0, pairs, _PAIRS_PER_BATCH)
        batches = [(ply, range(pairs)[start : start + _PAIRS_PER_BATCH]) for start in starts]
        gains = np.concatenate(conditions.run_all(f"{ply}-ply games", 2 * pairs, play, batches))
        rows.append(Row(f"{ply}-ply against {ply - 1}-ply", Estimate.of(gains), text, value))
    title = (
        f"tdg21 against itself, luck-adjusted points per game, {2 * pairs:,} cubeless games each"
    )
    return Findings(title, rows, estimates_chart(rows, "points per game"))


def gain_in_a_pair(players: list[Agent], referee: Analyst, seed: str) -> float:
    """Return the first player's luck-adjusted points per game, in a game from each seat."""
    as_first = _points_less_luck(play_game(players, seed), referee)
    as_second = -_points_less_luck(play_game(players[::-1], seed), referee)
    return (as_first + as_second) / 2


def _points_less_luck(record: Record, referee: Analyst) -> float:
    """Return the points that seat 0 won, less what it owed to the dice."""
    won, lost = record.final().score
    return won - lost - total_luck(referee, record)
