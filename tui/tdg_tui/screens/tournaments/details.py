"""One tournament: its bracket or standings, its matches, and what the player should do."""

import time
from typing import Any, ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import ScrollableContainer
from textual.content import Content
from textual.geometry import Offset
from textual.widgets import Static

from tdg_protocol import commands
from tdg_protocol.fibs.extensions import HouseBotInfo, TourneyInfo
from tdg_protocol.fibs.tourneys import OPEN, Tourney, TourneyMatch
from tdg_tui.model import tournaments
from tdg_tui.model.tournaments import KNOCKOUT, TournamentState
from tdg_tui.screens import requests
from tdg_tui.screens.tournaments.base import SHARED_KEYS, TournamentBase
from tdg_tui.screens.tournaments.bracket import bracket, place_of
from tdg_tui.screens.tournaments.creation import bot_form
from tdg_tui.services.session import ServerSession
from tdg_tui.widgets.key_bar import Key, KeyBar
from tdg_tui.widgets.sortable_table import Column

BRACKET, ENTRANTS, STANDINGS, MATCHES = "Bracket", "Entrants", "Standings", "Matches"


class MatchRow(NamedTuple):
    """A row in the list of a tournament's matches."""

    round: int
    match: TourneyMatch
    is_live: bool

    @property
    def players(self) -> str:
        return " v ".join(filter(None, (self.match.first, self.match.second)))

    @property
    def state(self) -> str:
        return tournaments.result_text(self.match) or ("playing" if self.is_live else "waiting")


_ENTRANT_COLUMNS = (
    Column("name", 22, lambda row: row[0]),
    Column("here now", 8, lambda row: "yes" if row[1] else "no"),
)
_STANDING_COLUMNS = (
    Column("name", 22, lambda row: row.name),
    Column("place", -5, lambda row: row.rank, lambda row: row.rank),
    Column("won", -4, lambda row: row.wins, lambda row: -row.wins),
    Column("lost", -4, lambda row: row.losses, lambda row: row.losses),
    Column("", 9, lambda row: "withdrawn" if row.withdrawn else ""),
)
_MATCH_COLUMNS = (
    Column("players", 36, lambda row: row.players),
    Column("round", -5, lambda row: row.round, lambda row: row.round),
    Column("result", 31, lambda row: row.state),
)


