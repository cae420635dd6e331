"""Swiss and knockout events, with scripted results."""

import pytest

from tdg_bots.tournament.schedule.batches import MAX_TIE_BREAKS
from tdg_bots.tournament.schedule.match_result import MatchResult
from tdg_bots.tournament.schedule.plan import Plan
from tdg_bots.tournament.scoring.tally import Tally


def played(plan, first_wins):
    """Play an event in which `first_wins(agents, match)` decides each match."""
    tally = Tally(plan)
    while not tally.is_finished:
        batch = tally.schedule.batch(tally.counted)
        wins = [int(first_wins(batch.agents, match)) for match in batch.matches]
        tally.add(batch.number, [MatchResult(won, won, 1 - won, 1, 0) for won in wins])
    return tally.results()


def later_agent_wins(agents, match):
    return agents[0] > agents[1]


def pairs_split(agents, match):
    return match % 2


def test_a_swiss_ranks_by_rounds_won_and_a_bye_is_a_win():
    results = played(Plan(tuple("abcde"), 4, format="swiss", rounds=5), later_agent_wins)
    assert [(row.agent, row.score) for row in results.standings] == list(
        zip("edcba", (5, 4, 3, 2, 1), strict=True)
    )
    assert sorted(one.bye for one in results.rounds) == list("abcde")
    assert results.played == results.planned == 40


def test_a_level_pairing_of_a_swiss_is_a_draw():
    results = played(Plan(tuple("abcd"), 2, format="swiss"), pairs_split)
    assert [row.score for row in results.standings] == [1] * 4


def test_a_rematch_gets_new_dice_and_the_cross_table_adds_both_up():
    plan = Plan(("a", "b"), 2, format="swiss", rounds=2)
    results = played(plan, later_agent_wins)
    assert [pairing.round for pairing in results.pairings] == [1, 2]
    assert plan.dice_seed(0, 0) != plan.dice_seed(1, 0)
    assert "4-0" in str(results)


def test_a_tied_knockout_pairing_plays_on_in_pairs():
    def is_tied_for_six_matches(agents, match):
        return match % 2 if match < 6 and agents == (0, 3) else later_agent_wins(agents, match)

    results = played(Plan(tuple("abcd"), 2, format="knockout"), is_tied_for_six_matches)
    assert [pairing.matches for pairing in results.pairings] == [8, 2, 2]
    assert [one.pairs for one in results.rounds] == [[["a", "d"], ["b", "c"]], [["c", "d"]]]
    assert results.standings[0].agent == "d"
    assert results.played == results.planned == 12


def test_a_tie_that_never_breaks_goes_to_the_better_seed():
    results = played(Plan(("a", "b"), 2, format="knockout"), pairs_split)
    assert results.played == 2 + 2 * MAX_TIE_BREAKS
    assert [(row.agent, row.score) for row in results.standings] == [("a", 1), ("b", 0)]


@pytest.mark.parametrize("matches", [3, 4])
def test_a_long_tie_break_stops_sharing_its_dice(matches):
    plan = Plan(("a", "b"), matches, format="knockout")
    seeds = [plan.dice_seed(0, match) for match in range(40)]
    assert seeds[4] == seeds[5]
    assert len(set(seeds)) == 12 + 16
