"""The real `tdg-server --ssh-port --web-port`, with a house bot, OpenSSH's client and Chromium."""

import re
import subprocess
import sys
from contextlib import AsyncExitStack
from pathlib import Path
from typing import NamedTuple

import asyncssh
import psutil
import pytest

from tdg_engine.rules import Phase
from tdg_engine.runtime.children import EXIT_WITH_PARENT, Child
from tdg_protocol import Address, Login, commands, connect, events, extensions
from tests.server.harness import PASSWORD, expect
from tests.visitors import racer
from tests.visitors.browser import browser_page
from tests.visitors.harness import SshPort, eventually, make_certificate

# The command itself, with only its dice replaced.
_PROGRAM = """
from tdg_protocol import FairDice
from tdg_server.cli import main
from tests.visitors.racer import roll
FairDice.roll = roll
main()
"""
_SETTINGS = f"""
name = "The Anchor"
password_cost = 1
tls_port = 0
visitors.niceness = 0
house_bots = [{{ name = "Racer", agent = "{racer.__file__}:Racer", seats = 1, max_seats = 3 }}]
"""


class RunningServer(NamedTuple):
    process: Child
    address: Address
    ssh_port: int
    fingerprint: str
    url: str


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("club")
    (folder / "club.toml").write_text(_SETTINGS)
    files = make_certificate(folder, "club")
    command = [
        *(sys.executable, "-c", _PROGRAM, "--port", "0", "--ssh-port", "0", "--web-port", "0"),
        *("--bots", "--data", folder, "--config", folder / "club.toml", EXIT_WITH_PARENT),
        *("--tls-cert", files["tls_cert"], "--tls-key", files["tls_key"]),
    ]
    with Child(command, cwd=Path(__file__).parents[2], stdout=subprocess.PIPE) as process:
        game, ssh, web = (process.stdout.readline().decode().split() for _ in range(3))
        ssh_port = int(re.search(r"127.0.0.1:(\d+)", " ".join(ssh))[1])
        yield RunningServer(process, Address.parse(game[-1]), ssh_port, ssh[-1], web[-1])


@pytest.fixture
async def port(server, tmp_path):
    async with AsyncExitStack() as cleanup:
        yield SshPort(server.ssh_port, tmp_path, cleanup)


@pytest.fixture
async def watcher(server):
    login = Login(server.address, "watcher", PASSWORD, extend=commands.Extend(lobby="all"))
    client = await connect(login, create=True)
    yield client
    await client.close()


async def play_a_game(person, watcher):
    """Type one game's plays, after one hint, up to the last checker. Return the guest's name."""
    who = await expect(watcher, events.WhoInfo, lambda who: who.playing.startswith("Racer"))
    watcher.send(commands.Watch(who.name))
    terms = (await expect(watcher, extensions.MatchInfo)).terms
    assert not terms.rated
    wants_hint = True
    while not any((match := (await expect(watcher, extensions.State)).match).score):
        is_due = match.to_act == 0  # The inviter has the first seat.
        if is_due and match.phase is Phase.ROLLING:
            await person.sees("Your turn")
            await person.type("\r")
        elif is_due and match.phase is Phase.MOVING:
            await person.sees(f"You play {match.roll.high}-{match.roll.low}")
            if wants_hint:
                await person.type("h")
                await person.sees("Tab sets up")
                wants_hint = False
            await person.type(f"{racer.Racer().choose_play(match.view(0), match.roll)}\r")
    await person.sees("Next game")
    return who.name


async def is_given_no_file(guest, folder):
    """Go from a game's result through the review to the editor, asking each for a file."""
    await guest.type("w")
    await guest.sees("Saving a file needs tdgammon")
    await guest.type("v")
    await guest.sees("PR is the equity lost")
    await guest.type("\r")
    await guest.sees("Game 1, move")
    await guest.type("g")
    await guest.sees("Bottom to")
    (folder / "position.txt").write_text("4HPwATDgc/ABMA")
    await guest.type(f"\x1b[200~{folder / 'position.txt'}\x1b[201~")
    await guest.sees("eading a file needs tdgammon")


async def test_by_ssh_one_key_starts_a_guests_game_with_a_house_bot(port, watcher, tmp_path):
    guest = await port.at_welcome()
    await guest.sees("The Anchor")
    await guest.type("\r")
    name = await play_a_game(guest, watcher)
    await guest.sees("luck")  # which the shared engine has worked out
    await is_given_no_file(guest, tmp_path)
    guest.process.kill()
    await expect(watcher, events.LoggedOut, lambda event: event.name == name)


async def test_a_browser_plays_a_game_over_https_and_fetches_from_no_other_site(server, watcher):
    assert server.url.startswith("https://")
    async with browser_page() as guest:
        await guest.page.goto(server.url)
        await guest.click_on("Play now")
        await guest.sees("Racer")
        assert b"48;2;" in guest.output
        assert await guest.page.get_by_text("not encrypted").is_hidden()

        rows = guest.screen.lines
        await guest.page.set_viewport_size({"width": 820, "height": 530})
        await guest.until(lambda: guest.screen.lines < rows and "Keys" in guest.lines[-1])
        await play_a_game(guest, watcher)

        for _ in range(2):
            await guest.page.keyboard.press("Control+q")
        await guest.page.get_by_text("Come in again").wait_for()
        assert guest.errors == []
        assert [url for url in guest.requests if not url.startswith(server.url)] == []


async def test_the_host_key_that_is_printed_is_the_one_that_visitors_meet(server):
    key = await asyncssh.get_server_host_key("127.0.0.1", server.ssh_port, config=None)
    assert key.get_fingerprint() == server.fingerprint


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def is_visitor_host(process):
    return not has_ended(process) and "tdg_tui.visitors" in process.cmdline()


async def test_a_killed_host_or_server_leaves_no_process(server, port):
    """This is the module's last test, since it ends the server."""
    parent = psutil.Process(server.process.pid)
    await port.at_welcome()
    (host,) = filter(is_visitor_host, parent.children())
    processes = host.children(recursive=True)
    host.kill()
    await eventually(lambda: all(map(has_ended, processes)))

    # The server starts another host, on the same port and with the same key.
    await eventually(port.is_open)
    guest = await port.at_welcome("-oStrictHostKeyChecking=yes")
    processes = parent.children(recursive=True)
    parent.kill()
    await guest.sees("The club is closing")
    await eventually(lambda: all(map(has_ended, processes)))
