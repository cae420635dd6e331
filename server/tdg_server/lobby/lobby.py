"""Who is online, and what the others hear of them.

FIBS tells everyone about everyone, at a cost that grows with the square of the users. Here the
first `lobby_users` are *listed* and treated so; the rest hear all of that, but are announced only
to those whom it concerns and to the few clients that ask for everyone.
"""

import time
from collections.abc import Iterable, Iterator

from tdg_protocol.fibs.events import Departure, Event, LoggedIn, LoggedOut, WhoEnd
from tdg_protocol.fibs.replies import Remark
from tdg_server.config.settings import Limits
from tdg_server.lobby.presence import PresenceFeed, Subscription
from tdg_server.lobby.session import Session
from tdg_server.lobby.watchlist import Watchlist
from tdg_server.net.style import Line
from tdg_server.store.directory import AccountDirectory

# In a crowd, a listing reuses who-lines whose idle time is up to this many seconds per user old.
_STALE_SECONDS_PER_USER = 0.005


class Lobby:
    """The users who are online. Iterating gives their sessions."""

    def __init__(self, limits: Limits, accounts: AccountDirectory, motd: str) -> None:
        self.motd = motd
        self.followers = Watchlist()  # of a player's matches
        self.waiters = Watchlist()  # for a player to be free
        self._accounts = accounts
        self.started = self._counted = time.monotonic()
        self._user_seconds = 0.0
        self.most_users = 0
        self.presence = PresenceFeed()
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

    def find(self, name: str) -> Session | None:
        """Return an online user by the start of a name, unless that is an absent user's name."""
        return self.get(name) if self._accounts.get(name) else self._complete(name)

    def _complete(self, prefix: str) -> Session | None:
        """Return the one user whose name begins so, trying the exact case first."""
        lower = prefix.lower()
        fitting = [session for name, session in self._online.items() if name.startswith(lower)]
        fitting = [session for session in fitting if session.name.startswith(prefix)] or fitting
        return fitting[0] if prefix and len(fitting) == 1 else None

    def enter(self, session: Session) -> None:
        """Add a user who has logged in, and tell the others."""
        self._count_users()
        self._online[session.name.lower()] = session
        self.most_users = max(self.most_users, len(self))
        room = len(self._listed) < self._limits.lobby_users or session.account.house
        (self._listed if room else self._unlisted)[session] = None
        self._notify(session, LoggedIn(session.name, f"{session.name} logs in."))
        self._publish_who([session], but=[])
        self.subscribe(session)

    def leave(self, session: Session, departure: Departure) -> None:
        """Take a user out of the lobby, and of every list that they are on."""
        self._count_users()
        self.stop_watching(session)
        for watcher in list(session.watchers):
            watcher.watching = None
            watcher.send(Remark.WATCHED_GONE(departure.value.format(session.name)))
            self.announce(watcher)
        session.watchers.clear()
        session.offer = None
        self.followers.forget(session)
        self.waiters.forget(session)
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

    def stop_watching(self, watcher: Session) -> None:
        """End a user's watching, if any, and tell the players."""
        if watched := watcher.watching:
            watcher.watching = None
            del watched.watchers[watcher]
            watched.send(Remark.UNWATCHED(watcher.name))
            if opponent := watched.opponent:
                opponent.send(Remark.OPPONENT_UNWATCHED(watcher.name, watched.name))

    def tell_waiters(self, name: str) -> None:
        """Tell those who asked with `waitfor` that a player is free."""
        for waiter in self.waiters.take(name):
            waiter.send(Remark.AWAITED_FREE(name))

    def average_users(self) -> float:
        """Return how many users have been online, on average, since the server started."""
        self._count_users()
        return self._user_seconds / max(self._counted - self.started, 1e-9)

    def _count_users(self) -> None:
        now = time.monotonic()
        self._user_seconds += len(self) * (now - self._counted)
        self._counted = now

    def subscribe(self, session: Session) -> None:
        """Send a user the news that their settings now ask for."""
        session.restyle()
        self.presence.subscribe(session.subscriber, session.subscription)

    def has_room_for_full_lobby(self) -> bool:
        following = self.presence.audience(lambda subscription: subscription.lobby == "all")
        return following < self._limits.full_lobby_clients

    def announced_to(self, viewer: Session) -> Iterable[Session]:
        """Return the users whose status `viewer` is kept informed of."""
        lobby = viewer.subscription.lobby
        if lobby == "all":
            return self
        return (self._listed if lobby == "on" else {}) | {viewer: None}

    def who_lines(self, viewer: Session, sessions: Iterable[Session]) -> bytes:
        """Return the who-lines of `sessions` for a CLIP client."""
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
        """Tell of a match's start or end, to its watchers and to whoever has `report` on."""
        players = list(players)
        watchers = [watcher for player in players for watcher in player.watchers]
        listed = any(player in self._listed for player in players)
        self.presence.publish(
            lambda subscription: (
                [event] if subscription.report and _hears(subscription, listed) else []
            ),
            but=[session.subscriber for session in players + watchers],
        )
        for watcher in watchers:
            watcher.send(event)

    def _notify(self, session: Session, event: Event) -> None:
        listed = session in self._listed

        def lines(subscription: Subscription) -> list[Line]:
            style = subscription.style
            if session.account.house and not style.clip:
                return []  # A person need not hear of each seat that a house bot adds.
            # An extended client keeps a list of users, which `notify` must not spoil.
            wanted = subscription.notify or (style.extended and style.clip)
            return [event] if wanted and _hears(subscription, listed) else []

        self.presence.publish(lines)

    def _publish_who(self, changed: Iterable[Session], but: Iterable[Session]) -> None:
        def lines(subscription: Subscription) -> Iterator[Line]:
            for session in changed:
                if subscription.style.clip and _hears(subscription, session in self._listed):
                    yield session.who(subscription.style.extended)
                    yield WhoEnd()

        self.presence.publish(lines, [session.subscriber for session in but])

    def _forget_line(self, session: Session) -> None:
        self._who_lines.pop((session, False), None)
        self._who_lines.pop((session, True), None)


def _hears(subscription: Subscription, listed: bool) -> bool:
    return subscription.lobby == "all" or (listed and subscription.lobby == "on")
