"""A person at the client: keys and clicks go in, and the text on the screen comes out."""

import asyncio
from contextlib import asynccontextmanager

from tdg_protocol import Login, Terms, commands, extensions
from tdg_tui.app import Gammon
from tdg_tui.board.widget import Board
from tdg_tui.preferences import Preferences
from tdg_tui.screens.dialogs import Question
from tdg_tui.screens.login import LoginPage
from tdg_tui.widgets.keybar import KeyBar
from tests.server.harness import PASSWORD, expect

PATIENCE = 150  # the coach may have to compile


class Person:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    @property
    def text(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    @property
    def table(self):
        return self.app.session and self.app.session.table

    @property
    def is_asked(self):
        return isinstance(self.app.screen, Question)

    @property
    def position(self):
        """As it is drawn."""
        return self.app.page.query_one(Board).picture.view.position

    async def until(self, condition):
        try:
            async with asyncio.timeout(PATIENCE):
                while not condition():
                    await self.pilot.pause()
        except TimeoutError:
            raise AssertionError(f"it never happened:\n{self.text}") from None

    async def sees(self, text):
        await self.until(lambda: text in " ".join(self.text.replace("│", " ").split()))

    async def press(self, *keys):
        await self.pilot.press(*keys)

    async def type(self, text):
        await self.pilot.press(*text, "enter")

    async def click_place(self, place, button=1):
        board = self.app.page.query_one(Board)
        offset = board.shape.centre(place), board.shape.row(place, 0)
        await self.pilot.click(board, offset, button=button)

    async def click_key(self, caption):
        def found():
            for bar in self.app.screen.query(KeyBar):
                for start, _, key in bar.spans():
                    if key.caption.startswith(caption):
                        return bar, (start + 1, 0)
            return None

        await self.until(found)
        await self.pilot.click(*found())


@asynccontextmanager
async def running(start, size=(80, 24), is_ascii=False, **preferences):
    app = Gammon(Preferences(**preferences), start, is_ascii)
    async with app.run_test(size=size) as pilot:
        yield Person(pilot)


def at_login(address, name="", password="", **options):
    return running(lambda app: app.show(LoginPage(Login(address, name, password))), **options)


@asynccontextmanager
async def in_lobby(club, name="alice", **options):
    await club.add_account(name)
    async with at_login(club.address, name, PASSWORD, **options) as person:
        await person.sees(" online")
        yield person


@asynccontextmanager
async def at_table(club, terms=None, **options):
    """alice, at the client, has accepted bob's invitation, so bob has seat 0 and the first die."""
    bob = await club.client("bob")
    async with in_lobby(club, **options) as alice:
        bob.send(commands.Challenge("alice", terms or Terms(5)))
        await alice.sees("bob invites you")
        await alice.press("a")
        bob.state = await expect(bob, extensions.State)
        await alice.until(lambda: alice.table and alice.table.state)
        yield alice, bob
