"""Which sessions want to hear about which players."""

from collections.abc import Collection

from tdg_server.session import Session


class Interests:
    def __init__(self) -> None:
        self._sessions: dict[str, set[Session]] = {}
        self._names: dict[Session, set[str]] = {}

    def add(self, session: Session, name: str) -> None:
        self._sessions.setdefault(name, set()).add(session)
        self._names.setdefault(session, set()).add(name)

    def of(self, session: Session) -> Collection[str]:
        return self._names.get(session, ())

    def about(self, *names: str) -> set[Session]:
        return {session for name in names for session in self._sessions.get(name, ())}

    def take(self, name: str) -> set[Session]:
        """Those interested in `name`, who then are so no longer."""
        sessions = self._sessions.pop(name, set())
        for session in sessions:
            self._names[session].discard(name)
        return sessions

    def forget(self, session: Session) -> None:
        for name in self._names.pop(session, ()):
            self._sessions[name].discard(session)
            if not self._sessions[name]:
                del self._sessions[name]
