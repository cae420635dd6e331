"""Telling whether two records are of one match.

Formats differ in who sits where, in how names are spelt, in whether a blocked turn or the last
play of a game is written, and in how a resignation is shown. Only what is left is compared.
"""

import hashlib

from tdg_engine.rules import Record, actions, events

# Two matches hardly ever share this many turns, unless they were played with the same dice.
_TURNS_IN_FINGERPRINT = 10
_CUBE_ACTIONS = (actions.Double, actions.Redouble, actions.Accept, actions.Reject)


class MatchIdentity:
    """This is the plays and cube actions of a match, game by game."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._games: list[list[bytes]] = []
        for game in record.games():
            turns = []
            for before, action, _, happened in game.moments:
                if isinstance(action, _CUBE_ACTIONS) and not before.resignation:
                    turns.append(type(action).__name__.encode())
                elif happened and isinstance(moved := happened[0], events.Moved):
                    result = moved.play.result
                    if result != before.position:
                        turns.append(bytes(result.mine + result.theirs))
            if turns:
                self._games.append(turns)

    @property
    def turns(self) -> int:
        """The number of plays and cube actions."""
        return sum(map(len, self._games))

    @property
    def fingerprint(self) -> bytes:
        """A hash of how the match began. Records of one match have the same."""
        parts = [turn for game in self._games for turn in game][:_TURNS_IN_FINGERPRINT]
        if len(parts) < _TURNS_IN_FINGERPRINT:
            parts += sorted(name.casefold().encode() for name in self._record.players)
        parts.append(str(self._record.start.rules.length).encode())
        return hashlib.sha256(b"\xff".join(parts)).digest()[:16]

    def is_start_of(self, other: "MatchIdentity") -> bool:
        """Tell whether `other` is this match, or this match played further."""
        if len(self._games) > len(other._games):
            return False
        for number, (own, others) in enumerate(zip(self._games, other._games, strict=False), 1):
            shared = min(len(own), len(others))
            if own[:shared] != others[:shared] or len(own) > shared + 1:
                return False
            if len(others) > shared + 1 and number < len(self._games):
                return False
        return True

    def goes_beyond(self, other: "MatchIdentity") -> bool:
        """Tell whether this record has moves or a result that another of the same match lacks."""
        if not self.is_start_of(other):
            return True
        is_settled = self._record.final().winner is not None
        return is_settled and other._record.final().winner is None

    def has_same_seats(self, other: "MatchIdentity") -> bool:
        """Tell whether another record of this match has each player in the same seat."""
        return _first_mover(self._record) == _first_mover(other._record)


def _first_mover(record: Record) -> int | None:
    moves = (one for one in record.actions if isinstance(one, actions.Move | actions.Place))
    return next((move.seat for move in moves), None)
