"""After a change of looks, see the report that pytest names, and run it with --snapshot-update."""

from types import SimpleNamespace

import pytest

from tdg_engine import Position, Roll
from tdg_engine.rules import BAR, Match, Phase, Rules
from tdg_protocol import Address, Colour, Login, Terms
from tdg_protocol.fibs.extensions import State
from tdg_tui.app import Gammon
from tdg_tui.model.table import Table
from tdg_tui.preferences import Preferences
from tdg_tui.screens.game import GamePage
from tdg_tui.session import Session
from tests.tui.driver import running

POSITION = Position.from_points(
    {BAR: 1, 21: 2, 13: 7, 8: 2, 6: 3}, {13: 2, 8: 1, 6: 3, 5: 2, 3: 2, 2: 2}
)


async def _nothing():
    pass


def start(app):
    match = Match(Rules(7), (2, 6), Phase.MOVING, 0, POSITION, Roll(4, 3), 2, 0, post_crawford=True)
    client = SimpleNamespace(name="alice", extended=True, close=_nothing)
    app.session = Session(Login(Address(), "alice", ""), client)
    app.session.table = Table("alice", "bob", Terms(7, rated=False))
    app.session.table.follow(State(1, ("alice", "bob"), 0, Colour.O, match, must_act=True))
    app.show(GamePage())


@pytest.mark.parametrize("size", [(80, 24), (150, 42)], ids=["small", "large"])
def test_the_board(snap_compare, monkeypatch, size):
    monkeypatch.delenv("NO_COLOR", raising=False)
    assert snap_compare(Gammon(Preferences(), start), press="b/21", terminal_size=size)


@pytest.mark.parametrize("size", [(80, 24), (150, 42)])
async def test_ascii_is_ascii_everywhere(size):
    async with running(start, size, is_ascii=True) as person:
        for key in ("u", "s", "escape", "?"):
            await person.press(key)
            screen = person.app.screen
            lines = screen._compositor.render_strips()
            assert "".join(line.text for line in lines).isascii()


async def test_without_colour_the_sides_still_differ(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    async with running(start) as person:
        await person.sees("You play 4-3")
        assert (person.text.count("(○)"), person.text.count("(7)")) == (1 + 12, 1)
