"""Positions for the tests of compiled code."""

import random

from hypothesis import strategies as st

from tdg_engine.rules import ALL_ROLLS, BAR, Position

rolls = st.sampled_from(ALL_ROLLS)


@st.composite
def positions(draw):
    """Any unfinished position, often with a side home, nearly home or on the bar."""
    sides = [{}, {}]
    for side, other in (sides, sides[::-1]):
        highest = draw(st.sampled_from([3, 6, 6, 8, 12, 24, BAR, BAR]))
        free = [point for point in range(1, highest + 1) if BAR - point not in other] or [BAR]
        for point in draw(st.lists(st.sampled_from(free), min_size=1, max_size=15)):
            side[point] = side.get(point, 0) + 1
    return Position.from_points(*sides)


def random_positions(count, seed):
    """From games of random plays."""
    chance, position, found = random.Random(seed), Position.start(), []
    while len(found) < count:
        plays = position.legal_plays(chance.choice(ALL_ROLLS))
        position = (chance.choice(plays).result if plays else position).flipped()
        if position.is_over:
            position = Position.start()
        found.append(position)
    return found
