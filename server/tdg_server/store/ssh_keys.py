"""The SSH keys with which members log in. Only a key's fingerprint and comment are kept."""

from sqlite3 import Connection
from typing import NamedTuple


class SshKey(NamedTuple):
    """A public key, known by its fingerprint as `ssh-keygen -l` prints it."""

    fingerprint: str
    comment: str = ""


def of_account(db: Connection, name: str) -> list[SshKey]:
    """Return a member's keys, oldest first."""
    query = "SELECT fingerprint, comment FROM ssh_keys WHERE account = ? ORDER BY rowid"
    return [SshKey(*row) for row in db.execute(query, (name,))]


def owners(db: Connection, fingerprint: str) -> tuple[str, ...]:
    """Return the members who have added a key, the first to do so first."""
    query = "SELECT account FROM ssh_keys WHERE fingerprint = ? ORDER BY rowid LIMIT 100"
    return tuple(name for (name,) in db.execute(query, (fingerprint,)))


def add(db: Connection, name: str, key: SshKey) -> None:
    db.execute("INSERT OR IGNORE INTO ssh_keys VALUES (?, ?, ?)", (name, *key))


def remove(db: Connection, name: str, key: SshKey) -> None:
    db.execute(
        "DELETE FROM ssh_keys WHERE account = ? AND fingerprint = ?", (name, key.fingerprint)
    )
