"""The player whose library it is: the names that they go by, and their PR."""

import unicodedata
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from tdg_engine.library.database import Database
from tdg_engine.library.tallies import CATEGORIES, OVERALL, Tally
from tdg_engine.runtime.errors import InputError, quoted

MAX_NAME_LENGTH = 100  # as for a name in a match file

_COMMONEST_NAMES = """
SELECT folded_name, min(name), count(*) FROM sides JOIN matches ON id = match_id
WHERE own_seat IS NULL GROUP BY folded_name ORDER BY 3 DESC LIMIT 2"""


class MatchTally(NamedTuple):
    """This is the player's tally in one match, which is one point of a graph of their PR."""

    match_id: int
    played: datetime
    tally: Tally


class Player:
    """This is the library's owner, who may go by several names. Case does not matter in them.

    In a match played in the client their seat is known, and in any other it is found by name.
    """

    def __init__(self, database: Database) -> None:
        self._database = database

    def names(self) -> list[str]:
        """Return the names that the player has said are theirs."""
        return [name for (name,) in self._database.rows("SELECT name FROM names ORDER BY rowid")]

    def add_name(self, name: str) -> None:
        """Count the matches played under `name` as the player's."""
        name = _tidied(name)
        if not (name.isprintable() and 0 < len(name) <= MAX_NAME_LENGTH):
            raise InputError(f"a name has 1 to {MAX_NAME_LENGTH} printable characters")
        self._database.rows("INSERT OR IGNORE INTO names VALUES (?, ?)", name.casefold(), name)

    def set_names(self, names: Iterable[str]) -> None:
        """Replace all of the player's names."""
        with self._database.transaction():
            self._database.rows("DELETE FROM names")
            for name in names:
                self.add_name(name)

    def remove_name(self, name: str) -> None:
        """Stop counting the matches played under `name` as the player's."""
        query, name = "DELETE FROM names WHERE folded_name = ? RETURNING name", _tidied(name)
        if not (name.isprintable() and self._database.rows(query, name.casefold())):
            raise InputError(f"{quoted(name)} is not one of your names")

    def is_in_a_match(self, name: str) -> bool:
        """Tell whether anyone in the library's matches has this name."""
        query = "SELECT 1 FROM sides WHERE folded_name = ? LIMIT 1"
        return bool(self._database.rows(query, _tidied(name).casefold()))

    def guessed_name(self) -> str | None:
        """Return the name that stands in while none is given: the one in most imported matches.

        There is none unless it is in more than half of them, and in more than any other name.
        """
        if self.names() or len(rows := self._database.rows(_COMMONEST_NAMES)) < 2:
            return None
        (_, name, count), (_, _, next_count) = rows
        [(imported,)] = self._database.rows("SELECT count(*) FROM matches WHERE own_seat IS NULL")
        return str(name) if count > max(next_count, imported / 2) else None

    def known_as(self) -> list[str]:
        """Return the player's names, or the guessed one while they have given none."""
        guessed = self.guessed_name()
        return [guessed] if guessed else self.names()

    def seat_among(self, players: tuple[str, str]) -> int:
        """Return the seat of a match that has one of the player's names, or else the first."""
        names = {name.casefold() for name in self.known_as()}
        return next((seat for seat, name in enumerate(players) if name.casefold() in names), 0)

    def totals(self, latest: int | None = None) -> dict[str, Tally]:
        """Return the player's tally in each category, over all that counts or the `latest` few."""
        rows = self._database.rows(
            f"""SELECT category, sum(loss), sum(decisions) FROM (
                SELECT id, seat_played FROM {self._tallies()} AND category = ? AND decisions > 0
                ORDER BY played DESC, id DESC LIMIT ?
            ) CROSS JOIN tallies ON match_id = id AND seat = seat_played GROUP BY 1""",
            OVERALL,
            -1 if latest is None else latest,
        )
        found = {name: Tally(loss, count) for name, loss, count in rows}
        return {category: found.get(category, Tally()) for category in CATEGORIES}

    def history(self, category: str = OVERALL) -> list[MatchTally]:
        """Return the player's tally in one category for each match that counts, oldest first."""
        rows = self._database.rows(
            f"SELECT id, played, loss, decisions FROM {self._tallies()}"
            " AND category = ? AND decisions > 0 ORDER BY played, id",
            category,
        )
        return [
            MatchTally(match_id, datetime.fromtimestamp(played), Tally(loss, count))
            for match_id, played, loss, count in rows
        ]

    def matches_table(self) -> str:
        """Return SQL for the table of matches with one more column, the player's `seat_played`."""
        names = "SELECT folded_name FROM names"
        if guessed := self.guessed_name():
            names = f"CAST(x'{guessed.casefold().encode().hex()}' AS TEXT)"
        # The LIMIT keeps SQLite from working the seat out again for every row that is joined.
        return f"""(
            SELECT *, coalesce(own_seat, (
                SELECT min(seat) FROM sides WHERE match_id = id AND folded_name IN ({names})
            )) AS seat_played FROM matches LIMIT -1
        )"""

    def _tallies(self) -> str:
        return (
            f"{self.matches_table()} CROSS JOIN tallies ON match_id = id AND seat = seat_played"
            " WHERE counts_for_pr"
        )


def _tidied(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split())
