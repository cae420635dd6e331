from tdg_engine.kernels.board import to_position
from tdg_engine.learn.starts import varied_starts
from tdg_engine.rules import Position


def test_unusual_starts_are_possible_unfinished_positions():
    starts = {to_position(board) for board in varied_starts(500, 1.0, seed=1)}
    assert len(starts) > 450
    for start in starts:
        assert Position.from_counts(start.mine[1:], start.theirs[1:]) == start
        assert not start.is_over
