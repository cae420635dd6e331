"""The lobby's lists: their columns, where their rows come from, and what Enter does."""

import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from tdg_protocol import commands
from tdg_protocol.fibs.events import WhoInfo
from tdg_protocol.fibs.extensions import Result
from tdg_tui.model.lobby import LobbyState
from tdg_tui.model.wording import status_text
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


def _players(lobby: LobbyState, me: str) -> list[WhoInfo]:
    """Return everyone who is online, those who can be invited first."""
    return sorted(
        lobby.players.values(),
        key=lambda who: (
            who.name == me or bool(who.playing) or not who.ready,
            -who.rating,
            who.name,
        ),
    )


def _games(lobby: LobbyState, me: str) -> list[tuple[WhoInfo, WhoInfo]]:
    players = lobby.players
    pairs = [
        (who, players[who.playing]) for who in players.values() if who.name < who.playing in players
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
        Column("bot", 5, lambda who: "bot" if who.bot else "", lambda who: not who.bot),
        _RATING,
        _EXPERIENCE,
        Column("status", 30, status_text),
    ],
    _players,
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
