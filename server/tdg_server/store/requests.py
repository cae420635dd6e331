"""How the host's commands reach a running server: as rows that it reads once a second.

Whoever can write the database may ask, so no further port or password is needed.
"""

from enum import StrEnum
from sqlite3 import Connection
from typing import NamedTuple

# An answer that its command has not collected by then never will be.
_KEPT_REQUESTS = 1000


class HostAction(StrEnum):
    """What a running server can be asked to do, or told has been done."""

    ADD_USER = "add-user"
    REMOVE_USER = "remove-user"
    BAN = "ban"
    UNBAN = "unban"
    ANNOUNCE = "announce"
    RELOAD = "reload"


class Request(NamedTuple):
    """A request that has no answer yet."""

    id: int
    action: str
    argument: str


class Answer(NamedTuple):
    """What the server did, or why it could not, as one line for the host."""

    failed: bool
    text: str


def add(db: Connection, action: HostAction, argument: str) -> int:
    """Store a request, and return its number."""
    query = "INSERT INTO requests (action, argument) VALUES (?, ?)"
    return db.execute(query, (action.value, argument)).lastrowid or 0


def waiting(db: Connection) -> list[Request]:
    query = "SELECT id, action, argument FROM requests WHERE answer IS NULL ORDER BY id"
    return [Request(*row) for row in db.execute(query)]


def store_answer(db: Connection, request_id: int, answer: Answer) -> None:
    db.execute("UPDATE requests SET failed = ?, answer = ? WHERE id = ?", (*answer, request_id))
    db.execute("DELETE FROM requests WHERE id < ?", (request_id - _KEPT_REQUESTS,))


def answer_to(db: Connection, request_id: int) -> Answer | None:
    query = "SELECT failed, answer FROM requests WHERE id = ? AND answer IS NOT NULL"
    row = db.execute(query, (request_id,)).fetchone()
    return Answer(bool(row[0]), row[1]) if row else None


def clear(db: Connection) -> None:
    """Forget all requests, as a starting server does: it reads the rest of the database anyway."""
    db.execute("DELETE FROM requests")
