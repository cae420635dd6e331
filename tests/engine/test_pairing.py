import random
from collections import Counter
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tdg_engine.pairing import (
    BOTH_LOST,
    DRAWN,
    FIRST_WON,
    SECOND_WON,
    Round,
    next_round,
    round_count,
    standings,
)
from tdg_engine.runtime.graph_matching import largest_matching

SEEDS = st.integers(0, 10**6)
DECISIVE = (FIRST_WON, SECOND_WON)


def field(size):
    return [f"p{seed}" for seed in range(1, size + 1)]


def play(format, names, seed, rounds=None, outcomes=DECISIVE, withdrawal_chance=0):
    """Yield each round with random scores, the rounds before it, and who had withdrawn."""
    chance, played, withdrawn = random.Random(seed), [], set()
    while paired := next_round(format, names, played, withdrawn, rounds):
        scored = paired.with_scores(chance.choice(outcomes) for _ in paired.pairs)
        yield scored, list(played), set(withdrawn)
        played.append(scored)
        withdrawn |= {name for name in names if chance.random() < withdrawal_chance}


def rounds_of(*arguments, **options):
    return [scored for scored, _, _ in play(*arguments, **options)]


def meetings(rounds):
    return [pair for played in rounds for pair in played.pairs]


def most_pairs(names, allowed):
    """Find the size of a largest matching by trying everything."""
    if not names:
        return 0
    first, *rest = names
    sizes = [
        1 + most_pairs([name for name in rest if name != other], allowed)
        for other in rest
        if (first, other) in allowed
    ]
    return max([most_pairs(rest, allowed), *sizes])


@given(st.integers(0, 10), st.floats(0.1, 0.6), SEEDS)
@settings(max_examples=300)
def test_the_largest_matching_is_that_of_an_exhaustive_search(size, density, seed):
    chance, names = random.Random(seed), field(size)
    edges = {pair for pair in combinations(names, 2) if chance.random() < density}
    neighbours = {
        name: {a if b == name else b for a, b in edges if name in (a, b)} for name in names
    }
    assert largest_matching(names, neighbours) == most_pairs(names, edges)


@pytest.mark.parametrize("size", range(2, 12))
def test_in_a_round_robin_everyone_meets_everyone_once(size):
    rounds = rounds_of("round-robin", field(size), 1)
    assert sorted(meetings(rounds)) == sorted(combinations(field(size), 2))
    assert len(rounds) == round_count("round-robin", size)
    assert {played.bye for played in rounds} == (set(field(size)) if size % 2 else {None})


@given(st.sampled_from(["round-robin", "swiss"]), st.integers(2, 13), SEEDS)
def test_each_round_holds_everyone_once_and_nobody_who_withdrew(format, size, seed):
    for played, _, withdrawn in play(format, field(size), seed, 6, withdrawal_chance=0.1):
        named = [name for pair in played.pairs for name in pair] + [played.bye, *played.walkovers]
        assert sorted(filter(None, named)) == sorted(set(field(size)) - withdrawn)


@given(st.integers(2, 8), SEEDS)
@settings(max_examples=50)
def test_a_swiss_has_the_fewest_rematches_and_shares_out_its_byes(size, seed):
    outcomes = (*DECISIVE, DRAWN, BOTH_LOST)
    for played, before, withdrawn in play("swiss", field(size), seed, size + 2, outcomes, 0.04):
        active = [name for name in field(size) if name not in withdrawn]
        byes = Counter(past.bye for past in before)
        due = [name for name in active if byes[name] == min(byes[other] for other in active)]
        choices = due if len(active) % 2 else [None]
        assert played.bye in choices
        unmet = set(combinations(active, 2)) - set(meetings(before))
        most = max(most_pairs([name for name in active if name != bye], unmet) for bye in choices)
        assert len(unmet & set(played.pairs)) == most


@given(st.integers(3, 10), SEEDS)
@settings(max_examples=30)
def test_a_small_swiss_looks_ahead_to_avoid_rematches(size, seed):
    pairs = meetings(rounds_of("swiss", field(size), seed, round_count("round-robin", size)))
    assert len(set(pairs)) == len(pairs)


def test_a_swiss_pairs_winners_with_winners_and_a_bye_counts_as_a_win():
    first = next_round("swiss", field(7))
    assert first == Round((("p1", "p6"), ("p2", "p5"), ("p3", "p4")), "p7")
    played = [first.with_scores([FIRST_WON, SECOND_WON, FIRST_WON])]
    assert [place.score for place in standings(field(7), played)] == [1, 1, 1, 1, 0, 0, 0]
    assert next_round("swiss", field(7), played).pairs[:2] == (("p1", "p7"), ("p3", "p5"))


def test_a_large_swiss_has_no_rematch():
    pairs = meetings(rounds_of("swiss", field(63), 1, 12))
    assert len(set(pairs)) == 12 * 31


@given(st.integers(2, 40), SEEDS)
def test_a_knockout_leaves_one_unbeaten_entrant_at_the_top(size, seed):
    rounds, alive, byes = rounds_of("knockout", field(size), seed), set(field(size)), Counter()
    for played in rounds:
        assert set(played.points()) == alive
        if played.bye:
            assert byes[played.bye] == min(byes[name] for name in alive)
            byes[played.bye] += 1
        alive = {name for name, points in played.points().items() if points}
    assert alive == {standings(field(size), rounds)[0].name}
    assert len(rounds) == round_count("knockout", size)


def test_a_knockout_drops_absentees_and_the_withdrawn():
    first = next_round("knockout", field(8)).with_scores([BOTH_LOST, *[FIRST_WON] * 3])
    assert next_round("knockout", field(8), [first], {"p3"}) == Round((("p2", "p4"),))


def test_a_knockout_cannot_go_on_from_a_draw():
    with pytest.raises(ValueError, match="must play on"):
        next_round("knockout", field(2), [Round((("p1", "p2"),), scores=(DRAWN,))])
