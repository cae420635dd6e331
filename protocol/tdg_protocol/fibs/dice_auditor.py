"""What a client has seen of each match's dice, to hold the server to when the match ends."""

from dataclasses import dataclass, field

from tdg_engine.rules import Match, Roll
from tdg_protocol.fibs.events import OpeningRolled, Rolled
from tdg_protocol.fibs.extensions import Finished, MatchInfo, State, TakenBack
from tdg_protocol.fibs.fair_dice import DiceVerdict, numbered_rolls, verify_dice

_MAX_MATCHES = 1000
_OTHER_ROLLS = DiceVerdict(False, "The match's record has other rolls than you were shown.")


@dataclass(slots=True)
class _Seen:
    commitment: str
    nonce: str | None = None
    # The rolls shown between one interruption and the next, a byte for each.
    runs: list[bytearray] = field(default_factory=list)
    # A `brief` client is told of no rolls, so the turns that it was asked to play stand in.
    turns: set[int] = field(default_factory=set)


class DiceAuditor:
    """Remembers the commitments and rolls that a client is shown, and checks them at the end."""

    def __init__(self) -> None:
        self._matches: dict[int, _Seen] = {}
        self._rolls = bytearray()  # since the last `State`, which says whose they are

    def saw_start(self, info: MatchInfo, nonce: str | None) -> None:
        """Note that a match starts or resumes, with the nonce that we sent for it."""
        if not (info.resumed and info.id in self._matches):
            self._matches[info.id] = _Seen(info.commitment)
        seen = self._matches[info.id]
        seen.nonce = nonce or seen.nonce
        seen.runs.append(bytearray())
        if len(self._matches) > _MAX_MATCHES:
            del self._matches[next(iter(self._matches))]

    def saw(self, event: object) -> None:
        """Note any event, of which those about rolls are kept."""
        if isinstance(event, State):
            if seen := self._matches.get(event.id):
                seen.runs[-1] += self._rolls
                if event.must_act and event.match.roll and not self._rolls:
                    seen.turns.add(_turn_hash(event.match))
            self._rolls.clear()
        elif isinstance(event, Rolled):
            self._rolls.append(_byte(event.roll.first, event.roll.second))
        elif isinstance(event, OpeningRolled):
            self._rolls.append(_byte(event.die, event.opponent_die))
        elif isinstance(event, TakenBack) and (seen := self._matches.get(event.id)):
            seen.runs = [bytearray()]  # some of the rolls shown are no longer in the record
            seen.turns.clear()

    def reconnected(self) -> None:
        """Forget the rolls whose match the lost connection never named."""
        self._rolls.clear()

    def verify(self, finished: Finished) -> DiceVerdict | None:
        """Check a finished match against what we saw of it. Return None if we saw nothing."""
        if not (seen := self._matches.get(finished.result.id)):
            return None
        verdict = verify_dice(finished.record, finished.dice, seen.commitment, seen.nonce)
        rolls: list[Roll] = [roll for _, _, roll in numbered_rolls(finished.record)]
        rest = bytes(_byte(roll.first, roll.second) for roll in rolls)
        for run in filter(None, seen.runs):
            _, found, rest = rest.partition(run)
            if verdict.fair and not found:
                return _OTHER_ROLLS
        if verdict.fair and seen.turns:
            recorded = {_turn_hash(moment.after) for moment in finished.record.replay()}
            recorded.add(_turn_hash(finished.record.start))  # A set-up position may have dice.
            return verdict if seen.turns <= recorded else _OTHER_ROLLS
        return verdict


def _turn_hash(match: Match) -> int:
    return hash((match.turn, match.position, match.roll and match.roll.sorted()))


def _byte(one: int, other: int) -> int:
    """Return a throw as one byte, whichever die came first."""
    return (10 * max(one, other) + min(one, other)) % 256
