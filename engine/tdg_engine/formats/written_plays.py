"""Finding the play that a file's hops mean, or where an illegal one left the checkers."""

from tdg_engine.formats.transcript import Turn
from tdg_engine.rules import BAR, OFF, IllegalPlayError, Play, Position, Step
from tdg_engine.rules.plays import after_step


def legal_play(position: Position, turn: Turn, reply: Turn | None = None) -> Play | None:
    """Return the legal play that a turn means, or None if there is none."""
    play = _play_of_hops(position, turn, reply)
    if turn.result is None or (play and play.result == turn.result):
        return play
    return next((one for one in position.legal_plays(turn.roll) if one.result == turn.result), None)


def _play_of_hops(position: Position, turn: Turn, reply: Turn | None) -> Play | None:
    """Where a merged hop may have hit on its way, the stars decide, and then the `reply`."""
    try:
        return position.play_from_steps(turn.roll, turn.hops)
    except IllegalPlayError:
        plays = position.matching_plays(turn.roll, turn.hops)
    stars = len({hop.target for hop in turn.hops if hop.hit})

    def doubt(play: Play) -> tuple[bool, bool]:
        strands_reply = reply is not None and not legal_play(play.result.flipped(), reply)
        return strands_reply, play.result.theirs[BAR] - position.theirs[BAR] < stars

    return min(plays, key=doubt) if len(plays) > 1 else next(iter(plays), None)


def as_made(position: Position, hops: list[Step]) -> Position:
    """Return the position after illegal hops, but for any from an empty point or onto a block."""
    for source, target, _ in sorted(hops, reverse=True):
        defenders = position.theirs[BAR - target] if OFF < target < BAR else 0
        if source != OFF and position.mine[source] and defenders < 2:
            position = after_step(position, Step(source, target, defenders == 1))
    return position
