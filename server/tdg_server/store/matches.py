"""Matches in the database. An unfinished one is its header and its steps."""

from collections.abc import Iterator
from sqlite3 import Connection
from typing import NamedTuple

import msgspec

from tdg_engine.rules import Match, Phase, Record, Rules
from tdg_protocol.fibs.board import Colour
from tdg_protocol.fibs.extensions import Result, Terms
from tdg_protocol.fibs.fair_dice import FairDice
from tdg_protocol.fibs.records import MatchJson, read_action

HISTORY_PAGE = 20
# Between the actions of a match, as `tdg_protocol.fibs.records` writes them.
ACTION_END = ";"
_BETWEEN_GAMES = (Phase.OPENING, Phase.OVER)


class MatchHeader(msgspec.Struct, frozen=True):
    """A header is all that is known of a match without replaying it."""

    id: int
    players: tuple[str, str]  # by seat; the inviter is 0
    terms: Terms
    rules: Rules
    dice: FairDice
    first_colour: Colour  # of seat 0 in the first game
    started: int
    score: tuple[int, int] = (0, 0)
    absent: int | None = None  # the seat that walked out, and will forfeit in time
    waited: float = 0  # seconds that the other has waited for it
    tourney: int = 0  # the number of the tournament that it belongs to, if any
    position: MatchJson | None = None  # where it began, if that was set up
    altered: bool = False  # it began at a set-up position, or a move was taken back

    @property
    def start(self) -> Match:
        """The match before its first action."""
        return self.position.load() if self.position else Match.start(self.rules)

    def colour(self, match: Match, seat: int) -> Colour:
        """Return a seat's colour. The colours swap as each game opens."""
        game = match.games_played
        if game and match.phase in _BETWEEN_GAMES:
            game -= 1
        return self.first_colour.other if (game + seat) % 2 else self.first_colour

    def record(self, actions: str) -> Record:
        """Return the record of this match, given its actions as they are stored."""
        played = tuple(map(read_action, actions.split(ACTION_END)[:-1]))
        return Record(self.players, self.start, played)


class StoredMatch(NamedTuple):
    """A match as it was read from the database."""

    header: MatchHeader
    actions: str
    result: Result | None = None
    steps: int = 0
    reserves: tuple[float, float] | None = None


def next_id(db: Connection) -> int:
    return int(db.execute("SELECT coalesce(max(id), 0) + 1 FROM matches").fetchone()[0])


def unfinished(db: Connection) -> list[MatchHeader]:
    rows = db.execute("SELECT header FROM matches WHERE result IS NULL")
    return [msgspec.json.decode(header, type=MatchHeader) for (header,) in rows]


def create(db: Connection, header: MatchHeader) -> None:
    query = "INSERT INTO matches (id, first, second, header) VALUES (?, ?, ?, ?)"
    db.execute(query, (header.id, *header.players, _json(header)))


def update(db: Connection, header: MatchHeader) -> None:
    query = "UPDATE matches SET header = ? WHERE id = ? AND result IS NULL"
    db.execute(query, (_json(header), header.id))


def rewrite(db: Connection, header: MatchHeader, actions: str) -> None:
    """Replace all the steps of an unfinished match with one that holds `actions`."""
    update(db, header)
    db.execute("DELETE FROM steps WHERE match = ?", (header.id,))
    db.execute("INSERT INTO steps VALUES (?, 0, ?, NULL)", (header.id, actions))


def finish(db: Connection, header: MatchHeader, result: Result, actions: str) -> None:
    """Store a match's result. This raises if it has one already, so that none counts twice."""
    query = "UPDATE matches SET header = ?, result = ?, actions = ? WHERE id = ? AND result IS NULL"
    if not db.execute(query, (_json(header), _json(result), actions, header.id)).rowcount:
        raise LookupError(f"match {header.id} is not an unfinished match")
    db.execute("DELETE FROM steps WHERE match = ?", (header.id,))


def load(db: Connection, match_id: int) -> StoredMatch | None:
    """Return a match with all its actions, finished or not, or None if there is no such match."""
    query = "SELECT header, result, actions FROM matches WHERE id = ?"
    if not (row := db.execute(query, (match_id,)).fetchone()):
        return None
    header = msgspec.json.decode(row[0], type=MatchHeader)
    if row[1]:
        return StoredMatch(header, row[2], msgspec.json.decode(row[1], type=Result))
    # One row for all, since each row costs the thread a wait for the GIL.
    actions, steps, reserves = db.execute(
        """SELECT coalesce(group_concat(actions, ''), ''), coalesce(max(number) + 1, 0),
           (SELECT reserves FROM steps WHERE match = ?1 ORDER BY number DESC LIMIT 1)
           FROM (SELECT * FROM steps WHERE match = ?1 ORDER BY number)""",
        (match_id,),
    ).fetchone()
    return StoredMatch(
        header, actions, None, steps, reserves and tuple(msgspec.json.decode(reserves))
    )


def history(db: Connection, name: str, before: int = 0) -> tuple[Result, ...]:
    """Return one page of a player's results, newest first."""
    half = (
        "SELECT * FROM (SELECT id, result FROM matches WHERE {} = ?1 AND id < ?2"
        " AND id >= (SELECT first_match FROM accounts WHERE name = ?1)"
        " AND result IS NOT NULL ORDER BY id DESC LIMIT ?3)"
    )
    query = f"{half.format('first')} UNION ALL {half.format('second')} ORDER BY id DESC LIMIT ?3"
    rows = db.execute(query, (name, before or 2**62, HISTORY_PAGE))
    return tuple(msgspec.json.decode(result, type=Result) for _, result in rows)


def last_between(db: Connection, one: str, other: str) -> StoredMatch | None:
    """Return the latest match of two players, finished or not."""
    half = "SELECT id FROM matches WHERE first = {} AND second = {}"
    query = f"SELECT max(id) FROM ({half.format('?1', '?2')} UNION ALL {half.format('?2', '?1')})"
    return load(db, db.execute(query, (one, other)).fetchone()[0] or 0)


def load_all(db: Connection) -> Iterator[StoredMatch]:
    """Yield every match, finished or not, oldest first."""
    for (match_id,) in db.execute("SELECT id FROM matches ORDER BY id"):
        if stored := load(db, match_id):
            yield stored


def _json(value: MatchHeader | Result) -> str:
    return msgspec.json.encode(value).decode()
