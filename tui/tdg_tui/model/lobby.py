"""Who is on the server, and the lists that it has sent."""

from collections import deque
from dataclasses import dataclass, field, replace

from tdg_protocol import Message, Notice, Remark, Terms, events
from tdg_protocol.fibs.extensions import HouseBotInfo, HouseBots, Invitation, Result, Results

MAX_ROWS = 50_000  # of any list, whatever a server sends
_MAX_INVITATIONS = 20
_GUEST_LEVEL = "casual"


@dataclass(frozen=True)
class Offer:
    """An invitation that waits for the player's answer."""

    player: str
    length: int | None  # None resumes the saved match
    terms: Terms | None = None
    discards: bool = False  # accepting it would discard a saved match


@dataclass
class LobbyState:
    """What the server has told us of its players and lists."""

    players: dict[str, events.WhoInfo] = field(default_factory=dict)
    saved: dict[str, events.SavedMatch] = field(default_factory=dict)
    ratings: deque[events.RatingRow] = field(default_factory=lambda: deque(maxlen=MAX_ROWS))
    history: tuple[Result, ...] = ()
    offers: dict[str, Offer] = field(default_factory=dict)  # oldest first
    house_bots: tuple[HouseBotInfo, ...] = ()
    version: int = 0  # grows whenever a list changes

    def count(self) -> int:
        """Return how many are online, counting each house bot once."""
        seats = [sum(seat in self.players for seat in bot.seats) for bot in self.house_bots]
        return len(self.players) - sum(max(count - 1, 0) for count in seats)

    def is_guests_bot_starting(self) -> bool:
        """Return whether the house bot that best suits a newcomer has yet to log in."""
        house = self._house_bots_for_guest()
        return bool(house) and not any(seat in self.players for seat in house[0].seats)

    def _house_bots_for_guest(self) -> list[HouseBotInfo]:
        return sorted(self.house_bots, key=lambda bot: bot.level != _GUEST_LEVEL)

    def opponent_for_guest(self) -> str:
        """Return a house bot that suits a newcomer, or else any free bot, or else ""."""
        # The server passes an invitation on from a busy seat of a house bot to a free one.
        house = self._house_bots_for_guest()
        seats = [seat for bot in house for seat in bot.seats if seat in self.players]
        bots = (who for who in self.players.values() if who.bot and who.ready and not who.playing)
        return next(iter(seats), "") or next((who.name for who in bots), "")

    def hear(self, event: Message, me: str) -> None:
        """Bring the lists up to date with an event that the player named `me` received."""
        match event:
            case events.WhoInfo(name, playing) if (
                name in self.players or len(self.players) < MAX_ROWS
            ):
                self.players[name] = event
                if playing:
                    self.offers.pop(name, None)
            case events.LoggedOut(name):
                self.players.pop(name, None)
                self.offers.pop(name, None)
            case Notice(Remark.SAVED_HEADING | Remark.NO_SAVED_GAMES):
                self.saved.clear()
            case events.SavedMatch(_, opponent) if len(self.saved) < MAX_ROWS:
                self.saved[opponent] = event
            case Notice(Remark.RATINGS_HEADING):
                self.ratings.clear()
            case events.RatingRow():
                self.ratings.append(event)
            case HouseBots(bots):
                self.house_bots = bots
            case Results(name, results) if name == me:
                self.history = results
            case events.Invited(player, length):
                self.offers.pop(player, None)
                self.offers[player] = Offer(player, length)
                if len(self.offers) > _MAX_INVITATIONS:
                    del self.offers[next(iter(self.offers))]
            case events.SavedMatchWarning() if self.offers:
                offer = self.offers[next(reversed(self.offers))]
                self.offers[offer.player] = replace(offer, discards=True)
            case Invitation(inviter, _, terms) if inviter in self.offers:
                self.offers[inviter] = replace(self.offers[inviter], terms=terms)
            case events.MatchStarted(opponent):
                self.offers.pop(opponent, None)
                self.saved.pop(opponent, None)
            case _:
                return
        self.version += 1
