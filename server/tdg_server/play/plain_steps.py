"""A short way through the commonest steps: a roll or a play between two plain FIBS programs.

It gives the same match, stored text and bytes as `steps.take_step` and the `Narrator` would, with
fewer objects on the way. A test holds it to that. Any other step takes the long way.
"""

from msgspec import Struct

from tdg_engine.rules import Match, actions, events
from tdg_engine.rules.actions import Action
from tdg_protocol.fibs.board import checkers_to_move
from tdg_protocol.fibs.records import write_action
from tdg_protocol.fibs.turn_lines import ROLL_OR_DOUBLE, TurnLines
from tdg_server.play.live_match import LiveMatch
from tdg_server.play.steps import ChosenBy, Progress, Transition
from tdg_server.store.matches import ACTION_END


class PlainStep(Struct, frozen=True):
    """A roll, a play, or a play and the server's roll for the opponent, ready to be committed."""

    action: Action
    progress: Progress
    text: str  # its actions, as they are stored
    for_actor: bytes
    for_opponent: bytes

    def transitions(self, before: Match) -> list[Transition]:
        """Return the step as `take_step` gives it, from the match in which it was taken."""
        first = Transition(before, self.action, *before.apply(self.action), ChosenBy.PLAYER)
        match = self.progress.match
        if first.after.roll or not match.roll:
            return [first]
        throw = actions.Throw(match.turn, match.roll)
        return [first, Transition(first.after, throw, *first.after.apply(throw), ChosenBy.FORCED)]


def plain_step(live: LiveMatch, action: Action) -> PlainStep | None:
    """Return what follows from a player's action, or None if that is not a plain step.

    It changes nothing but `live.turn_lines`, and raises what `Match.apply` raises.
    """
    before, rolls = live.progress.match, live.progress.rolls
    match, happened = before.apply(action)
    event, lines = happened[-1], live.turn_lines
    if not lines or lines.match is not before:
        colour = live.header.colour(before, 0)
        lines = live.turn_lines = TurnLines(before, live.header.players, colour)
    text, roller = write_action(action) + ACTION_END, live.seats[match.turn]
    if type(event) is events.Moved:
        for_other, for_roller = lines.moved(event.play, match)
        if roller.asked_to_double and match.may_double:
            for_roller += ROLL_OR_DOUBLE
            progress = Progress(match, rolls)
            return PlainStep(action, progress, text, for_other.encode(), for_roller.encode())
        throw = actions.Throw(match.turn, live.header.dice.roll(match.games_played, rolls))
        match = match.apply(throw)[0]
        text += write_action(throw) + ACTION_END
    elif type(event) is events.Rolled:
        for_other = for_roller = ""
    else:
        return None
    assert match.roll
    if roller.greedy or not (to_move := checkers_to_move(match.position, match.roll)):
        return None
    own_roll, others_roll = lines.rolled(match, to_move)
    to_roller, to_other = (for_roller + own_roll).encode(), (for_other + others_roll).encode()
    if match.turn == before.turn:
        return PlainStep(action, Progress(match, rolls + 1, to_move), text, to_roller, to_other)
    return PlainStep(action, Progress(match, rolls + 1, to_move), text, to_other, to_roller)
