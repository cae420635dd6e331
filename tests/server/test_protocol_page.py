"""docs/protocol.md is held to the server: its code runs, and its lines are the server's."""

import os
import re
import sys
from pathlib import Path

from tdg_protocol import Colour, FairDice, commands, events, extensions
from tdg_protocol.fibs.command_line import ADDED_COMMANDS, FIBS_COMMANDS, word_of
from tdg_protocol.fibs.wire import read_event
from tdg_server.play import headers
from tests.server.harness import PASSWORD, expect, play_out
from tests.server.test_peers import running

PAGE = (Path(__file__).parents[2] / "docs" / "protocol.md").read_text()
CLIENT, DICE = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)


async def test_the_example_client_plays_a_match_in_both_colours(club, monkeypatch, tmp_path):
    assert len([line for line in CLIENT.splitlines() if line]) <= 30
    real_roll = FairDice.roll
    monkeypatch.setattr(FairDice, "roll", lambda _, *at: real_roll(FairDice.repeatable("a"), *at))
    monkeypatch.setattr(headers.secrets, "choice", lambda colours: Colour.X)
    await club.add_account("example")
    alice = await club.client("alice")
    (script := tmp_path / "client.py").write_text(CLIENT)
    command = [sys.executable, "-I", script, *map(str, club.address), "example"]
    async with running(*command, env=os.environ | {"TDG_PASSWORD": PASSWORD}):
        await expect(alice, events.LoggedIn)
        alice.send(commands.Tell("example", "Type 'bye'"))
        alice.send(commands.Invite("example", 9))
        finished = await play_out(alice)
    assert finished.result.ending == "played"
    assert finished.record.final().games_played > 1


def test_the_dice_of_the_page_are_the_servers():
    page, dice = {}, FairDice("0" * 64, ("a", ""))
    exec(DICE, page)
    for place in ((game, index) for game in range(3) for index in range(100)):
        roll = dice.roll(*place)
        assert page["roll"](dice.seed, dice.nonces, *place) == (roll.first, roll.second)


def test_every_line_in_the_table_of_a_match_is_one_that_the_server_writes():
    table = PAGE.partition("## A match")[2].partition("\n- ")[0]
    rows = [row.split("|", 2)[2] for row in table.splitlines() if row.startswith("|")]
    lines = re.findall("`(.*?)`", "".join(rows))
    assert len(lines) > 40
    assert [line for line in lines if isinstance(read_event(line), events.Unknown)] == []


def test_every_command_and_every_key_of_an_addition_is_named():
    for kind in (*FIBS_COMMANDS, *ADDED_COMMANDS):
        assert re.search(f"`{word_of(kind)}[ `]", PAGE), kind
    for word, kind in extensions.KINDS.items():
        (row,) = re.findall(rf"(?m)^\| `{word}` \| .* \| .* \|$", PAGE)
        assert [key for key in kind.__slots__ if f"`{key}`" not in row] == []
