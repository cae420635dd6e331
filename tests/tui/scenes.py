"""A match without a server: a test plays both sides, and the client is told as a server tells."""

from contextlib import asynccontextmanager
from types import SimpleNamespace

from tdg_engine import Roll
from tdg_engine.rules import Match, Rules, actions
from tdg_protocol import Address, Colour, Login, Terms, events
from tdg_protocol.fibs.extensions import HouseBotInfo, HouseBots, MatchInfo, State
from tdg_server.net.style import Style
from tdg_server.play.narration import Narrator
from tdg_server.play.steps import ChosenBy, Transition
from tdg_tui.model.lobby import LobbyState
from tdg_tui.screens import requests
from tdg_tui.screens.game.prompts import Venue
from tdg_tui.screens.game.screen import GameScreen
from tdg_tui.services.session import ServerSession
from tests.tui.driver import QuickEngine, running

PLAYERS = ("alice", "bob")
OPENING = ["31 8/5 6/5", "64 24/14", "52 13/11* 13/8", "43 bar/21 24/21", "66 24/18(2) 13/7(2)"]


class Scene:
    """alice, in seat 0, has a session whose commands go nowhere but into `sent`."""

    def __init__(self, match=None, terms=None, **clocks):
        self.match, self.sent, self._clocks = match or Match.start(Rules(7)), [], clocks
        client = SimpleNamespace(name="alice", extended=True, send=self.sent.append)
        self.session = ServerSession(Login(Address(), "alice", ""), client)
        header = SimpleNamespace(players=PLAYERS, colour=lambda _, seat: list(Colour)[seat])
        self._narrator = Narrator(header, 0, True, Style(clip=True, boards=False))
        terms = terms or Terms(self.match.rules.length, rated=False)
        self.hear(events.MatchStarted("bob", terms.length, False))
        self.hear(MatchInfo(1, PLAYERS, terms, "", False, False))
        self.step()

    @property
    def live(self):
        return self.session.live

    def hear(self, event):
        self.session._hear(event)

    def step(self, *taken):
        """Carry out some actions, and tell the client of them and of the new state."""
        transitions = []
        for action in taken:
            before = self.match
            self.match, happened = before.apply(action)
            transitions.append(Transition(before, action, self.match, happened, ChosenBy.PLAYER))
            if isinstance(action, actions.Move) and action.seat == 0 and action.steps:
                self.session.act(action)
        for line in self._narrator.tell(transitions, None):
            self.hear(line)
        must_act = self.match.to_act == 0 or (self.match.to_act is None and bool(taken))
        self.hear(State(1, PLAYERS, 0, Colour.O, self.match, must_act, **self._clocks))

    def play(self, *turns):
        """Play turns such as `31 8/5 6/5`. One that has only dice is rolled and not yet played."""
        for turn in turns:
            roll, text, match = Roll(int(turn[0]), int(turn[1])), turn[2:].strip(), self.match
            is_opening = match.to_act is None
            self.step(actions.OpeningRoll(roll) if is_opening else actions.Throw(match.turn, roll))
            if text:
                play = self.match.position.parse_play(text, roll)
                self.step(actions.Move(self.match.turn, play.steps))


@asynccontextmanager
async def showing(scene, venue=Venue.PRACTICE, engine=None, **options):
    """Run a client on the game screen of a scene. The options are those of `running`."""
    async with running(requests.ShowMenu(), **options) as person:
        screen = GameScreen(person.app.settings, engine or QuickEngine(), scene.session, venue)
        scene.session.listeners.append(lambda _: screen.redraw_soon())
        person.app.stack.open(screen)
        await person.sees("pips")
        yield person


def middle_game():
    """Return a scene in which bob has just moved, and alice has 4-3 to play."""
    scene = Scene()
    scene.play(*OPENING, "21 13/11 6/5", "43")
    return scene


def busy_lobby():
    """Return a lobby with three people and two house bots, one of them playing on a seat."""
    casual = HouseBotInfo("BotCasual", "casual", 17.0, ("BotCasual", "BotCasual_II"))
    expert = HouseBotInfo("BotExpert", "expert", 1.0, ("BotExpert",))
    lobby = LobbyState()
    lobby.hear(HouseBots((expert, casual)), "alice")
    for name, playing, rating, experience in (
        ("alice", "", 1532, 40),
        ("bob", "BotCasual", 1488, 12),
        ("dora", "", 1710, 655),
        ("BotCasual", "bob", 1500, 0),
        ("BotCasual_II", "", 1500, 0),
        ("BotExpert", "", 1893, 310),
    ):
        details = (rating, experience, 0, 0, "", "", "", name.startswith("Bot"))
        lobby.hear(events.WhoInfo(name, playing, "", True, False, *details), "alice")
    return lobby
