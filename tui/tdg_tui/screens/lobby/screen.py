"""The lobby: players, matches, invitations and chat."""

from functools import partial
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import Static

from tdg_protocol import Terms, commands
from tdg_tui.model.lobby import Offer
from tdg_tui.model.log import LineKind, LogLine
from tdg_tui.model.settings import ClientSettings
from tdg_tui.model.wording import stakes_text
from tdg_tui.screens import requests
from tdg_tui.screens.base import BaseScreen
from tdg_tui.screens.dialogs import Question, WholeLog
from tdg_tui.screens.forms import edit_settings, invitation_form
from tdg_tui.screens.lobby import listings
from tdg_tui.screens.lobby.listings import LISTINGS, PlayerRow
from tdg_tui.services.session import ServerSession
from tdg_tui.widgets.chat import ChatInput, LogView
from tdg_tui.widgets.key_bar import Key, KeyBar
from tdg_tui.widgets.sortable_table import SortableTable

_REFRESH_SECONDS = 0.25  # Thousands of players change far more often than anyone can read.


class LobbyScreen(BaseScreen):
    """Shows one of the server's lists above the log. `place` is what to call the server."""

    KEYS = """
1 to 5, ← →  players, games, saved matches, ratings, history
↑ ↓, Enter   invite, watch, resume or review; or click a row twice
o            sort by the next column; or click a heading
a, d         accept or decline the oldest invitation
r            offer your last opponent a rematch
t            the server's tournaments
k            add an SSH key, to come in by SSH without a password
c            chat with everyone
m            a private message to the chosen player
/            a server command, such as /whois NAME or /help
l            the whole log, to scroll
s            settings
q            log out
"""
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(str(tab + 1), f"tab({tab})") for tab in range(len(LISTINGS))),
        Binding("left,shift+tab", "turn(-1)"),
        Binding("right,tab", "turn(1)"),
        Binding("enter,i", "choose"),
        Binding("o", "sort"),
        Binding("a", "accept"),
        Binding("d", "decline"),
        Binding("r", "rematch"),
        Binding("t", "tournaments"),
        Binding("k", "ssh_key"),
        # With priority, the chat line is open before the next key arrives.
        Binding("c", "chat('')", priority=True),
        Binding("m", "message", priority=True),
        Binding("slash,colon", "chat('/')", priority=True),
        Binding("l", "log"),
        Binding("s", "settings"),
        Binding("q", "leave"),
    ]

    def __init__(self, settings: ClientSettings, session: ServerSession, place: str) -> None:
        super().__init__()
        self._settings, self._session, self._place = settings, session, place
        self._tab = 0
        self._shown: object = None
        self._table = SortableTable()
        self._chat = ChatInput(commands.Shout, "Say to everyone, or /command. Esc closes this.")

    def compose(self) -> ComposeResult:
        yield Static(id="heading")
        yield KeyBar(id="tabs")
        yield self._table
        yield Static(id="offer")
        yield LogView()
        yield self._chat
        yield KeyBar(id="keys")

    def on_mount(self) -> None:
        self.set_interval(_REFRESH_SECONDS, self.redraw)
        self.set_focus(self._table)

    def on_screen_resume(self) -> None:
        self._session.send(commands.Show("saved"))
        self.action_tab(self._tab)

    @property
    def _offer(self) -> Offer | None:
        return next(iter(self._session.lobby.offers.values()), None)

    def draw(self) -> None:
        session, listing = self._session, LISTINGS[self._tab]
        self.query_one(LogView).follow(session.log)
        now = (session.lobby.version, self._tab, session.trouble, self._offer)
        if now != self._shown:
            self._shown = now
            rows = listing.rows(session.lobby, session.name)
            self._table.show(listing.columns, rows, listing.if_empty)
            self.query_one("#heading", Static).update(self._heading(), layout=False)
            self.query_one("#tabs", KeyBar).show(self._tabs(), self._tab)
            self.query_one("#keys", KeyBar).show(self._keys())
            self._draw_offer()

    def _heading(self) -> Content:
        session, players = self._session, self._session.lobby.players
        title = Content.styled(" tdgammon  ", "bold $accent")
        if session.trouble:
            return title + Content.styled(session.trouble, "$error")
        rating = f" ({me.rating:.0f})" if (me := players.get(session.name)) else ""
        return title + Content(
            f"{session.name}{rating} at {self._place}, {session.lobby.count():,} online"
        )

    def _tabs(self) -> list[Key]:
        tabs, saved = [], len(self._session.lobby.saved)
        for tab, listing in enumerate(LISTINGS):
            count = f" ({saved})" if listing is listings.SAVED and saved else ""
            tabs.append(Key(str(tab + 1), listing.title + count, f"tab({tab})"))
        return tabs

    def _keys(self) -> list[Key]:
        keys = []
        if self._offer:
            keys += [Key("a", "Accept", "accept"), Key("d", "Decline", "decline")]
        if verb := LISTINGS[self._tab].verb:
            keys.append(Key("Enter", verb, "choose"))
        keys += [Key("c", "Chat", "chat('')"), Key("q", "Log out", "leave")]
        if self._session.is_extended:
            keys.append(Key("t", "Tournaments", "tournaments"))
        keys += [Key("m", "Message", "message"), Key("o", "Sort", "sort")]
        return [*keys, Key("r", "Rematch", "rematch"), Key("?", "Keys", "help")]

    def _draw_offer(self) -> None:
        banner, offer = self.query_one("#offer", Static), self._offer
        banner.display = offer is not None
        if offer:
            text = f"{offer.player} invites you to {stakes_text(offer.length, offer.terms)}."
            others = len(self._session.lobby.offers) - 1
            banner.update(Content(f"{text} ({others} more)" if others else text))

    def action_tab(self, tab: int) -> None:
        self._tab, request = tab, LISTINGS[tab].request
        if request and (self._session.is_extended or request != commands.History()):
            self._session.send(request)
        self.redraw()

    def action_turn(self, step: int) -> None:
        """Show the list that is `step` tabs further on."""
        self.action_tab((self._tab + step) % len(LISTINGS))

    def action_sort(self) -> None:
        self._table.sort()

    def on_sortable_table_chosen(self) -> None:
        self.action_choose()

    def action_choose(self) -> None:
        """Invite, watch, resume or review, according to the list that is shown."""
        listing, item = LISTINGS[self._tab], self._table.item
        if item is None:
            return
        if listing is listings.PLAYERS:
            self._approach(item)
        elif listing is listings.GAMES:
            self._session.send(commands.Watch(item[0].name))
        elif listing is listings.SAVED:
            self._session.send(commands.Invite(item.opponent))
        elif listing is listings.HISTORY:
            self.post_message(requests.ReviewFromServer(item.result.id))

    def _approach(self, row: PlayerRow) -> None:
        """Watch a player who is busy, resume a saved match with them, or invite them."""
        session, who = self._session, row.who
        saved = [login for login in row.logins if login in session.lobby.saved]
        if who.playing:
            session.send(commands.Watch(who.name))
        elif saved:
            session.send(commands.Invite(saved[0]))
        elif who.name == session.name:
            session.log.add(LogLine(LineKind.SERVER, "That is you. Choose another player."))
        else:
            form = invitation_form(who.name, self._settings.preferences.length, session.is_extended)
            self.app.push_screen(form, partial(self._invite, who.name))

    def _invite(self, player: str, values: dict[str, Any] | None) -> None:
        if values:
            terms = Terms(**values)
            self._settings.change(length=terms.length)
            if terms == Terms(terms.length):
                self._session.send(commands.Invite(player, terms.length))
            else:
                self._session.send(commands.Challenge(player, terms))

    def action_accept(self) -> None:
        offer = self._offer
        if offer and offer.discards:
            text = f"This ends your saved match with {offer.player}, without a result. Go on?"
            question = Question(text, {"y": "Yes, discard it"})
            self.app.push_screen(question, lambda answer: self._join(offer) if answer else None)
        elif offer:
            self._join(offer)

    def _join(self, offer: Offer) -> None:
        self._session.lobby.offers.pop(offer.player, None)
        self._session.send(commands.Join(offer.player))

    def action_decline(self) -> None:
        if offer := self._offer:
            del self._session.lobby.offers[offer.player]
            decline = commands.Decline if self._session.is_extended else commands.Tellx
            self._session.send(decline(offer.player, "No, thank you."))
            self.redraw()

    def action_rematch(self) -> None:
        self.post_message(requests.Rematch(self))

    def action_tournaments(self) -> None:
        self.post_message(requests.OpenTournaments())

    def action_ssh_key(self) -> None:
        self.post_message(requests.AddSshKey())

    def action_settings(self) -> None:
        edit_settings(self.app, self._settings)

    def action_log(self) -> None:
        self.app.push_screen(WholeLog(self._session.log))

    def action_chat(self, start: str) -> None:
        self._chat.open(start)

    def action_message(self) -> None:
        """Start a private message to the chosen player, to be stored if they are offline."""
        item = self._table.item
        name = getattr(item, "name", "") or getattr(item, "opponent", "")
        verb = "tell" if name in self._session.lobby.players else "message"
        self._chat.open(f"/{verb} {name} " if name else "/tell ")

    def on_chat_input_entered(self, event: ChatInput.Entered) -> None:
        self._session.send(event.command)

    def on_chat_input_closed(self) -> None:
        self.set_focus(self._table)
