import random

import pytest

from tdg_bots.tournament.schedule.plan import MatchResult, Plan
from tdg_bots.tournament.scoring.tally import Tally


def simulated(plan, elos, shared_luck, chance):
    """With chance `shared_luck`, one throw settles both matches of a pair, in opposite ways."""
    tally = Tally(plan)
    for batch in plan.batches():
        first, second = plan.pairings[batch.pairing]
        expected = 1 / (1 + 10 ** ((elos[second] - elos[first]) / 400))
        throws = []
        for _ in batch.matches[::2]:
            throw = chance.random()
            throws += [throw, 1 - throw if chance.random() < shared_luck else chance.random()]
        wins = [int(throw < expected) for throw in throws]
        tally.add(batch.number, [MatchResult(won, won, 1 - won) for won in wins])
        if tally.is_finished:
            break
    return tally.results()


@pytest.mark.parametrize(("matches", "shared_luck"), [(20, 0), (100, 0), (100, 0.6)])
def test_elo_intervals_cover_the_truth_95_times_in_100(matches, shared_luck):
    elos, chance = {"a": 100, "b": 0, "c": -100}, random.Random(1)
    plan = Plan(tuple(elos), matches)
    covered = [
        abs(row.elo - elos[row.agent]) <= row.elo_error
        for _ in range(300)
        for row in simulated(plan, list(elos.values()), shared_luck, chance).standings
    ]
    assert 0.93 <= sum(covered) / len(covered) <= 0.975


def test_a_clean_sweep_has_a_finite_rating_and_an_error_bar():
    results = simulated(Plan(("a", "b"), 20), [9000, 0], 0, random.Random(1))
    assert results.pairings[0].wins == 20
    assert 100 < results.standings[0].elo < 1000
    assert 0 < results.standings[0].elo_error < 1000
    assert results.pairings[0].win_rate_error > 0


@pytest.mark.parametrize(("lead", "right"), [(0, "elo0"), (80, "elo1")])
def test_sprt_errs_about_once_in_twenty(lead, right):
    plan, chance = Plan(("a", "b"), 4000, sprt=(0, 80)), random.Random(2)
    verdicts = [simulated(plan, [lead, 0], 0.3, chance).sprt.accepted for _ in range(300)]
    assert verdicts.count(right) / len(verdicts) >= 0.93
