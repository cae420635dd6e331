"""Toguz-Kumalak, a game of sowing stones round two rows of nine holes.

A state is 18 holes, two stores, two tuzdyks and a count of turns; the mover's side is first.
A tuzdyk is a hole on the other side whose stones all go to the player who claimed it. It is kept as
that hole's number, 1 to 9, or 0 for none.
"""

from tdg_engine.kernels.compile import inner
from tdg_engine.kernels.vectors import Array
from tdg_engine.probs.results import DRAW, LOSS, ONGOING, WIN

HOLES = 9
STORE, TUZDYK, TURNS = 18, 20, 22
START = (9,) * 18 + (0,) * 5
MAX_TURNS = 400  # the rules have no end for a game that repeats; the fuller store then wins
PER_HOLE = 28
INPUTS = 2 * HOLES * PER_HOLE + 8

_HALF = 81


@inner
def mark_legal(state: Array, legal: Array) -> None:
    """Set `legal` for each of the mover's holes that has stones."""
    for hole in range(HOLES):
        legal[hole] = state[hole] > 0


@inner
def play(state: Array, hole: int, after: Array) -> int:
    """Sow a hole's stones, write the next state to `after`, and return the mover's result."""
    # `after` is the opponent's view from the start, in which our holes are 9 to 17.
    for place in range(2 * HOLES):
        after[(place + HOLES) % 18] = state[place]
    mine, theirs = state[STORE], state[STORE + 1]
    my_tuzdyk, their_tuzdyk = state[TUZDYK], state[TUZDYK + 1]
    last, sown = hole + HOLES, max(state[hole] - 1, 1)
    after[last] -= sown
    for _ in range(sown):
        last = (last + 1) % 18
        after[last] += 1
    if last < HOLES and last + 1 != my_tuzdyk:
        if after[last] % 2 == 0:
            mine, after[last] = mine + after[last], 0
        elif after[last] == 3 and not my_tuzdyk and last + 1 not in (HOLES, their_tuzdyk):
            my_tuzdyk = last + 1
    if my_tuzdyk:
        mine, after[my_tuzdyk - 1] = mine + after[my_tuzdyk - 1], 0
    if their_tuzdyk:
        theirs, after[HOLES + their_tuzdyk - 1] = theirs + after[HOLES + their_tuzdyk - 1], 0
    left = 0
    for place in range(HOLES):
        left += after[place]
    if not left:
        mine = 2 * _HALF - theirs
    after[STORE], after[STORE + 1] = theirs, mine
    after[TUZDYK], after[TUZDYK + 1], after[TURNS] = their_tuzdyk, my_tuzdyk, state[TURNS] + 1
    if left and max(mine, theirs) <= _HALF and after[TURNS] < MAX_TURNS:
        return ONGOING
    return WIN if mine > theirs else LOSS if mine < theirs else DRAW


@inner
def encode(state: Array, inputs: Array) -> None:
    """Give each hole a unit for each count to 24, its parity, its count, and if it is a tuzdyk."""
    for place in range(INPUTS):
        inputs[place] = 0
    for hole in range(2 * HOLES):
        count, at = state[hole], hole * PER_HOLE
        inputs[at + min(count, 24)] = 1
        inputs[at + 25], inputs[at + 26] = count % 2, count / 16
        tuzdyk = state[TUZDYK + 1] if hole < HOLES else state[TUZDYK]
        inputs[at + 27] = tuzdyk == hole % HOLES + 1
    inputs[INPUTS - 3], inputs[INPUTS - 2] = state[STORE] / 40, state[STORE + 1] / 40
    inputs[INPUTS - 1] = (state[STORE] - state[STORE + 1]) / 10
