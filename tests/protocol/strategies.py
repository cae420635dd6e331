"""Hypothesis strategies for everything that goes on the wire."""

import random
from dataclasses import fields
from itertools import pairwise
from string import ascii_letters

from hypothesis import strategies as st

from tdg_engine.rules import BAR, OFF, Match, Phase, Record, Roll, Rules, SeededDice, actions
from tdg_protocol import Clock, Terms

names = st.text(ascii_letters + "_", min_size=1, max_size=20).filter(
    lambda name: name.lower() != "you"
)
words = st.text(ascii_letters + "0123456789.:@/_", min_size=1, max_size=20)
texts = st.lists(
    st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=8)
    | st.sampled_from(["**", "login:", ">", "board:", "bot", "6", "rolls 1 and 2."]),
    min_size=1,
    max_size=5,
).map(" ".join)
numbers = st.integers(1, 9998)
points = st.integers(1, 24)
hops = st.lists(
    st.tuples(points | st.just(BAR), points | st.just(OFF)), min_size=1, max_size=4
).map(tuple)
rolls = st.builds(Roll, st.integers(1, 6), st.integers(1, 6))
seconds = st.integers(0, 10**6).map(lambda tenths: tenths / 10)
terms = st.builds(
    Terms,
    st.integers(0, 99),
    st.booleans(),
    st.none() | st.builds(Clock, seconds, seconds),
    st.integers(0, 9),
    st.booleans(),
    st.booleans(),
    st.just("") | words,
    st.booleans(),
    st.sampled_from(["", "XGID=-b----E-C---eE---c-e----B-:0:0:1:00:0:0:0:0:10"]),
    st.integers(0, 1),
)


def random_record(seed, length, size):
    """Legal play, with more cube action and resigning than any player's."""
    chance, dice = random.Random(seed), SeededDice(seed)
    rules = Rules(length, crawford=chance.random() < 0.7, redoubles=0 if length else seed % 3)
    match = start = Match.start(rules)
    played = []
    while len(played) < size and match.phase is not Phase.OVER:
        played.append(_random_action(match, chance, dice))
        match, _ = match.apply(played[-1])
    return Record(("alice", "bob"), start, tuple(played))


def _random_action(match, chance, dice):
    seat = match.to_act
    if seat is None:
        return actions.OpeningRoll(dice.roll())
    if match.resignation or match.phase is Phase.DOUBLED:
        answers = [actions.Accept, actions.Reject]
        if match.may_redouble:
            answers.append(actions.Redouble)
        return chance.choice(answers)(seat)
    if chance.random() < 0.02:
        return actions.Resign(seat, 1)
    if match.phase is Phase.ROLLING:
        doubles = match.may_double and chance.random() < 0.15
        return actions.Double(seat) if doubles else actions.Throw(seat, dice.roll())
    plays = match.position.legal_plays(match.roll.sorted())
    steps = chance.choice(plays).steps if plays else ()
    return actions.Move(seat, tuple(step[:2] for step in steps))


records = st.builds(
    random_record, st.integers(0, 10**6), st.sampled_from([0, 1, 2, 3, 7]), st.integers(0, 60)
)


def instances(kind, by_name, by_type, **fixed):
    """Of a dataclass, with each field drawn by its name, or else by its type."""
    parts = {
        field.name: st.just(fixed[field.name])
        if field.name in fixed
        else by_name[field.name]
        if field.name in by_name
        else by_type[field.type]
        for field in fields(kind)
    }
    return st.builds(kind, **parts)


def pieces(data, cuts):
    edges = [0, *sorted(cut % (len(data) + 1) for cut in cuts), len(data)]
    return [data[start:end] for start, end in pairwise(edges)]


cuts = st.lists(st.integers(0, 10**6), max_size=30)
