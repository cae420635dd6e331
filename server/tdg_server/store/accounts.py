"""Accounts and their mail. The server keeps all of an account in memory but its password."""

import json
import time
from dataclasses import asdict, dataclass, field, fields
from sqlite3 import Connection

from tdg_protocol.fibs.events import Mail

# As on FIBS, but with moreboards and ready, which some bots never set for themselves.
_FIRST_TOGGLES = frozenset(
    ("allowpip", "autoboard", "crawford", "moreboards", "notify", "ready", "report", "telnet")
)


@dataclass(frozen=True, slots=True)
class Settings:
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
        return json.dumps(asdict(self), default=sorted)

    @classmethod
    def from_json(cls, text: str) -> "Settings":
        data = json.loads(text)
        data["toggles"] = frozenset(data["toggles"])
        return cls(**{part.name: data[part.name] for part in fields(cls) if part.name in data})


@dataclass(slots=True)
class Account:
    name: str
    rating: float = 1500
    experience: int = 0
    settings: Settings = Settings()
    house: bool = False  # made by the server, for one of its own bots
    last_login: int = field(default_factory=lambda: int(time.time()))
    last_logout: int = field(default_factory=lambda: int(time.time()))
    last_host: str = "-"


def load_all(db: Connection) -> list[Account]:
    shared: dict[str, Settings] = {}
    rows = db.execute(
        "SELECT name, rating, experience, settings, house, last_login, last_logout, last_host"
        " FROM accounts"
    )
    accounts = []
    for name, rating, experience, settings, house, *last in rows:
        if settings not in shared:
            shared[settings] = Settings.from_json(settings)
        accounts.append(Account(name, rating, experience, shared[settings], bool(house), *last))
    return accounts


def create(db: Connection, account: Account, password_hash: str) -> bool:
    """False if the name is taken."""
    values = asdict(account) | {"settings": account.settings.to_json(), "password": password_hash}
    names = ", ".join(values)
    marks = ", ".join(f":{name}" for name in values)
    return bool(
        db.execute(f"INSERT OR IGNORE INTO accounts ({names}) VALUES ({marks})", values).rowcount
    )


def update(db: Connection, name: str, **columns: object) -> bool:
    """False if there is no such account."""
    changes = ", ".join(f"{column} = ?" for column in columns)
    query = f"UPDATE accounts SET {changes} WHERE name = ?"
    return bool(db.execute(query, (*columns.values(), name)).rowcount)


def add_result(db: Connection, name: str, rating_change: float, length: int) -> None:
    db.execute(
        "UPDATE accounts SET rating = rating + ?, experience = experience + ? WHERE name = ?",
        (rating_change, length, name),
    )


def credentials(db: Connection, name: str) -> tuple[str, bool]:
    """The password's hash, and whether the account is banned. An operator may change both."""
    query = "SELECT password, banned FROM accounts WHERE name = ?"
    password_hash, banned = db.execute(query, (name,)).fetchone()
    return password_hash, bool(banned)


def banned_names(db: Connection) -> list[str]:
    return [name for (name,) in db.execute("SELECT name FROM accounts WHERE banned")]


def store_mail(db: Connection, recipient: str, mail: Mail, most: int) -> bool:
    """False if the recipient has `most` already."""
    query = "SELECT count(*) FROM mail WHERE recipient = ?"
    if db.execute(query, (recipient,)).fetchone()[0] >= most:
        return False
    db.execute(
        "INSERT INTO mail (recipient, sender, time, text) VALUES (?, ?, ?, ?)",
        (recipient, mail.player, mail.time, mail.text),
    )
    return True


def read_mail(db: Connection, recipient: str) -> dict[int, Mail]:
    query = "SELECT id, sender, time, text FROM mail WHERE recipient = ? ORDER BY id"
    return {number: Mail(*mail) for number, *mail in db.execute(query, (recipient,))}


def delete_mail(db: Connection, recipient: str, up_to: int) -> None:
    db.execute("DELETE FROM mail WHERE recipient = ? AND id <= ?", (recipient, up_to))
