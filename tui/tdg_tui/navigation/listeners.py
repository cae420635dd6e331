"""What is done for every session, on a server or in practice: the bell, and keeping matches."""

import time
from collections.abc import Callable

from tdg_engine.rules import Phase, Record, actions
from tdg_protocol import events
from tdg_protocol.fibs.extensions import Finished, State
from tdg_tui.model.settings import ClientSettings
from tdg_tui.services.session import ServerSession, SessionEvent

BELL_AFTER_SECONDS = 10  # By then a player may have turned to another window.

# It is given a match, the player's seat, and whether the match counts for their PR.
Keep = Callable[[Record, int, bool], object]


class TurnBell:
    """Rings when the player is wanted after a wait: for a decision, or by an invitation."""

    def __init__(
        self, session: ServerSession, settings: ClientSettings, ring: Callable[[], object]
    ) -> None:
        self._session, self._settings, self._ring = session, settings, ring
        self._last_rung = 0.0

    def __call__(self, event: SessionEvent) -> None:
        is_my_turn = isinstance(event, State) and event.must_act
        is_invited = isinstance(event, events.Invited) and not self._session.live
        if (is_my_turn or is_invited) and self._settings.preferences.bell:
            now = time.monotonic()
            if now - max(self._session.last_sent, self._last_rung) >= BELL_AFTER_SECONDS:
                self._last_rung = now
                self._ring()


class MatchKeeper:
    """Hands each of the player's own matches to `keep` as it ends, however it ends."""

    def __init__(self, session: ServerSession, keep: Keep) -> None:
        self._session, self._keep = session, keep

    def __call__(self, event: SessionEvent) -> None:
        session, live = self._session, self._session.live
        if isinstance(event, Finished) and session.name in event.result.players:
            # One that was fetched is old, unless it ended while the connection was down.
            if not event.fetched or (live and live.finished is event):
                seat = event.result.players.index(session.name)
                self._hand_over(event.record, seat, counts_for_pr=not event.result.altered)
        elif isinstance(event, State) and live and live.opponent and not session.is_extended:
            # A plain FIBS server sends no record, so the client's own history serves.
            record = live.record() if event.match.phase is Phase.OVER else None
            if record:
                self._hand_over(record, live.seat, counts_for_pr=True)

    def _hand_over(self, record: Record, seat: int, counts_for_pr: bool) -> None:
        if any(isinstance(each, actions.Move) and each.seat == seat for each in record.actions):
            self._keep(record, seat, counts_for_pr)
