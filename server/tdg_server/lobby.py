"""Who is online, and what the others hear of them.

FIBS tells everyone about everyone, at a cost that grows with the square of the users. Here the
first `lobby_users` are *listed* and treated so; the rest hear all of that, but are announced only
to those whom it concerns and to the few clients that ask for everyone.
"""

import time
from collections.abc import Iterable, Iterator

from tdg_protocol.fibs.events import Departure, Event, LoggedIn, LoggedOut, WhoEnd
from tdg_server.config import Limits
from tdg_server.news import News, Wishes
from tdg_server.session import Session
from tdg_server.style import Line

# In a crowd, a listing reuses who-lines whose idle time is up to this many seconds per user old.
_STALE_SECONDS_PER_USER = 0.005


class Lobby:
    def __init__(self, limits: Limits) -> None:
        self.news = News()
        self.gaggers: set[Session] = set()
        self._limits = limits
        self._online: dict[str, Session] = {}
        self._listed: dict[Session, None] = {}
        self._unlisted: dict[Session, None] = {}
        self._who_lines: dict[tuple[Session, bool], tuple[float, bytes]] = {}

    def __iter__(self) -> Iterator[Session]:
        return iter(self._online.values())

    def __len__(self) -> int:
        return len(self._online)

    def get(self, name: str) -> Session | None:
        return self._online.get(name.lower())

    def complete(self, prefix: str) -> Session | None:
        """The one user whose name begins so, trying the exact case first."""
        lower = prefix.lower()
        fitting = [session for name, session in self._online.items() if name.startswith(lower)]
        fitting = [session for session in fitting if session.name.startswith(prefix)] or fitting
        return fitting[0] if prefix and len(fitting) == 1 else None

    def enter(self, session: Session) -> None:
        self._online[session.name.lower()] = session
        room = len(self._listed) < self._limits.lobby_users or session.account.house
        (self._listed if room else self._unlisted)[session] = None
        self._notify(session, LoggedIn(session.name, f"{session.name} logs in."))
        self._publish_who([session], but=[])
        self.subscribe(session)

    def leave(self, session: Session, departure: Departure) -> None:
        self._notify(session, LoggedOut(session.name, departure.value.format(session.name)))
        del self._online[session.name.lower()]
        self._listed.pop(session, None)
        self._unlisted.pop(session, None)
        self._forget_line(session)
        self.gaggers.discard(session)
        if self._unlisted and len(self._listed) < self._limits.lobby_users:
            promoted = next(iter(self._unlisted))
            self._listed[promoted] = self._unlisted.pop(promoted)
            self.announce(promoted)

    def subscribe(self, session: Session) -> None:
        session.restyle()
        self.news.subscribe(session.reader, session.wishes)

    def has_room_for_full_lobby(self) -> bool:
        following = self.news.audience(lambda wishes: wishes.lobby == "all")
        return following < self._limits.full_lobby_clients

    def announced_to(self, viewer: Session) -> Iterable[Session]:
        lobby = viewer.wishes.lobby
        if lobby == "all":
            return self
        return (self._listed if lobby == "on" else {}) | {viewer: None}

    def who_lines(self, viewer: Session, sessions: Iterable[Session]) -> bytes:
        """For a CLIP client."""
        style, now = viewer.style, time.monotonic()
        oldest = now - _STALE_SECONDS_PER_USER * len(self)
        lines = []
        for session in sessions:
            if session is viewer:
                lines.append(style.render([session.who(style.extended, private=True)]))
                continue
            cached = self._who_lines.get((session, style.extended))
            if not cached or cached[0] < oldest:
                cached = now, style.render([session.who(style.extended)])
                if not session.ended.is_set():
                    self._who_lines[session, style.extended] = cached
            lines.append(cached[1])
        return b"".join(lines)

    def announce(self, *changed: Session) -> None:
        """Send fresh who-lines of users whose status has changed, to them and to the lobby."""
        for session in changed:
            self._forget_line(session)
        self._publish_who(changed, but=changed)
        for viewer in changed:
            if viewer.client:
                for session in changed:
                    viewer.send(session.who(viewer.style.extended, session is viewer), WhoEnd())

    def report(self, players: Iterable[Session], event: Event) -> None:
        """Tell of a match's start or end: its watchers, and whoever has `report` on."""
        players = list(players)
        watchers = [watcher for player in players for watcher in player.watchers]
        listed = any(player in self._listed for player in players)
        self.news.publish(
            lambda wishes: [event] * (wishes.report and _hears(wishes, listed)),
            but=[session.reader for session in players + watchers],
        )
        for watcher in watchers:
            watcher.send(event)

    def _notify(self, session: Session, event: Event) -> None:
        listed = session in self._listed

        def lines(wishes: Wishes) -> list[Line]:
            # An extended client keeps a list of users, which `notify` must not spoil.
            wanted = wishes.notify or (wishes.style.extended and wishes.style.clip)
            return [event] * (wanted and _hears(wishes, listed))

        self.news.publish(lines)

    def _publish_who(self, changed: Iterable[Session], but: Iterable[Session]) -> None:
        def lines(wishes: Wishes) -> Iterator[Line]:
            for session in changed:
                if wishes.style.clip and _hears(wishes, session in self._listed):
                    yield session.who(wishes.style.extended)
                    yield WhoEnd()

        self.news.publish(lines, [session.reader for session in but])

    def _forget_line(self, session: Session) -> None:
        self._who_lines.pop((session, False), None)
        self._who_lines.pop((session, True), None)


def _hears(wishes: Wishes, listed: bool) -> bool:
    return wishes.lobby == "all" or (listed and wishes.lobby == "on")
