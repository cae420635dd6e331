"""Which sessions want to hear about which players."""

from collections.abc import Collection

from tdg_server.lobby.session import Session


class Watchlist:
    """A watchlist pairs sessions with the names of players, and can be asked either way round."""

    def __init__(self) -> None:
        self._sessions: dict[str, set[Session]] = {}
        self._names: dict[Session, set[str]] = {}

    def add(self, session: Session, name: str) -> None:
        self._sessions.setdefault(name, set()).add(session)
        self._names.setdefault(session, set()).add(name)

    def of(self, session: Session) -> Collection[str]:
        """Return the players whom a session wants to hear about."""
        return self._names.get(session, ())

    def about(self, *names: str) -> set[Session]:
        """Return the sessions that want to hear about any of these players."""
        return {session for name in names for session in self._sessions.get(name, ())}

    def take(self, name: str) -> set[Session]:
        """Return the sessions that want to hear about a player, and end their interest."""
        sessions = self._sessions.pop(name, set())
        for session in sessions:
            self._names[session].discard(name)
        return sessions

    def forget(self, session: Session) -> None:
        for name in self._names.pop(session, ()):
            self._sessions[name].discard(session)
            if not self._sessions[name]:
                del self._sessions[name]
