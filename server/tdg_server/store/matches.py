"""Matches in the database. An unfinished one is its sheet and its steps."""

import json
from dataclasses import dataclass
from sqlite3 import Connection
from typing import NamedTuple

from tdg_engine.rules import Match, Phase, Record, Rules
from tdg_protocol.fibs.board import Colour
from tdg_protocol.fibs.extensions import Result, Terms, from_json, to_json
from tdg_protocol.fibs.fair_dice import FairDice
from tdg_protocol.fibs.records import read_action

HISTORY_PAGE = 20
# Between the actions of a match, as `tdg_protocol.fibs.records` writes them.
ACTION_END = ";"


@dataclass(frozen=True, slots=True)
class Sheet:
    """All that is known of a match without replaying it."""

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

    def colour(self, match: Match, seat: int) -> Colour:
        """Colours swap as each game opens."""
        game = match.games_played
        if game and match.phase in (Phase.OPENING, Phase.OVER):
            game -= 1
        return self.first_colour.other if (game + seat) % 2 else self.first_colour

    def record(self, actions: str) -> Record:
        played = tuple(map(read_action, actions.split(ACTION_END)[:-1]))
        return Record(self.players, Match.start(self.rules), played)


class Stored(NamedTuple):
    sheet: Sheet
    actions: str
    result: Result | None = None
    steps: int = 0
    reserves: tuple[float, float] | None = None


def next_id(db: Connection) -> int:
    return int(db.execute("SELECT coalesce(max(id), 0) + 1 FROM matches").fetchone()[0])


def unfinished(db: Connection) -> list[Sheet]:
    rows = db.execute("SELECT sheet FROM matches WHERE result IS NULL")
    return [from_json(Sheet, json.loads(sheet)) for (sheet,) in rows]


def create(db: Connection, sheet: Sheet) -> None:
    query = "INSERT INTO matches (id, first, second, sheet) VALUES (?, ?, ?, ?)"
    db.execute(query, (sheet.id, *sheet.players, to_json(sheet)))


def update(db: Connection, sheet: Sheet) -> None:
    query = "UPDATE matches SET sheet = ? WHERE id = ? AND result IS NULL"
    db.execute(query, (to_json(sheet), sheet.id))


def finish(db: Connection, sheet: Sheet, result: Result, actions: str) -> None:
    """Raises if the match has a result already, so that none counts twice."""
    query = "UPDATE matches SET sheet = ?, result = ?, actions = ? WHERE id = ? AND result IS NULL"
    if not db.execute(query, (to_json(sheet), to_json(result), actions, sheet.id)).rowcount:
        raise LookupError(f"match {sheet.id} is not an unfinished match")
    db.execute("DELETE FROM steps WHERE match = ?", (sheet.id,))


def load(db: Connection, match_id: int) -> Stored | None:
    query = "SELECT sheet, result, actions FROM matches WHERE id = ?"
    if not (row := db.execute(query, (match_id,)).fetchone()):
        return None
    sheet = from_json(Sheet, json.loads(row[0]))
    if row[1]:
        return Stored(sheet, row[2], from_json(Result, json.loads(row[1])))
    # One row for all, since each row costs the thread a wait for the GIL.
    actions, steps, reserves = db.execute(
        """SELECT coalesce(group_concat(actions, ''), ''), coalesce(max(number) + 1, 0),
           (SELECT reserves FROM steps WHERE match = ?1 ORDER BY number DESC LIMIT 1)
           FROM (SELECT * FROM steps WHERE match = ?1 ORDER BY number)""",
        (match_id,),
    ).fetchone()
    return Stored(sheet, actions, None, steps, reserves and tuple(json.loads(reserves)))


def history(db: Connection, name: str, before: int = 0) -> tuple[Result, ...]:
    """One page of a player's results, newest first."""
    half = (
        "SELECT * FROM (SELECT id, result FROM matches WHERE {} = ?1 AND id < ?2"
        " AND result IS NOT NULL ORDER BY id DESC LIMIT ?3)"
    )
    query = f"{half.format('first')} UNION ALL {half.format('second')} ORDER BY id DESC LIMIT ?3"
    rows = db.execute(query, (name, before or 2**62, HISTORY_PAGE))
    return tuple(from_json(Result, json.loads(result)) for _, result in rows)


def last_between(db: Connection, one: str, other: str) -> Stored | None:
    half = "SELECT id FROM matches WHERE first = {} AND second = {}"
    query = f"SELECT max(id) FROM ({half.format('?1', '?2')} UNION ALL {half.format('?2', '?1')})"
    return load(db, db.execute(query, (one, other)).fetchone()[0] or 0)
