"""Tournaments in the database. Each is one row, which is replaced whenever it changes."""

from sqlite3 import Connection

import msgspec

from tdg_protocol.fibs.tourneys import Tourney


def save(db: Connection, tourney: Tourney) -> None:
    text = msgspec.json.encode(tourney).decode()
    db.execute(
        "INSERT OR REPLACE INTO tourneys VALUES (?, ?, ?)", (tourney.id, tourney.is_over, text)
    )


def load(db: Connection, tourney_id: int) -> Tourney | None:
    row = db.execute("SELECT tourney FROM tourneys WHERE id = ?", (tourney_id,)).fetchone()
    return msgspec.json.decode(row[0], type=Tourney) if row else None


def current(db: Connection, past: int = -1) -> list[Tourney]:
    """Return those that are not over, and the latest `past` of the rest, or all by default."""
    query = """
        SELECT tourney FROM tourneys WHERE NOT is_over
        OR id IN (SELECT id FROM tourneys WHERE is_over ORDER BY id DESC LIMIT ?) ORDER BY id"""
    return [msgspec.json.decode(text, type=Tourney) for (text,) in db.execute(query, (past,))]
