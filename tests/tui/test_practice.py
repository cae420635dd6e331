"""`tdg-tui play`, with a real server and a real bot as its children."""

import asyncio
import os
import pty
import subprocess

import psutil
import pytest

from tdg_engine import MatchView, Position, Roll
from tdg_engine.formats import Situation
from tdg_engine.rules import Owner, Phase
from tdg_tui import cli
from tdg_tui.model.preferences import Preferences
from tdg_tui.navigation.study import StudyScreens
from tdg_tui.screens import requests
from tdg_tui.services.practice import MAX_QUICK_DEATHS, QUICK_SECONDS, DeathCount
from tests.commands import installed
from tests.tui.driver import PATIENCE, running, stored_preferences

OPENING_XGID = "XGID=-b----E-C---eE---c-e----B-:0:0:1:31:0:0:0:5:10"


def live_match(person):
    practice = person.app.practice
    return practice and practice.game and practice.game.live


async def my_turn(person, after=None):
    def has_come():
        live = live_match(person)
        return live and live.is_due and live.state is not after

    await person.until(has_come)
    return live_match(person).state


@pytest.fixture
def kept(monkeypatch):
    handed = []
    monkeypatch.setattr(StudyScreens, "keep", lambda _, *given: handed.append(given))
    return handed


async def test_play_outlives_its_children_keeps_its_match_and_leaves_no_process():
    async with running(requests.Practise("random", 0, jacoby=True, beavers=True)) as person:
        state, server = await my_turn(person), person.app.practice._server
        assert state.match.rules.jacoby
        assert state.match.rules.redoubles == 1
        for child in (server._bot, server._server.process):
            child.kill()
            state = await my_turn(person, after=state)
        children = [server._bot.pid, server._server.process.pid]
    assert not any(map(psutil.pid_exists, children))
    assert stored_preferences() == Preferences(
        opponent="random", length=0, jacoby=True, beavers=True
    )
    async with running(requests.Practise()) as person:
        assert (await my_turn(person)).match == state.match
        assert live_match(person).history.moments[0].before.phase is Phase.OPENING


async def test_a_position_is_played_on_taken_back_and_kept_out_of_the_pr_graph(kept):
    position = Position.from_points({6: 1, 2: 1}, {24: 1, 6: 14})
    view = MatchView(position, cube=2, owner=Owner.ME, length=3, score=(1, 0))
    async with running(requests.ShowMenu(), opponent="random") as person:
        person.screen.post_message(requests.Practise(start=Situation(view, Roll(6, 2))))
        await person.sees("Play on from this position")
        await person.press("enter")
        first = await my_turn(person)
        assert first.match.view(first.seat) == view
        await person.type("6/4 4/off")
        await my_turn(person, after=first)
        await person.press("z")
        await person.until(lambda: live_match(person).match == first.match)
        await person.sees("You play 6-2")
        await person.type("6/off 2/off")
        await person.sees("You win a backgammon with the cube on 2: 6 points.")
        await person.until(lambda: kept)
        [(record, seat, counts_for_pr)] = kept
        assert (record.final().winner, counts_for_pr) == (seat, False)

        await person.press("r")
        await person.sees("You play 6-2")
        await person.press("q", "y")
        await person.sees("Drills")
    assert stored_preferences().length == Preferences().length


async def test_an_opponent_that_cannot_start_is_named_and_not_remembered(tmp_path):
    (tmp_path / "bot.py").write_text("raise RuntimeError('no dice')")
    async with running(requests.Practise(f"{tmp_path / 'bot.py'}:Agent", 3)) as person:
        await person.sees("The bot could not start")
    assert stored_preferences() == Preferences()


def test_only_deaths_in_quick_succession_are_too_many():
    far_apart, quick = DeathCount(), DeathCount()
    assert not any(far_apart.is_one_too_many(QUICK_SECONDS * count) for count in range(100))
    verdicts = [quick.is_one_too_many(second) for second in range(MAX_QUICK_DEATHS)]
    assert verdicts == [False] * (MAX_QUICK_DEATHS - 1) + [True]


@pytest.fixture
def command(monkeypatch, capsys):
    """Run `tdg-tui` up to its first screen, and return that request or else the error."""

    def run(*arguments):
        asked = []
        monkeypatch.setattr(cli, "_run", lambda request, is_ascii: asked.append(request))
        monkeypatch.setattr("sys.argv", ["tdg-tui", *arguments])
        with pytest.raises(SystemExit):
            cli.main()
        return asked[0] if asked else capsys.readouterr().err

    return run


def test_the_command_line_chooses_the_first_screen(command):
    assert isinstance(command(), requests.ShowMenu)
    assert command("play", "--beavers") == requests.Practise(length=0, beavers=True)
    assert command("play", "--position", OPENING_XGID).start.roll == Roll(3, 1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--level", "expret"], "there is no level 'expret'"),
        (["--agent", "nobody"], "nobody"),
        (["--jacoby", "--length", "5"], "are for money play"),
        (["--position", "nonsense"], "nonsense"),
        (["--position", OPENING_XGID, "--length", "3"], "has its own length"),
    ],
)
def test_what_cannot_be_played_is_refused_and_not_saved(command, private_home, arguments, cause):
    assert cause in command("play", *arguments)
    assert not list(private_home.iterdir())


async def test_the_client_ends_when_its_terminal_goes_without_a_signal():
    # In a session of its own and with no controlling terminal, it gets no SIGHUP.
    ours, its = pty.openpty()
    client = await asyncio.create_subprocess_exec(
        *installed("tdg-tui"),
        stdin=its,
        stdout=subprocess.DEVNULL,
        stderr=its,
        start_new_session=True,
    )
    os.close(its)
    try:
        async with asyncio.timeout(2 * PATIENCE):
            drawn = b""
            while b"small" not in drawn and b"Drills" not in drawn:
                drawn += await asyncio.to_thread(os.read, ours, 4096)
            os.close(ours)
            assert await client.wait() in (0, 129)
    finally:
        if client.returncode is None:
            client.kill()
