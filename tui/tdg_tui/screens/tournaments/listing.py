"""The list of a server's tournaments."""

import time
from functools import partial
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from tdg_protocol.fibs.tourneys import OPEN, RUNNING, TourneySummary
from tdg_tui.model.tournaments import format_name, progress_text
from tdg_tui.screens import requests
from tdg_tui.screens.tournaments import creation
from tdg_tui.screens.tournaments.base import SHARED_KEYS, TournamentBase
from tdg_tui.widgets.key_bar import Key, KeyBar
from tdg_tui.widgets.sortable_table import Column

_ASK_AGAIN_SECONDS = 10  # The server does not announce changes to the list.
_COLUMNS = (
    Column("name", 21, lambda row: row.name),
    Column("format", 11, lambda row: format_name(row.format)),
    Column("to", -2, lambda row: row.terms.length, lambda row: row.terms.length),
    Column("players", -7, lambda row: row.entrants, lambda row: row.entrants),
    Column("you", 3, lambda row: "in" if row.entered else ""),
    Column("status", 27, lambda row: progress_text(row, time.time())),
)


class TournamentList(TournamentBase):
    """Lists the tournaments. A member joins and withdraws here, and a director creates one."""

    KEYS = f"""
↑ ↓, Enter  open a tournament; or click a row twice
j, w        join, withdraw
n           create a new tournament, if you are a director
{SHARED_KEYS}"""
    BINDINGS: ClassVar[list[BindingType]] = [Binding("n", "create")]

    def compose(self) -> ComposeResult:
        yield from (self._heading, self._table, self._log, self._chat, KeyBar(id="keys"))

    def on_mount(self) -> None:
        self.set_interval(_ASK_AGAIN_SECONDS, self._ask)

    def on_screen_resume(self) -> None:
        self._ask()

    def _ask(self) -> None:
        if self.is_active and self._state.are_offered and not self._session.trouble:
            self.send("list")

    @property
    def _chosen(self) -> TourneySummary | None:
        chosen: TourneySummary | None = self._table.item
        return chosen

    def draw(self) -> None:
        state, if_empty = self._state, "Asking the server..."
        if state.is_listed:
            remedy = "n creates one." if state.may_direct else "A director can create one."
            if_empty = f"There are no tournaments yet. {remedy}"
        elif not state.are_offered:
            if_empty = "This server runs no tournaments."
        self.draw_frame("tdgammon", "tournaments")
        self._table.show(_COLUMNS, state.summaries, if_empty)
        self.query_one(KeyBar).show(self._keys())
        if not self._chat.display:
            self.set_focus(self._table)

    def _keys(self) -> list[Key]:
        keys, summaries = [], self._state.summaries
        if summaries:
            keys.append(Key("Enter", "Open", "choose"))
        if any(row.status == OPEN and not row.entered for row in summaries):
            keys.append(Key("j", "Join", "join"))
        if any(row.status in (OPEN, RUNNING) and row.entered for row in summaries):
            keys.append(Key("w", "Withdraw", "withdraw"))
        if self._state.may_direct:
            keys.append(Key("n", "New", "create"))
        return [*keys, Key("q", "Lobby", "leave"), Key("?", "Keys", "help")]

    def action_choose(self) -> None:
        if chosen := self._chosen:
            self.post_message(requests.OpenTournaments(chosen.id))

    def action_join(self) -> None:
        if chosen := self._chosen:
            self.send(f"join {chosen.id}")

    def action_withdraw(self) -> None:
        if (chosen := self._chosen) and chosen.entered:
            self.withdraw(chosen.id, chosen.status)

    def action_create(self) -> None:
        if self._state.may_direct:
            self.app.push_screen(creation.name_prompt(), self._named)
        else:
            self.notify("Only a director can create a tournament. The host names them.")

    def _named(self, name: str | None) -> None:
        if name:
            self.app.push_screen(creation.terms_form(name), partial(self._create, name))

    def _create(self, name: str, values: dict[str, Any] | None) -> None:
        if values:
            self.send(creation.create_command(name, values))
