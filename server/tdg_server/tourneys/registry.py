"""The tournaments that a server knows. A change is saved first, and only then applied and told."""

import logging
from collections.abc import Iterable, Iterator
from functools import partial
from weakref import WeakKeyDictionary

from tdg_protocol.fibs.extensions import TourneyInfo
from tdg_protocol.fibs.replies import Remark
from tdg_protocol.fibs.tourneys import Tourney
from tdg_server.lobby.lobby import Lobby
from tdg_server.lobby.session import Session
from tdg_server.play.mqtt_feed import MqttFeed
from tdg_server.store import tourneys
from tdg_server.store.writer import Writer
from tdg_server.tourneys import notices, rounds

# So many tournaments that are over stay in the list. Older ones can still be shown by number.
LISTED_PAST = 20

log = logging.getLogger(__name__)


class TourneyRegistry:
    """The open and running tournaments and the latest past ones, oldest first."""

    def __init__(
        self, loaded: Iterable[Tourney], store: Writer, lobby: Lobby, feed: MqttFeed
    ) -> None:
        self._store, self._lobby, self._feed = store, lobby, feed
        self._tourneys = {tourney.id: tourney for tourney in loaded}
        self._shown: WeakKeyDictionary[Session, int] = WeakKeyDictionary()
        for tourney in self:  # A crash may have come between a change and its message.
            feed.tourney(info_of(tourney))

    def __iter__(self) -> Iterator[Tourney]:
        return iter(self._tourneys.values())

    def __getitem__(self, tourney_id: int) -> Tourney:
        return self._tourneys[tourney_id]

    def next_id(self) -> int:
        return max(self._tourneys, default=0) + 1

    def unfinished(self) -> list[Tourney]:
        return [tourney for tourney in self if not tourney.is_over]

    def is_competing(self, name: str) -> bool:
        """Return whether a player may still be paired in a tournament, begun or not."""
        return any(rounds.is_still_in(each, name) for each in self.unfinished())

    async def find(self, text: str) -> Tourney | None:
        """Return the tournament with this number, or the latest one with this name."""
        if text.isascii() and text.isdigit() and len(text) < 10:
            known = self._tourneys.get(int(text))
            return known or await self._store.read(partial(tourneys.load, tourney_id=int(text)))
        named = [tourney for tourney in self if tourney.name.lower() == text.lower()]
        return named[-1] if named else None

    def keep_informed(self, session: Session, tourney: Tourney) -> None:
        """Send a user each change of this tournament, in place of the one that they saw last."""
        self._shown[session] = tourney.id

    async def save(self, tourney: Tourney) -> None:
        """Store a new or changed tournament, and tell those whom it concerns."""
        await self._store.write(partial(tourneys.save, tourney=tourney))
        before = self._tourneys.get(tourney.id)
        self._tourneys[tourney.id] = tourney
        past = [each.id for each in self if each.is_over and each is not tourney]
        for old in past[:-LISTED_PAST]:
            del self._tourneys[old]
        if not before or before.status != tourney.status:
            log.info("tournament %d, %s, is %s", tourney.id, tourney.name, tourney.status)
        for name, sentence in notices.news(before, tourney) if before else ():
            if session := self._lobby.get(name):
                session.send(Remark.TOURNEY(tourney.name, sentence))
        self._send_whole(tourney)

    def _send_whole(self, tourney: Tourney) -> None:
        info = info_of(tourney)
        self._feed.tourney(info)
        concerned = {self._lobby.get(name) for name in (tourney.director, *tourney.entrants)}
        concerned |= {session for session, shown in self._shown.items() if shown == tourney.id}
        clients = [each for each in concerned if each and each.style.club]
        data = clients[0].style.render([info]) if clients else b""
        for session in clients:
            session.write(data)


def info_of(tourney: Tourney) -> TourneyInfo:
    """Return a tournament together with its table."""
    return TourneyInfo(tourney, rounds.standings(tourney))
