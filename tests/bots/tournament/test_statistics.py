import random

import pytest

from tdg_bots.tournament.schedule.match_result import MatchResult
from tdg_bots.tournament.schedule.plan import Plan
from tdg_bots.tournament.scoring.statistics import Ratio, share_error
from tdg_bots.tournament.scoring.tally import Tally


def simulated(plan, elos, shared_luck, chance):
    """With chance `shared_luck`, one throw settles both matches of a pair, in opposite ways."""
    tally = Tally(plan)
    for batch in map(tally.schedule.batch, range(tally.schedule.batch_count)):
        first, second = batch.agents
        expected = 1 / (1 + 10 ** ((elos[second] - elos[first]) / 400))
        throws = []
        for _ in batch.matches[::2]:
            throw = chance.random()
            throws += [throw, 1 - throw if chance.random() < shared_luck else chance.random()]
        wins = [int(throw < expected) for throw in throws]
        tally.add(batch.number, [MatchResult(won, won, 1 - won, 1, 0) for won in wins])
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


def tallied(plan, results):
    tally = Tally(plan)
    for number in range(tally.schedule.batch_count):
        tally.add(number, [results[match] for match in tally.schedule.batch(number).matches])
    return tally.results()


def test_four_matches_that_split_evenly_prove_little():
    results = tallied(
        Plan(("a", "b"), 4), [MatchResult(1, 5, 0, 5, 0), MatchResult(0, 0, 5, 5, 0)] * 2
    )
    (pairing,) = results.pairings
    assert pairing.win_rate == pairing.adjusted == 0.5
    assert 0.3 < pairing.win_rate_error <= 0.5
    assert 0.3 < pairing.adjusted_error <= 0.5
    assert pairing.ppg_error > 0.1


@pytest.mark.parametrize("won", [0, 1])
def test_a_luck_adjusted_share_stays_between_none_and_all(won):
    sign = -1 if won else 1
    matches = [MatchResult(won, won, 1 - won, 1, sign * luck) for luck in (9e4, 5e4, 8e4, 1e5)]
    results = tallied(Plan(("a", "b"), 4, 1), matches)
    assert results.pairings[0].adjusted == won
    assert 0.2 < results.pairings[0].adjusted_error <= 1
    assert [row.adjusted for row in results.standings] == [1, 0]


@pytest.mark.parametrize("matches", [1, 4, 10, 40])
@pytest.mark.parametrize("lead", [0, 150, 400])
def test_the_interval_of_a_share_covers_the_truth_in_small_samples(matches, lead):
    truth, chance = 1 / (1 + 10 ** (-lead / 400)), random.Random(3)
    covered = 0
    for _ in range(400):
        wins = Ratio()
        for first in range(0, matches, 2):
            pair = [chance.random() < truth for _ in range(min(2, matches - first))]
            wins.add(sum(pair), len(pair))
        covered += abs(wins.mean - truth) <= share_error(wins)
    assert covered >= 0.92 * 400


def test_agents_that_no_match_connects_have_wide_intervals():
    results = simulated(
        Plan(tuple("abcde"), 200, format="swiss", rounds=1), [0] * 5, 0, random.Random(1)
    )
    assert all(row.elo_error > 400 for row in results.standings)
