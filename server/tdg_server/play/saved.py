"""The unfinished matches, running or saved.

Two players have at most one that they agreed on themselves. A tournament's match does not count
as that one, so it never displaces it.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count

from tdg_protocol.fibs.replies import Problem
from tdg_server.net.connection import refuse
from tdg_server.store.matches import MatchHeader


class SavedMatches:
    """The headers of all unfinished matches. `ids` gives the numbers of new ones."""

    def __init__(self, headers: Iterable[MatchHeader], next_id: int) -> None:
        self.ids = count(next_id)
        self.walked_out: dict[int, MatchHeader] = {}  # those that may come to be forfeited
        self._by_id: dict[int, MatchHeader] = {}
        self._by_player: dict[str, dict[str, MatchHeader]] = {}
        self._held: set[int] = set()
        for header in headers:
            self.put(header)

    def __iter__(self) -> Iterator[MatchHeader]:
        return iter(self._by_id.values())

    def get(self, match_id: int) -> MatchHeader | None:
        return self._by_id.get(match_id)

    def between(self, one: str, other: str) -> MatchHeader | None:
        """Return the match that two players have outside tournaments."""
        return self.of(one).get(other)

    def of(self, name: str) -> dict[str, MatchHeader]:
        """Return a player's matches outside tournaments, by opponent."""
        return self._by_player.get(name, {})

    def put(self, header: MatchHeader) -> None:
        """Add a match, or replace its header."""
        self._by_id[header.id] = header
        if not header.tourney:
            for name, opponent in (header.players, header.players[::-1]):
                self._by_player.setdefault(name, {})[opponent] = header
        if header.absent is None:
            self.walked_out.pop(header.id, None)
        else:
            self.walked_out[header.id] = header

    def remove(self, header: MatchHeader) -> None:
        """Drop a match, if it is still here."""
        self.walked_out.pop(header.id, None)
        if self._by_id.pop(header.id, None) and not header.tourney:
            for name, opponent in (header.players, header.players[::-1]):
                del self._by_player[name][opponent]
                if not self._by_player[name]:
                    del self._by_player[name]

    def is_held(self, header: MatchHeader) -> bool:
        return header.id in self._held

    def require(self, header: MatchHeader) -> None:
        """Raise `RefusalError` if a match has ended, or has gone with a player's account."""
        if header.id not in self._by_id:
            raise refuse(Problem.NO_SUCH_MATCH)

    @contextmanager
    def hold(self, header: MatchHeader) -> Iterator[None]:
        """Keep others from a saved match while it is being resumed or ended."""
        self.require(header)
        if self.is_held(header):
            raise refuse(Problem.NO_SUCH_MATCH)
        self._held.add(header.id)
        try:
            yield
        finally:
            self._held.discard(header.id)
