"""Where the deep nets' games begin.

Some start in back games and primes, which self-play from the opening position reaches too seldom
for a net to learn them.
"""

import random

from tdg_engine.kernels.board import Boards, to_boards
from tdg_engine.learn.endgame_starts import back_game, containment, stragglers
from tdg_engine.rules import BAR, Position

_ENDGAMES = {back_game: 7, containment: 2, stragglers: 1}  # and how often each is chosen


def varied_starts(
    count: int, unusual_share: float, seed: int, endgame_share: float = 0.0
) -> Boards:
    """Return opening positions, with these shares of rearranged ones and of made-up endgames."""
    generator = random.Random(seed)

    def start() -> Position:
        drawn = generator.random()
        if drawn < unusual_share:
            return _rearranged_opening(generator)
        return (
            _made_up_endgame(generator)
            if drawn < unusual_share + endgame_share
            else Position.start()
        )

    return to_boards(start() for _ in range(count))


def _made_up_endgame(generator: random.Random) -> Position:
    (make,) = generator.choices(list(_ENDGAMES), list(_ENDGAMES.values()))
    mine, theirs = generator.sample(make(generator), 2)
    position = Position(tuple(mine), tuple(theirs))
    return _made_up_endgame(generator) if position.is_over else position


def _rearranged_opening(generator: random.Random) -> Position:
    sides = [list(Position.start().mine), list(Position.start().theirs)]
    for _ in range(generator.randint(1, 3)):
        generator.shuffle(sides)
        generator.choice([_hold_anchors, _build_prime, _scatter])(sides[0], sides[1], generator)
    return Position(tuple(sides[0]), tuple(sides[1]))


def _hold_anchors(side: list[int], other: list[int], generator: random.Random) -> None:
    _make_points(side, other, generator.sample(range(20, BAR), generator.randint(2, 3)), generator)


def _build_prime(side: list[int], other: list[int], generator: random.Random) -> None:
    front = generator.choice([2, 3, 3, 4, 4, 5, generator.randint(1, 16)])
    _make_points(side, other, list(range(front, front + generator.randint(4, 6))), generator)


def _scatter(side: list[int], other: list[int], generator: random.Random) -> None:
    """Move checkers anywhere, the bar and the tray included, as a weak player's game might."""
    for _ in range(generator.randint(1, 8)):
        _move_a_checker(side, other, generator.randint(1, BAR), [], generator)
    if generator.random() < 0.1:
        for _ in range(generator.randint(1, 12)):
            _move_a_checker(side, other, 0, [0], generator)


def _make_points(
    side: list[int], other: list[int], points: list[int], generator: random.Random
) -> None:
    for point in points:
        for _ in range(2 - side[point]):
            _move_a_checker(side, other, point, points, generator)


def _move_a_checker(
    side: list[int], other: list[int], target: int, kept: list[int], generator: random.Random
) -> None:
    """Move some checker to `target`, if that is free, leaving two on each point in `kept`."""
    spare = [max(count - 2, 0) if point in kept else count for point, count in enumerate(side)]
    spare[0] = 0
    is_free = target in (0, BAR) or not other[BAR - target]
    if is_free and sum(spare) > 1:
        side[generator.choices(range(BAR + 1), spare)[0]] -= 1
        side[target] += 1
