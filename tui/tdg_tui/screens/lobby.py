"""The lobby: players, matches, invitations and chat."""

from functools import partial
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import Static

from tdg_protocol import Terms, commands
from tdg_tui.model.lobby import Offer
from tdg_tui.model.narrator import OTHER, Line, stakes_text
from tdg_tui.screens import lobby_lists as lists
from tdg_tui.screens.base import Page
from tdg_tui.screens.dialogs import Question
from tdg_tui.screens.forms import invitation_form, terms_of
from tdg_tui.session import Session
from tdg_tui.widgets.keybar import Key, KeyBar
from tdg_tui.widgets.rows import Rows
from tdg_tui.widgets.talk import Log, TalkLine

_REFRESH_SECONDS = 0.25  # thousands of players change far more often than anyone can read


class LobbyPage(Page):
    KEYS = """
1 to 5, ← →  players, games, saved matches, ratings, history
↑ ↓, Enter   invite, watch, resume or review; or click a row twice
o            sort by the next column; or click a heading
a, d         accept or decline the oldest invitation
r            offer your last opponent a rematch
c            chat with everyone
m            a private message to the chosen player
/            a server command, such as /whois NAME or /help
l            the whole log, to scroll
s            settings
q            quit
"""
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(str(number + 1), f"tab({number})") for number in range(len(lists.LISTINGS))),
        Binding("left,shift+tab", "turn(-1)"),
        Binding("right,tab", "turn(1)"),
        Binding("enter,i", "choose"),
        Binding("o", "sort"),
        Binding("a", "accept"),
        Binding("d", "decline"),
        Binding("r", "rematch"),
        Binding("c", "talk('')"),
        Binding("m", "message"),
        Binding("slash,colon", "talk('/')"),
        Binding("l", "app.log"),
        Binding("s", "app.settings"),
        Binding("q", "leave"),
    ]

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._tab = session, 0
        self._shown: object = None
        self._rows, self._talk = Rows(), TalkLine()

    def compose(self) -> ComposeResult:
        yield Static(id="heading")
        yield KeyBar(id="tabs")
        yield self._rows
        yield Static(id="offer")
        yield Log()
        yield self._talk
        yield KeyBar(id="keys")

    def on_mount(self) -> None:
        self.set_interval(_REFRESH_SECONDS, self.redraw)
        self.set_focus(self._rows)

    def on_screen_resume(self) -> None:
        self._session.send(commands.Show("saved"))
        self.action_tab(self._tab)

    @property
    def _offer(self) -> Offer | None:
        return next(iter(self._session.lobby.offers.values()), None)

    def draw(self) -> None:
        session, listing, offer = self._session, lists.LISTINGS[self._tab], self._offer
        self.query_one(Log).follow(session)
        now = (session.lobby.version, self._tab, session.trouble, offer)
        if now == self._shown or not self.is_current:
            return
        self._shown, lobby = now, session.lobby
        self._rows.show(listing.columns, listing.rows(session), listing.if_empty)
        rating = f" ({me.rating:.0f})" if (me := lobby.players.get(session.name)) else ""
        where = (
            f"  {session.name}{rating} at {session.login.address}, {len(lobby.players):,} online"
        )
        heading = Content.assemble(
            (" tdgammon", "bold $accent"),
            (f"  {session.trouble}", "$error") if session.trouble else where,
        )
        self.query_one("#heading", Static).update(heading, layout=False)
        counts = {"Saved": f" ({len(lobby.saved)})" * bool(lobby.saved)}
        tabs = [
            Key(str(at + 1), each.title + counts.get(each.title, ""), f"tab({at})")
            for at, each in enumerate(lists.LISTINGS)
        ]
        self.query_one("#tabs", KeyBar).show(tabs, self._tab)
        banner = self.query_one("#offer", Static)
        banner.display = bool(offer)
        keys = [Key("Enter", listing.verb, "choose")] * bool(listing.verb)
        if offer:
            more = f" ({len(lobby.offers) - 1} more)" * (len(lobby.offers) > 1)
            banner.update(
                Content(
                    f"{offer.player} invites you to {stakes_text(offer.length, offer.terms)}.{more}"
                )
            )
            keys = [Key("a", "Accept", "accept"), Key("d", "Decline", "decline"), *keys]
        keys += [
            Key("c", "Chat", "talk('')"),
            Key("m", "Message", "message"),
            Key("o", "Sort", "sort"),
        ]
        keys += [
            Key("q", "Quit", "leave"),
            Key("r", "Rematch", "rematch"),
            Key("?", "Keys", "help"),
        ]
        self.query_one("#keys", KeyBar).show(keys)

    def action_tab(self, tab: int) -> None:
        self._tab, request = tab, lists.LISTINGS[tab].request
        if request and (self._session.is_extended or request != commands.History()):
            self._session.send(request)
        self.redraw()

    def action_turn(self, step: int) -> None:
        self.action_tab((self._tab + step) % len(lists.LISTINGS))

    def action_sort(self) -> None:
        self._rows.sort()

    def on_rows_chosen(self) -> None:
        self.action_choose()

    def action_choose(self) -> None:
        session, listing, item = self._session, lists.LISTINGS[self._tab], self._rows.item
        if item is None:
            return
        if listing is lists.GAMES:
            session.send(commands.Watch(item[0].name))
        elif listing is lists.SAVED:
            session.send(commands.Invite(item.opponent))
        elif listing is lists.HISTORY:
            self.gammon.review_from_server(item.result.id)
        elif listing is lists.PLAYERS and item.playing:
            session.send(commands.Watch(item.name))
        elif listing is lists.PLAYERS and item.name in session.lobby.saved:
            session.send(commands.Invite(item.name))
        elif listing is lists.PLAYERS and item.name == session.name:
            session.note(Line(OTHER, "That is you. For company, start a bot with tdg-bot."))
        elif listing is lists.PLAYERS:
            form = invitation_form(item.name, self.gammon.preferences.length, session.is_extended)
            self.app.push_screen(form, partial(self._invite, item.name))

    def _invite(self, player: str, values: dict[str, object] | None) -> None:
        if values:
            terms = terms_of(values)
            self.gammon.remember(length=terms.length)
            is_plain = terms == Terms(terms.length)
            self._session.send(
                commands.Invite(player, terms.length)
                if is_plain
                else commands.Challenge(player, terms)
            )

    def action_accept(self) -> None:
        def join(answer: str | None) -> None:
            if offer and answer == "y":
                self._session.lobby.offers.pop(offer.player, None)
                self._session.send(commands.Join(offer.player))

        if (offer := self._offer) and offer.discards:
            text = f"This ends your saved match with {offer.player}, without a result. Go on?"
            self.app.push_screen(Question(text, {"y": "Yes, discard it"}), join)
        else:
            join("y")

    def action_decline(self) -> None:
        session = self._session
        if offer := self._offer:
            del session.lobby.offers[offer.player]
            session.send(
                (commands.Decline if session.is_extended else commands.Tellx)(
                    offer.player, "No, thank you."
                )
            )
            self.redraw()

    def action_rematch(self) -> None:
        self.gammon.rematch()

    def action_talk(self, start: str) -> None:
        self._talk.open("Say to everyone, or /command. Esc closes this.", start)

    def action_message(self) -> None:
        item = self._rows.item
        name = getattr(item, "name", "") or getattr(item, "opponent", "")
        verb = "tell" if name in self._session.lobby.players else "message"
        self.action_talk(f"/{verb} {name} " if name else "/tell ")

    def on_input_submitted(self) -> None:
        self._talk.send(self._session, commands.Shout)

    def on_talk_line_closed(self) -> None:
        self.set_focus(self._rows)