class TournamentDetails(TournamentBase):
    """Follows the tournament with the given number as it goes on."""

    KEYS = f"""
1 to 3, Tab  the bracket, the standings, the matches
↑ ↓ ← →      scroll
Enter        among the matches, watch one or review it
j            join; after leaving your match, say that you are back
w            withdraw
s, b, x      as a director: start now, enter a house bot, cancel
{SHARED_KEYS}"""
    DEFAULT_CSS = """
    TournamentDetails #about { height: auto; padding: 0 1; }
    TournamentDetails #bracket { height: 1fr; margin: 1 1 0 2; scrollbar-size-horizontal: 1; }
    TournamentDetails #bracket Static { width: auto; text-wrap: nowrap; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(str(tab + 1), f"tab({tab})") for tab in range(3)),
        Binding("tab", "turn(1)"),
        Binding("shift+tab", "turn(-1)"),
        Binding("s", "start"),
        Binding("b", "add_bot"),
        Binding("x", "cancel"),
    ]

    def __init__(self, session: ServerSession, state: TournamentState, number: int) -> None:
        super().__init__(session, state)
        self._number, self._tab = number, 0
        self._about, self._tree = Static(id="about"), Static()
        self._bracket = ScrollableContainer(self._tree, id="bracket")
        self._drawn: Tourney | None = None  # what the bracket shows
        self._is_following = False

    def compose(self) -> ComposeResult:
        self._bracket.display = False
        yield from (self._heading, self._about, KeyBar(id="tabs"), self._table, self._bracket)
        yield from (self._log, self._chat, KeyBar(id="keys"))

    @property
    def _info(self) -> TourneyInfo | None:
        return self._state.details.get(self._number)

    @property
    def _tabs(self) -> list[str]:
        if not (self._info and self._info.tourney.rounds):
            return [ENTRANTS]
        if self._info.tourney.format == KNOCKOUT:
            return [BRACKET, STANDINGS, MATCHES]
        return [STANDINGS, MATCHES]

    def redraw(self) -> None:
        if self.is_mounted:
            self._follow()  # even while a match hides this screen
        super().redraw()

    def draw(self) -> None:
        if not (info := self._info):
            self.draw_frame("tdgammon", "asking the server...")
            return
        tourney, me = info.tourney, self._state.me
        progress = tournaments.progress_text(tourney, time.time())
        kind = tournaments.format_name(tourney.format)
        self.draw_frame(tourney.name, f"{kind}, {len(tourney.entrants)} entered, {progress}")
        rules, advice = tournaments.rules_text(tourney), tournaments.advice_text(tourney, me)
        self._about.update(Content.assemble((rules, "$primary"), "\n", (advice, "bold")))
        tabs = [Key(str(at + 1), title, f"tab({at})") for at, title in enumerate(self._tabs)]
        self.query_one("#tabs", KeyBar).show(tabs, self._tab)
        self.query_one("#keys", KeyBar).show(self._keys(tourney))
        self._draw_tab(info, self._tabs[self._tab])

    def _follow(self) -> None:
        """Ask the server to send each change, at first and again after a lost connection."""
        if not (self._is_following or self._session.trouble):
            self.send(f"show {self._number}")
        self._is_following = not self._session.trouble

    def _draw_tab(self, info: TourneyInfo, tab: str) -> None:
        tourney, online = info.tourney, self._session.lobby.players
        self._bracket.display, self._table.display = tab == BRACKET, tab != BRACKET
        if tab == ENTRANTS:
            entrants = [(name, name in online) for name in tourney.entrants]
            self._table.show(_ENTRANT_COLUMNS, entrants, "Nobody has joined yet.")
        elif tab == STANDINGS:
            self._table.show(_STANDING_COLUMNS, list(info.standings), "")
        elif tab == MATCHES:
            self._table.show(_MATCH_COLUMNS, self._match_rows(tourney), "")
        elif tourney != self._drawn:
            if not self._drawn or len(self._drawn.rounds) != len(tourney.rounds):
                self.call_after_refresh(self._centre_bracket, place_of(tourney, self._state.me))
            self._drawn = tourney
            self._tree.update(bracket(tourney, self._state.me))
        if not self._chat.display:
            self.set_focus(self._bracket if tab == BRACKET else self._table)

    def _centre_bracket(self, place: Offset) -> None:
        """Bring a place in the bracket to the middle of the view, as far as the edges allow."""
        width, height = self._bracket.size
        self._bracket.scroll_to(place.x - width // 2, place.y - height // 2, animate=False)

    def _match_rows(self, tourney: Tourney) -> list[MatchRow]:
        """Return every pairing, those of the latest round first."""
        playing = {who.name: who.playing for who in self._session.lobby.players.values()}
        return [
            MatchRow(number, match, playing.get(match.first) == match.second)
            for number, matches in reversed(list(enumerate(tourney.rounds, 1)))
            for match in matches
        ]

    def _keys(self, tourney: Tourney) -> list[Key]:
        keys, me = [], self._state.me
        if self._tabs[self._tab] == MATCHES:
            keys.append(Key("Enter", "Watch or review", "choose"))
        if tourney.status == OPEN and me not in tourney.entrants:
            keys.append(Key("j", "Join", "join"))
        elif tournaments.next_opponent(tourney, me):
            keys.append(Key("j", "Play", "join"))
        if tournaments.is_entered(tourney, me) and not tourney.is_over:
            keys.append(Key("w", "Withdraw", "withdraw"))
        if self._state.may_direct and tourney.status == OPEN:
            keys.append(Key("s", "Start now", "start"))
        if self._bots_to_add():
            keys.append(Key("b", "Add a bot", "add_bot"))
        keys.append(Key("q", "Back", "leave"))
        if self._state.may_direct and not tourney.is_over:
            keys.append(Key("x", "Cancel it", "cancel"))
        return [*keys, Key("c", "Chat", "chat('')"), Key("?", "Keys", "help")]

    def _bots_to_add(self) -> list[HouseBotInfo]:
        """Return the house bots that this player could enter now."""
        if not (self._state.may_direct and self._info and self._info.tourney.status == OPEN):
            return []
        entrants = self._info.tourney.entrants
        return [bot for bot in self._session.lobby.house_bots if bot.name not in entrants]

    def action_tab(self, tab: int) -> None:
        if tab < len(self._tabs):
            self._tab = tab
            self.redraw()

    def action_turn(self, step: int) -> None:
        self.action_tab((self._tab + step) % len(self._tabs))

    def action_choose(self) -> None:
        row = self._table.item
        if self._tabs[self._tab] != MATCHES or not row:
            return
        match = row.match
        if match.is_over and match.second and not match.forfeited:
            self.post_message(requests.ReviewFromServer(match.match))
        elif match.is_over:
            self.notify("That match was not played out.")
        elif self._state.me in (match.first, match.second):
            self.action_join()
        elif row.is_live:
            self._session.send(commands.Watch(match.first))
        else:
            self.notify("That match is waiting for its players.")

    def action_join(self) -> None:
        self.send(f"join {self._number}")

    def action_withdraw(self) -> None:
        if self._info and tournaments.is_entered(self._info.tourney, self._state.me):
            self.withdraw(self._number, self._info.tourney.status)

    def action_start(self) -> None:
        if self._state.may_direct:
            question = "Close the entries, and start the first round now?"
            self.send_if_sure(f"start {self._number}", question, "Yes, start")

    def action_add_bot(self) -> None:
        def add(values: dict[str, Any] | None) -> None:
            if values:
                self.send(f"add {self._number} {values['name']}")

        if bots := self._bots_to_add():
            self.app.push_screen(bot_form(bots), add)

    def action_cancel(self) -> None:
        if self._state.may_direct:
            question = "Cancel this tournament for everyone? This cannot be undone."
            self.send_if_sure(f"cancel {self._number}", question, "Yes, cancel it")
