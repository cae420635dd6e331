"""Each main screen as it looks. `Person.screenshots` says how to accept a change."""

from tdg_engine.agents.levels import Level
from tdg_engine.analysis.performance import Performance
from tdg_engine.rules import actions
from tdg_protocol import Address, events
from tdg_tui.board.terminal import ColourDepth, Terminal
from tdg_tui.screens import forms, requests
from tdg_tui.screens.game.performances import PerformanceJudge
from tdg_tui.screens.game.prompts import Venue
from tdg_tui.screens.lobby.screen import LobbyScreen
from tests.tui.driver import at_login, running
from tests.tui.scenes import OPENING, Scene, busy_lobby, middle_game, showing


async def test_the_menu(snapshot):
    async with running(requests.ShowMenu()) as person:
        await person.sees("Drills")
        assert await person.screenshots() == snapshot


async def test_a_new_money_session(snapshot, monkeypatch):
    ladder = {"beginner": 24.0, "casual": 17.0, "master": 0.5}
    levels = {name: Level(name, "random", pr, "a few words") for name, pr in ladder.items()}
    monkeypatch.setattr(forms, "LEVELS", levels)
    async with running(requests.ShowMenu()) as person:
        await person.press("p", "0")
        await person.sees("Jacoby")
        assert await person.screenshots() == snapshot


async def test_the_login(snapshot):
    async with at_login(Address(), "alice") as person:
        await person.sees("Password")
        person.screen.focused.cursor_blink = False
        assert await person.screenshots() == snapshot


async def test_the_lobby(snapshot):
    session = Scene().session
    session.lobby = busy_lobby()
    session._hear(events.Said(events.Channel.SHOUT, "dora", "Anyone for five points?"))
    session._hear(events.Invited("dora", 5))
    async with running(requests.ShowMenu()) as person:
        person.app.stack.open(LobbyScreen(person.app.settings, session, "the club"))
        await person.sees("dora invites you")
        assert await person.screenshots() == snapshot


async def test_a_play_being_made(snapshot):
    scene = middle_game()
    async with showing(scene, Venue.SERVER) as person:
        scene.hear(events.Said(events.Channel.KIBITZ, "bob", "Nice sixes."))
        await person.press("8")
        assert await person.screenshots() == snapshot


async def test_a_double_in_ascii(snapshot):
    scene = Scene()
    scene.play(*OPENING)
    scene.step(actions.Double(1))
    async with showing(scene, terminal=Terminal(ColourDepth.SIXTEEN, is_ascii=True)) as person:
        assert await person.screenshots() == snapshot


async def test_the_result_card(snapshot, monkeypatch):
    async def judge(*_):
        return [
            Performance(pr, 0, 0, 0, 0, 0, 0, luck, "", grade, 0, 0)
            for pr, luck, grade in ((4.2, 0.31, "world class"), (17.0, -0.25, "intermediate"))
        ]

    monkeypatch.setattr(PerformanceJudge, "judge", judge)
    scene = Scene()
    scene.play(*OPENING)
    scene.step(actions.Double(1), actions.Accept(0), actions.Resign(1, 3), actions.Accept(0))
    async with showing(scene) as person:
        await person.sees("world class")
        assert await person.screenshots() == snapshot
