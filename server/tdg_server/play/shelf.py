"""The unfinished matches, running or saved. Two players have at most one."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count

from tdg_protocol.fibs.replies import Problem
from tdg_server.connection import RefusalError
from tdg_server.store.matches import Sheet


class Shelf:
    def __init__(self, sheets: Iterable[Sheet], next_id: int) -> None:
        self.ids = count(next_id)
        self.walked_out: dict[int, Sheet] = {}  # those that may come to be forfeited
        self._by_player: dict[str, dict[str, Sheet]] = {}
        self._held: set[int] = set()
        for sheet in sheets:
            self.put(sheet)

    def __iter__(self) -> Iterator[Sheet]:
        for name, sheets in self._by_player.items():
            yield from (sheet for sheet in sheets.values() if sheet.players[0] == name)

    def between(self, one: str, other: str) -> Sheet | None:
        return self._by_player.get(one, {}).get(other)

    def of(self, name: str) -> dict[str, Sheet]:
        """By opponent."""
        return self._by_player.get(name, {})

    def put(self, sheet: Sheet) -> None:
        for name, opponent in (sheet.players, sheet.players[::-1]):
            self._by_player.setdefault(name, {})[opponent] = sheet
        if sheet.absent is None:
            self.walked_out.pop(sheet.id, None)
        else:
            self.walked_out[sheet.id] = sheet

    def remove(self, sheet: Sheet) -> None:
        first, second = sheet.players
        del self._by_player[first][second], self._by_player[second][first]
        self.walked_out.pop(sheet.id, None)

    def is_held(self, sheet: Sheet) -> bool:
        return sheet.id in self._held

    @contextmanager
    def hold(self, sheet: Sheet) -> Iterator[None]:
        """While a saved match is being resumed or ended, nothing else may be done to it."""
        current = self.between(*sheet.players)
        if self.is_held(sheet) or not current or current.id != sheet.id:
            raise RefusalError(Problem.NO_SUCH_MATCH())
        self._held.add(sheet.id)
        try:
            yield
        finally:
            self._held.discard(sheet.id)
