"""The game screen's keys, with a scene in place of a server."""

import pytest

from tdg_engine import InputError
from tdg_engine.formats import read_match
from tdg_engine.rules import Match, Rules, actions
from tdg_protocol import commands
from tdg_tui.model import playback
from tdg_tui.screens.game.prompts import Venue
from tests.tui.driver import QuickEngine
from tests.tui.scenes import Scene, showing


def doubled(match=None):
    scene = Scene(match)
    scene.play("31 8/5 6/5")
    scene.step(actions.Double(1))
    return scene


@pytest.fixture
def endless_frames(monkeypatch):
    monkeypatch.setitem(playback.SPEEDS, "normal", 1e6)


async def test_enter_only_skips_an_animation_but_a_typed_play_counts(endless_frames):
    scene = Scene()
    async with showing(scene) as alice:
        alice.app.animation_level = "full"
        scene.play("13 8/5 6/5")
        await alice.sees("bob wins the opening roll, 3 to 1.")
        assert alice.position.theirs[5] == 0
        await alice.press("enter")
        await alice.sees("bob plays 3-1: 8/5 6/5. Your turn")
        assert alice.position.theirs[5] == 2
        assert scene.sent == []

        scene.play("42 8/4 6/4", "61 13/7 8/7", "61")
        await alice.sees("Enter Skip")
        await alice.type("13/7 8/7")
        assert scene.sent[-1] == commands.Move(((13, 7), (8, 7)))


@pytest.mark.parametrize(
    ("speed", "clocks"), [("off", {}), ("normal", {"reserves": (60, 60), "delay": 0})]
)
async def test_nothing_is_animated_when_turned_off_or_on_my_time(endless_frames, speed, clocks):
    scene = Scene(**clocks)
    async with showing(scene, speed=speed) as alice:
        alice.app.animation_level = "full"
        scene.play("13 8/5 6/5")
        await alice.sees("Your turn")


async def test_an_animation_ends_by_itself(monkeypatch):
    monkeypatch.setitem(playback.SPEEDS, "normal", 0.01)
    scene = Scene()
    async with showing(scene) as alice:
        alice.app.animation_level = "full"
        scene.play("13 8/5 6/5")
        await alice.sees("Your turn")


async def test_while_doubled_one_can_ask_for_a_hint_leave_and_beaver():
    scene = doubled(Match.start(Rules(redoubles=1)))
    async with showing(scene) as alice:
        await alice.press("h")
        await alice.sees("Double, take")
        await alice.press("q")
        await alice.sees("Leave in mid-match?")
        await alice.press("escape", "v")
        assert scene.sent[-1] == commands.Redouble()


async def test_the_card_has_both_prs_and_the_game_can_be_exported(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scene = doubled()
    scene.step(actions.Reject(0))
    async with showing(scene) as alice:
        await alice.sees("You pass the double to 2: 1 point.")
        await alice.until(lambda: alice.text.count("beginner") == 2)
        await alice.press("escape")
        await alice.until(lambda: "bob wins the game" not in alice.text)
        await alice.press("w")
        await alice.sees("Saved as")
    [path] = tmp_path.glob("alice-bob-*.mat")
    assert read_match(path).record.final().score == (0, 1)


async def test_a_visitors_card_needs_no_engine_and_offers_no_file_or_take_back():
    class SpentEngine(QuickEngine):
        async def run(self, *_, **__):
            raise InputError("your engine time is used up")

    scene = doubled()
    scene.step(actions.Reject(0))
    async with showing(scene, Venue.VISIT, SpentEngine()) as alice:
        await alice.sees("No analysis: your engine time is used up.")
        assert "Export" not in alice.text
        await alice.press("z")
        await alice.sees("only in practice")
        assert commands.Takeback() not in scene.sent
