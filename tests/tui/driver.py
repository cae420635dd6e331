"""A person at the client: keys and clicks go in, and the text on the screen comes out."""

import asyncio
import zlib
from contextlib import asynccontextmanager
from functools import cache

from textual import events
from textual.keys import _character_to_key

from tdg_engine.agents.loading import load_analyst
from tdg_protocol import Login, Terms, commands, extensions
from tdg_tui.app import BackgammonApp
from tdg_tui.board.terminal import Terminal
from tdg_tui.model.preferences import Preferences
from tdg_tui.screens import requests
from tdg_tui.screens.dialogs import Question
from tdg_tui.services.access import FullAccess
from tdg_tui.services.engine import Engine
from tdg_tui.widgets.board import BoardWidget
from tdg_tui.widgets.key_bar import KeyBar
from tests.server.harness import PASSWORD, expect

PATIENCE = 20
TRUE_COLOUR = Terminal()
SMALL, LARGE = (80, 24), (150, 42)


class QuickEngine(Engine):
    """The real engine in this process and without looking ahead, which saves starting another."""

    is_warm = True

    async def run(self, job, *arguments, ply=1):
        return job(_analyst(), *arguments)


@cache
def _analyst():
    return load_analyst("tdg40:ply=1")


def stored_preferences():
    return FullAccess().load_preferences()[0]


class Person:
    """Someone who sits at a running client."""

    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    @property
    def text(self):
        return "\n".join(line.text for line in self.lines)

    @property
    def lines(self):
        """The rows of the screen, each a list of segments with their styles."""
        return self.app.screen._compositor.render_strips()

    @property
    def screen(self):
        """The topmost screen that is not a dialog."""
        return self.app.stack.screens[-1]

    @property
    def session(self):
        return self.app.online.session

    @property
    def live(self):
        return self.session.live

    @property
    def is_asked(self):
        return isinstance(self.app.screen, Question)

    @property
    def position(self):
        """The position as it is drawn."""
        return self.screen.query_one(BoardWidget).picture.view.position

    async def until(self, condition):
        try:
            async with asyncio.timeout(PATIENCE):
                while not condition():
                    await self.pilot.pause()
        except TimeoutError:
            raise AssertionError(f"it never happened:\n{self.text}") from None

    async def sees(self, text):
        await self.until(
            lambda: text in " ".join(self.text.replace("│", " ").replace("▌", " ").split())
        )

    async def screenshots(self):
        """Return the screen at 80x24 and at a large size, to compare with syrupy's `snapshot`.

        The text is there to read, and a checksum stands for the colours. After a change of looks,
        run the test with --snapshot-update and read the difference.
        """
        pages = []
        for width, height in (LARGE, SMALL):
            await self.pilot.resize_terminal(width, height)
            page = None
            while page != (page := self._page()):  # A layout takes a few rounds to settle.
                await self.pilot.pause()
                await self.pilot.pause()
            pages.append(f"{width}x{height}, {page}")
        return "\n\n".join(reversed(pages))

    def _page(self):
        styles = " ".join(
            str(style) for line in self.lines for text, style, _ in line for _ in text
        )
        rows = [f"|{line.text}|" for line in self.lines]
        return "\n".join([f"colours {zlib.crc32(styles.encode()):08x}", *rows])

    async def press(self, *keys):
        await self.pilot.press(*keys)

    async def burst(self, *keys):
        """Send keys all at once, as a fast typist's terminal does, with no wait between them."""
        for key in keys:
            name = _character_to_key(key) if len(key) == 1 else key
            self.app.post_message(events.Key(name, key if len(key) == 1 else None))
        await self.pilot.pause(0)

    async def type(self, text):
        await self.pilot.press(*text[:1])  # It may move the focus.
        await self.burst(*text[1:])
        await self.pilot.press("enter")

    async def click_place(self, place, button=1):
        board = self.screen.query_one(BoardWidget)
        offset = board.geometry.centre(place), board.geometry.row(place, 0)
        await self.pilot.click(board, offset, button=button)

    async def click_key(self, caption):
        def found():
            for bar in self.app.screen.query(KeyBar):
                for start, key in bar.placed_keys():
                    if key.caption.startswith(caption):
                        return bar, (start + 1, 0)
            return None

        await self.until(found)
        await self.pilot.click(*found())


def make_app(request, terminal=TRUE_COLOUR, access=None, **preferences):
    if access is None:
        access = FullAccess(QuickEngine())
        if preferences:
            access.save_preferences(Preferences(**preferences))
    app = BackgammonApp(access, terminal, request)
    app.animation_level = "none"
    return app


@asynccontextmanager
async def running(request, size=SMALL, **options):
    """Run a client that starts with `request`. The options are those of `make_app`."""
    async with make_app(request, **options).run_test(size=size, notifications=True) as pilot:
        person = Person(pilot)
        await person.until(lambda: person.app.stack.screens)
        yield person


def at_login(address, name="", password="", **options):
    return running(requests.ShowLogin(Login(address, name, password)), **options)


@asynccontextmanager
async def in_lobby(club, name="alice", **options):
    await club.add_account(name)
    async with at_login(club.address, name, PASSWORD, **options) as person:
        await person.sees(" online")
        yield person


@asynccontextmanager
async def in_match(club, terms=None, **options):
    """alice, at the client, has accepted bob's invitation, so bob has seat 0 and the first die."""
    bob = await club.client("bob")
    async with in_lobby(club, **options) as alice:
        bob.send(commands.Challenge("alice", terms or Terms(5)))
        await alice.sees("bob invites you")
        await alice.press("a")
        bob.state = await expect(bob, extensions.State)
        await alice.until(lambda: alice.live and alice.live.state)
        yield alice, bob
