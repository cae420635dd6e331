"""A database that release 0.1.0 wrote opens whole."""

import asyncio
import json

import pytest

from tdg_engine import Position, Roll
from tdg_protocol import ClientError, Clock, Login, OwnServer, commands, connect, events, extensions
from tests.released.program import PASSWORD, PATIENCE, FirstPlay, play


async def test_accounts_messages_and_matches_are_all_there(released):
    expected = json.loads((released / "expected/server.json").read_text())
    async with asyncio.timeout(PATIENCE), OwnServer(released / "server") as address:
        with pytest.raises(ClientError, match=r"banned|locked|denied"):
            await connect(Login(address, "banned", PASSWORD))
        async with (
            await connect(Login(address, "white", PASSWORD)) as white,
            await connect(Login(address, "black", PASSWORD)) as black,
        ):
            await check_account(white, expected)
            await check_message(black)
            await check_finished_match(white, expected)
            await finish_saved_match(white, black, expected["saved"])


async def check_account(white, expected):
    own = await white.expect(events.OwnInfo)
    assert own.rating == expected["rating"] != 1500
    assert own.experience == expected["experience"]
    assert own.bell


async def check_message(black):
    mail = await black.expect(events.Mail)
    assert mail.player == "white"
    assert mail.text == "Shall we finish tomorrow? Café at eight."


async def check_finished_match(white, expected):
    white.send(commands.History())
    (result,) = (await white.expect(extensions.Results)).results
    assert result.id == expected["finished"]["id"]
    assert list(result.score) == expected["finished"]["score"]
    white.send(commands.Export(result.id))
    exported = await white.expect(extensions.MatFile)
    assert without_comments(exported.lines) == without_comments(expected["mat"])


def without_comments(lines):
    return [line for line in lines if line.strip() and not line.startswith(";")]


async def finish_saved_match(white, black, saved):
    white.send(commands.Invite("black"))
    invitation = await black.expect(extensions.Invitation)
    assert invitation.resume
    assert invitation.terms.clock == Clock(3600, 10)
    black.send(commands.Join("white"))

    states = []
    finished, _ = await asyncio.gather(
        play(white, FirstPlay(), stop_when=states.append), play(black, FirstPlay())
    )
    view = states[0].match.view(states[0].seat)
    assert view.position == Position(tuple(saved["mine"]), tuple(saved["theirs"]))
    assert list(view.score) == saved["score"]
    assert view.on_roll == saved["on_roll"]
    assert states[0].match.roll == Roll(*saved["roll"])
    assert max(finished.result.score) >= 5
    assert finished.dice.commitment == invitation.commitment
