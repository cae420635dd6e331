"""The moments of a game in words. Each play is in standard notation, in its mover's numbers."""

from collections.abc import Sequence
from typing import NamedTuple

from tdg_engine.rules import Match, Moment, Roll, actions, events
from tdg_engine.rules.events import Ending
from tdg_protocol import YOU
from tdg_tui.model.history import game_won
from tdg_tui.model.wording import dice_text, points_text

Names = tuple[str, str]  # by seat; the player at this client is YOU

LEVEL_NAMES = {1: "a single game", 2: "a gammon", 3: "a backgammon"}


class ListedMove(NamedTuple):
    """One entry of the move list: a roll with its play, or a word for a cube action."""

    seat: int
    roll: Roll | None
    text: str


def listed_moves(moments: Sequence[Moment]) -> list[ListedMove]:
    """Return the entries of a game's move list. A roll still to be played has no text yet."""
    moves = []
    for moment in moments:
        match moment.events[0]:
            case events.Moved(seat, play):
                moves.append(ListedMove(seat, moment.before.roll, str(play) or "cannot move"))
            case events.Doubled(seat, value, instant):
                moves.append(ListedMove(seat, None, f"{_offer(moment, instant)}s to {value}"))
            case events.Took(seat):
                moves.append(ListedMove(seat, None, "takes"))
            case events.GameWon(seat, _, Ending.DROPPED):
                moves.append(ListedMove(1 - seat, None, "passes"))
            case events.GameWon(seat, _, Ending.RESIGNED):
                moves.append(ListedMove(1 - seat, None, "resigns"))
        if won := game_won(moment):
            moves.append(ListedMove(won.seat, None, f"wins {points_text(won.points)}"))
    if moments and (last := moments[-1].after).roll:
        moves.append(ListedMove(last.turn, last.roll, ""))
    return moves


def sentence(moment: Moment, names: Names) -> str:
    """Return what a player did at one moment, such as `bob plays 3-1: 8/5 6/5.`"""
    roll = moment.before.roll
    match moment.events[0]:
        case events.Opened(seat, roll):
            return f"{does(names[seat], 'win')} the opening roll, {roll.high} to {roll.low}."
        case events.Rolled(seat, roll):
            return f"{does(names[seat], 'roll')} {dice_text(roll)}."
        case events.Moved(seat, play) if roll and play.steps:
            return f"{does(names[seat], 'play')} {dice_text(roll)}: {play}."
        case events.Moved(seat) if roll:
            return f"{does(names[seat], 'roll')} {dice_text(roll)} and cannot move."
        case events.Doubled(seat, value, instant):
            return f"{does(names[seat], _offer(moment, instant))} to {value}."
        case events.Took(seat, value):
            return f"{does(names[seat], 'take')}, and the cube is on {value}."
        case events.ResignationOffered(seat, points):
            return f"{does(names[seat], 'offer')} to resign for {points_text(points)}."
        case events.ResignationRejected(seat):
            return f"{does(names[seat], 'refuse')} the resignation."
    return how_won(moment, names)


def how_won(moment: Moment, names: Names) -> str:
    """Return how a game ended at its last moment, with the cube as it stood."""
    if not (won := game_won(moment)):
        return ""
    before, winner, loser = moment.before, names[won.seat], names[1 - won.seat]
    points = points_text(won.points)
    if won.ending is Ending.DROPPED:
        offer = "the beaver" if before.redoubled else "the double"
        return f"{does(loser, 'pass')} {offer} to {2 * before.cube}: {points}."
    if won.ending is Ending.RESIGNED and before.resignation:
        level = before.resignation.level
        return f"{does(loser, 'resign')} {_stakes(level, before)}: {points}."
    if isinstance(moment.action, actions.Forfeit):
        return f"{does(loser, 'concede')}."
    level = moment.after.position.win_level() or 1
    return f"{does(winner, 'win')} {_stakes(level, before)}: {points}."


def does(name: str, verb: str) -> str:
    """Return a name with its verb, as in `You pass` and `bob passes`."""
    if name == YOU:
        return f"{name} {verb}"
    return f"{name} {verb}es" if verb.endswith("s") else f"{name} {verb}s"


def _offer(moment: Moment, is_instant: bool) -> str:
    if not is_instant:
        return "double"
    return "raccoon" if moment.before.redoubled else "beaver"


def _stakes(level: int, match: Match) -> str:
    if match.points_for(level) < level * match.cube:
        return f"{LEVEL_NAMES[level]}, single by the Jacoby rule"
    if match.cube == 1:
        return LEVEL_NAMES[level]
    return f"{LEVEL_NAMES[level]} with the cube on {match.cube}"
