"""The lobby's lists: their columns, where their rows come from, and what Enter does."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from tdg_protocol import commands
from tdg_protocol.fibs.events import WhoInfo
from tdg_protocol.fibs.extensions import HouseBotInfo, Result
from tdg_tui.model.lobby import LobbyState
from tdg_tui.model.wording import level_text, status_text
from tdg_tui.widgets.sortable_table import Column


class Listing(NamedTuple):
    """One of the lobby's lists. `verb` says what Enter does on a row."""

    title: str
    verb: str
    columns: Sequence[Column]
    rows: Callable[[LobbyState, str], list[Any]]  # given the lobby and my name
    if_empty: str
    request: commands.Command | None = None  # asks the server for it anew


class PastMatch(NamedTuple):
    """A finished match, and the seat that I had in it."""

    result: Result
    seat: int

    @property
    def opponent(self) -> str:
        return self.result.players[1 - self.seat]

    @property
    def verdict(self) -> str:
        result = self.result
        word = {self.seat: "won", None: "no result"}.get(result.winner, "lost")
        return f"{word} {result.score[self.seat]}-{result.score[1 - self.seat]}"


class PlayerRow(NamedTuple):
    """Someone who is online. A house bot has one row, however many seats it has."""

    who: WhoInfo
    house: HouseBotInfo | None = None

    @property
    def name(self) -> str:
        return self.who.name

    @property
    def logins(self) -> tuple[str, ...]:
        return self.house.seats if self.house else (self.name,)

    @property
    def level(self) -> str:
        if self.house and self.house.level:
            return level_text(self.house.level, self.house.pr)
        return "bot" if self.who.bot else ""

    @property
    def rating(self) -> str:
        """The rating, unless it is a house bot's that no match has moved yet."""
        return "" if self.house and not self.who.experience else f"{self.who.rating:.0f}"


def players(lobby: LobbyState, me: str) -> list[PlayerRow]:
    """Return everyone online: the house bots by level, those who can be invited, and the rest."""
    others, house = dict(lobby.players), []
    for bot in lobby.house_bots:
        if seats := [others.pop(seat) for seat in bot.seats if seat in others]:
            # The server passes an invitation on to a free seat, or adds one.
            house.append(PlayerRow(replace(seats[0], playing="", ready=True), bot))
    house.sort(key=lambda row: -((row.house and row.house.pr) or 0))
    free: list[PlayerRow] = []
    busy: list[PlayerRow] = []
    for who in sorted(others.values(), key=lambda who: (-who.rating, who.name)):
        is_free = who.ready and not who.playing and who.name != me
        (free if is_free else busy).append(PlayerRow(who))
    return house + free + busy


def _games(lobby: LobbyState, me: str) -> list[tuple[WhoInfo, WhoInfo]]:
    online = lobby.players
    pairs = [
        (who, online[who.playing]) for who in online.values() if who.name < who.playing in online
    ]
    return sorted(pairs, key=lambda pair: -pair[0].rating - pair[1].rating)


def _history(lobby: LobbyState, me: str) -> list[PastMatch]:
    return [PastMatch(result, int(result.players[0] != me)) for result in lobby.history]


def _date(seconds: int) -> str:
    return time.strftime("%Y-%m-%d %H:%M", time.localtime(min(max(seconds, 0), 2**33)))


_NAME = Column("name", 20, lambda row: row.name)
_RATING = Column("rating", -8, lambda row: f"{row.rating:.0f}", lambda row: -row.rating)
_EXPERIENCE = Column("played", -8, lambda row: row.experience, lambda row: -row.experience)

PLAYERS = Listing(
    "Players",
    "Invite",
    [
        _NAME,
        Column("level", 17, lambda row: row.level),
        Column("rating", -6, lambda row: row.rating, lambda row: -row.who.rating),
        Column("played", -6, lambda row: row.who.experience or "", lambda row: -row.who.experience),
        Column("status", 30, lambda row: status_text(row.who)),
    ],
    players,
    "Nobody is here yet.",
)
GAMES = Listing(
    "Games",
    "Watch",
    [
        Column("player", 20, lambda pair: pair[0].name),
        Column("rating", -8, lambda pair: f"{pair[0].rating:.0f}", lambda pair: -pair[0].rating),
        Column("opponent", 20, lambda pair: pair[1].name),
        Column("rating", -8, lambda pair: f"{pair[1].rating:.0f}", lambda pair: -pair[1].rating),
    ],
    _games,
    "No match is being played.",
)
SAVED = Listing(
    "Saved",
    "Resume",
    [
        Column("opponent", 20, lambda saved: saved.opponent),
        Column("to", -6, lambda saved: saved.length or "money", lambda saved: saved.length),
        Column("score", -8, lambda saved: f"{saved.points}-{saved.opponent_points}"),
        Column(
            "status",
            10,
            lambda saved: {"**": "ready", "*": "busy"}.get(saved.mark.strip(), "offline"),
        ),
    ],
    lambda lobby, me: list(lobby.saved.values()),
    "You have no unfinished match.",
    commands.Show("saved"),
)
RATINGS = Listing(
    "Ratings",
    "",
    [Column("rank", -6, lambda row: row.rank, lambda row: row.rank), _NAME, _RATING, _EXPERIENCE],
    lambda lobby, me: list(lobby.ratings),
    "Nobody is ranked yet.",
    commands.Ratings(),
)
HISTORY = Listing(
    "History",
    "Review",
    [
        Column("match", -7, lambda past: past.result.id, lambda past: past.result.id),
        Column("ended", 16, lambda past: _date(past.result.finished)),
        Column("opponent", 20, lambda past: past.opponent),
        Column("result", 14, lambda past: past.verdict),
        Column(
            "rating",
            -8,
            lambda past: (
                f"{past.result.rating_changes[past.seat]:+.2f}"
                if past.result.terms.rated
                else "unrated"
            ),
        ),
    ],
    _history,
    "No finished matches are on record.",
    commands.History(),
)
LISTINGS = (PLAYERS, GAMES, SAVED, RATINGS, HISTORY)
