"""The accounts of a running server, which it keeps in memory and in step with the database."""

from collections.abc import Iterable, Iterator
from functools import partial

from tdg_server.store import accounts
from tdg_server.store.accounts import Account, Settings
from tdg_server.store.writer import Writer

# As on FIBS, a player with no more experience than this is not ranked.
NOVICE_EXPERIENCE = 50


class AccountDirectory:
    """All accounts, by name in any case."""

    def __init__(self, store: Writer, loaded: Iterable[Account]) -> None:
        self._store = store
        self._accounts = {account.name.lower(): account for account in loaded}
        self._ranking: list[Account] | None = None

    def __len__(self) -> int:
        return len(self._accounts)

    def __iter__(self) -> Iterator[Account]:
        return iter(self._accounts.values())

    def get(self, name: str) -> Account | None:
        return self._accounts.get(name.lower())

    async def create(self, account: Account, password_hash: str) -> bool:
        """Store a new account, or return False if its name is taken."""
        query = partial(accounts.create, account=account, password_hash=password_hash)
        if created := await self._store.write(query):
            self._accounts[account.name.lower()] = account
        return created

    async def load(self, name: str) -> None:
        """Take in an account that the host has added to the database."""
        if account := await self._store.read(partial(accounts.load, name=name)):
            self._accounts.setdefault(name.lower(), account)

    def forget(self, account: Account) -> None:
        """Drop an account from memory. The caller deletes it from the database."""
        self._accounts.pop(account.name.lower(), None)
        if account.experience > NOVICE_EXPERIENCE:
            self._ranking = None

    def note_result(self, name: str, rating_change: float, length: int) -> None:
        """Apply a rated result that has been committed."""
        if account := self.get(name):
            account.rating += rating_change
            account.experience += length
            self._ranking = None

    def ranking(self) -> list[Account]:
        """Return the players who are no longer novices, best first."""
        if self._ranking is None:
            ranked = [account for account in self if account.experience > NOVICE_EXPERIENCE]
            self._ranking = sorted(ranked, key=lambda account: -account.rating)
        return self._ranking

    async def save_settings(self, account: Account, settings: Settings) -> None:
        """Save a user's settings, then apply them."""
        if settings != account.settings:
            text = settings.to_json()
            await self._store.write(partial(accounts.update, name=account.name, settings=text))
            account.settings = settings

    def apply_settings(self, account: Account, settings: Settings) -> None:
        """Apply settings at once and save them later, for a change that nobody is told is saved."""
        account.settings = settings
        text = settings.to_json()
        self._store.write_later(partial(accounts.update, name=account.name, settings=text))
