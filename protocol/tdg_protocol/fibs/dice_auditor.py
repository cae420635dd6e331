"""What a client has seen of each match's dice, to hold the server to when the match ends."""

from dataclasses import dataclass, field

from tdg_engine.rules import Roll
from tdg_protocol.fibs.events import OpeningRolled, Rolled
from tdg_protocol.fibs.extensions import Finished, MatchInfo, State
from tdg_protocol.fibs.fair_dice import DiceVerdict, numbered_rolls, verify_dice

_MAX_MATCHES = 1000


@dataclass(slots=True)
class _Seen:
    commitment: str
    nonce: str | None = None
    # The rolls shown between one interruption and the next, a byte for each.
    runs: list[bytearray] = field(default_factory=list)


class Witness:
    def __init__(self) -> None:
        self._matches: dict[int, _Seen] = {}
        self._rolls = bytearray()  # since the last `State`, which says whose they are

    def saw_start(self, info: MatchInfo, nonce: str | None) -> None:
        if not (info.resumed and info.id in self._matches):
            self._matches[info.id] = _Seen(info.commitment)
        seen = self._matches[info.id]
        seen.nonce = nonce or seen.nonce
        seen.runs.append(bytearray())
        if len(self._matches) > _MAX_MATCHES:
            del self._matches[next(iter(self._matches))]

    def saw(self, event: object) -> None:
        if isinstance(event, State):
            if seen := self._matches.get(event.id):
                seen.runs[-1] += self._rolls
            self._rolls.clear()
        elif isinstance(event, Rolled):
            self._rolls.append(_byte(event.roll.first, event.roll.second))
        elif isinstance(event, OpeningRolled):
            self._rolls.append(_byte(event.die, event.opponent_die))

    def reconnected(self) -> None:
        self._rolls.clear()

    def verify(self, finished: Finished) -> DiceVerdict | None:
        if not (seen := self._matches.get(finished.result.id)):
            return None
        verdict = verify_dice(finished.record, finished.dice, seen.commitment, seen.nonce)
        rolls: list[Roll] = [roll for _, _, roll in numbered_rolls(finished.record)]
        rest = bytes(_byte(roll.first, roll.second) for roll in rolls)
        for run in filter(None, seen.runs):
            _, found, rest = rest.partition(run)
            if verdict.fair and not found:
                return DiceVerdict(False, "The match's record has other rolls than you were shown.")
        return verdict


def _byte(one: int, other: int) -> int:
    return (10 * max(one, other) + min(one, other)) % 256
