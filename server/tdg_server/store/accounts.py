"""Accounts and their mail. The server keeps all of an account in memory but its password."""

import time
from functools import lru_cache
from sqlite3 import Connection

import msgspec

from tdg_protocol.fibs.events import Mail

# As on FIBS, but with moreboards and ready, which some bots never set for themselves.
_FIRST_TOGGLES = frozenset(
    ("allowpip", "autoboard", "crawford", "moreboards", "notify", "ready", "report", "telnet")
)


class Settings(msgspec.Struct, frozen=True):
    """What a user has chosen with `toggle`, `set` and the like."""

    toggles: frozenset[str] = _FIRST_TOGGLES  # those that are on, apart from double and greedy
    boardstyle: int = 0  # 0: 3 for a client program, 2 for a person
    linelength: int = 0
    pagelength: int = 0
    redoubles: str = "0"  # or "unlimited"
    sortwho: str = "login"
    timezone: str = "UTC"
    encoding: str = "utf-8"
    email: str = ""
    bot: bool = False

    def to_json(self) -> str:
        return msgspec.json.encode(self, order="deterministic").decode()


class Account(msgspec.Struct, eq=False):
    """A user's row in the database, without the password and the ban."""

    name: str
    rating: float = 1500
    experience: int = 0
    settings: Settings = Settings()
    house: bool = False  # made by the server, for one of its own bots
    last_login: int = msgspec.field(default_factory=lambda: int(time.time()))
    last_logout: int = msgspec.field(default_factory=lambda: int(time.time()))
    last_host: str = "-"
    temporary: bool = False  # a guest's, which ends with the session


_COLUMNS = ", ".join(Account.__struct_fields__)


def load_all(db: Connection) -> list[Account]:
    return [_account(row) for row in db.execute(f"SELECT {_COLUMNS} FROM accounts")]


def load(db: Connection, name: str) -> Account | None:
    row = db.execute(f"SELECT {_COLUMNS} FROM accounts WHERE name = ?", (name,)).fetchone()
    return _account(row) if row else None


def _account(row: tuple[object, ...]) -> Account:
    values = dict(zip(Account.__struct_fields__, row, strict=True))
    values["settings"] = _read_settings(values["settings"])
    return msgspec.convert(values, Account, strict=False)


# Most accounts have the same few settings, and can share one object.
@lru_cache(maxsize=256)
def _read_settings(text: str) -> Settings:
    return msgspec.json.decode(text, type=Settings)


def create(db: Connection, account: Account, password_hash: str) -> bool:
    """Store a new account, or return False if its name is taken."""
    values = msgspec.structs.asdict(account)
    values |= {"settings": account.settings.to_json(), "password": password_hash}
    marks = ", ".join(f":{name}" for name in values)
    query = f"""
        INSERT OR IGNORE INTO accounts ({", ".join(values)}, first_match) VALUES ({marks}, (
            SELECT coalesce(max(id), 0) + 1 FROM matches WHERE first = :name OR second = :name
        ))"""
    return bool(db.execute(query, values).rowcount)


def remove(db: Connection, name: str) -> None:
    """Delete an account with its mail, keys and saved matches. Its finished matches stay."""
    saved = "FROM matches WHERE (first = ?1 OR second = ?1) AND result IS NULL"
    for query in (
        f"DELETE FROM steps WHERE match IN (SELECT id {saved})",
        f"DELETE {saved}",
        "DELETE FROM mail WHERE recipient = ?1",
        "DELETE FROM ssh_keys WHERE account = ?1",
        "DELETE FROM accounts WHERE name = ?1",
    ):
        db.execute(query, (name,))


def remove_temporary(db: Connection) -> None:
    """Delete the guests' accounts that a crash left behind."""
    with db:
        db.execute("BEGIN IMMEDIATE")
        for (name,) in db.execute("SELECT name FROM accounts WHERE temporary").fetchall():
            remove(db, name)


def update(db: Connection, name: str, **columns: object) -> bool:
    """Set some columns of an account, or return False if there is no such account."""
    changes = ", ".join(f"{column} = ?" for column in columns)
    query = f"UPDATE accounts SET {changes} WHERE name = ?"
    return bool(db.execute(query, (*columns.values(), name)).rowcount)


def add_result(db: Connection, name: str, rating_change: float, length: int) -> None:
    db.execute(
        "UPDATE accounts SET rating = rating + ?, experience = experience + ? WHERE name = ?",
        (rating_change, length, name),
    )


def credentials(db: Connection, name: str) -> tuple[str, bool] | None:
    """Return the password's hash and whether the account is banned, which the host may change."""
    query = "SELECT password, banned FROM accounts WHERE name = ?"
    row = db.execute(query, (name,)).fetchone()
    return (row[0], bool(row[1])) if row else None


def banned_names(db: Connection) -> list[str]:
    return [name for (name,) in db.execute("SELECT name FROM accounts WHERE banned")]


def banned_networks(db: Connection) -> list[str]:
    return [network for (network,) in db.execute("SELECT network FROM banned_networks")]


def set_network_banned(db: Connection, network: str, banned: bool) -> bool:
    """Ban an address or a network or lift its ban, and return whether that changed anything."""
    add = "INSERT OR IGNORE INTO banned_networks VALUES (?)"
    lift = "DELETE FROM banned_networks WHERE network = ?"
    return bool(db.execute(add if banned else lift, (network,)).rowcount)


def store_mail(db: Connection, recipient: str, mail: Mail, most: int) -> bool:
    """Store a message, or return False if the recipient has `most` already."""
    query = "SELECT count(*) FROM mail WHERE recipient = ?"
    if db.execute(query, (recipient,)).fetchone()[0] >= most:
        return False
    db.execute(
        "INSERT INTO mail (recipient, sender, time, text) VALUES (?, ?, ?, ?)",
        (recipient, mail.player, mail.time, mail.text),
    )
    return True


def read_mail(db: Connection, recipient: str) -> dict[int, Mail]:
    """Return the messages that wait for a user, by their numbers."""
    query = "SELECT id, sender, time, text FROM mail WHERE recipient = ? ORDER BY id"
    return {number: Mail(*mail) for number, *mail in db.execute(query, (recipient,))}


def delete_mail(db: Connection, recipient: str, up_to: int) -> None:
    db.execute("DELETE FROM mail WHERE recipient = ? AND id <= ?", (recipient, up_to))
