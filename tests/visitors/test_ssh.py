"""OpenSSH's client at the SSH port."""

import asyncio
import re

import pytest

from tdg_protocol import extensions
from tdg_server.config.settings import HouseBot
from tdg_server.service import server
from tests.server.harness import PASSWORD, expect
from tests.visitors.harness import STRANGER, eventually


async def test_a_guests_account_and_process_go_with_their_connection(entrance, club):
    guest = await entrance.at_welcome()
    await guest.type("g")
    await guest.sees(" online")
    (session,) = club.services.lobby
    assert club.services.accounts.get(session.name).temporary
    guest.process.kill()
    await entrance.is_empty()
    await eventually(lambda: not club.services.accounts.get(session.name))


async def test_a_guest_is_told_of_a_house_bot_that_is_starting_and_then_plays_it(
    open_club, entrance, monkeypatch, tmp_path
):
    monkeypatch.setattr(server, "run_house_bot", lambda *_: asyncio.sleep(0))
    bots = (HouseBot("Strong", level="master"), HouseBot("Gentle", level="casual"))
    async with open_club(bots=True, house_bots=bots, data=tmp_path / "own") as club:
        entrance.club = club
        await entrance.configure()
        await club.user("Strong", house=True)
        guest = await entrance.at_welcome()
        await guest.type("\r")
        await guest.sees("bots are starting")
        await club.add_account("Gentle", house=True)
        await expect(await club.client("Gentle"), extensions.Invitation)


async def test_the_mouse_and_resizing_work_and_the_terminal_is_put_back(entrance):
    guest = await entrance.at_welcome()
    await guest.click_on("Register")
    await guest.sees("Again")
    guest.resize(120, 40)
    await guest.until(lambda: "Esc Back" in guest.lines[39])
    await guest.type("\x1b")
    await guest.sees("Play now")
    await guest.type("q")
    assert await guest.exit_status() == 0
    await guest.sees("Thank you for coming.")
    for mode in (b"1049", b"1000", b"1006", b"2004"):
        assert guest.output.rindex(b"?%bl" % mode) > guest.output.rindex(b"?%bh" % mode)


@pytest.mark.parametrize(
    ("environment", "colours"),
    [({"COLORTERM": "truecolor"}, {b"2"}), ({}, {b"5"}), ({"TERM": "xterm"}, set())],
)
async def test_the_colours_suit_the_visitors_terminal(entrance, environment, colours):
    guest = await entrance.at_welcome(**environment)
    assert set(re.findall(rb"[\[;]48;([25]);", guest.output)) == colours


async def test_a_new_member_adds_their_key_and_then_needs_no_password(entrance):
    other, key = entrance.make_key("other"), entrance.make_key("key")
    dora = await entrance.at_welcome(keys=[key])
    await dora.type("r")
    await dora.sees("Again")
    await dora.type(f"dora\r{PASSWORD}\r{PASSWORD}\r")
    await dora.sees("Press k to add your SSH key")
    await dora.type("k")
    await dora.sees("the key that your ssh offered")
    await dora.type("\r")
    await dora.sees("now logs you in")
    dora.process.kill()

    dora = await entrance.at_welcome(keys=[other, key])
    await dora.sees("as dora")
    await dora.type("\r")
    await dora.sees("dora (1500)")


@pytest.fixture
async def members_key(entrance, club):
    key = entrance.make_key("key")
    for name in ("alice", "bob"):
        await (await club.user(name)).do(
            f"sshkey add {key.with_suffix('.pub').read_text().strip()}"
        )
    return key


async def test_the_user_name_chooses_between_two_accounts_with_one_key(entrance, members_key):
    await entrance.ssh(keys=[members_key], user="Bob").sees("as bob")


async def test_a_members_public_key_without_its_private_half_logs_nobody_in(entrance, members_key):
    members_key.unlink()
    guest = await entrance.at_welcome(keys=[members_key.with_suffix(".pub")], user="alice")
    assert "alice" not in guest.text


async def test_the_user_guest_is_asked_for_nothing(entrance):
    await entrance.ssh("-oBatchMode=yes", user="guest").sees("Play now")


async def test_the_server_sees_the_visitors_own_address(entrance, club):
    await club.add_account("alice")
    alice = entrance.ssh("-b", STRANGER)
    await alice.log_in("alice")
    await alice.sees(" online")
    assert club.services.lobby.get("alice").connection.origin.address == STRANGER


async def test_a_banned_address_gets_no_client_and_others_still_do(entrance, club):
    club.server.connections.addresses.set_banned([STRANGER])
    banned = entrance.ssh("-b", STRANGER)
    await banned.sees("Your address is banned")
    assert await banned.exit_status() == 1
    assert b"Log in" not in banned.output
    await entrance.at_welcome()


async def test_a_ban_holds_for_a_visitor_who_is_already_in(entrance, club):
    banned = await entrance.at_welcome("-b", STRANGER)
    club.server.connections.addresses.set_banned([STRANGER])
    await banned.type("g")
    await banned.sees("banned")
    assert "127.0.0.1" not in banned.text
    assert not len(club.services.lobby)


async def test_the_servers_limit_on_logins_binds_a_visitors_own_address(entrance, club):
    addresses = club.server.connections.addresses
    club.services.config.limits.logins_per_minute = 1
    addresses.reset_throttles()
    guest = await entrance.at_welcome("-b", STRANGER)
    addresses.wait_to_log_in(addresses.origin(STRANGER))
    await guest.type("g")
    await guest.sees("Too many")


async def test_a_host_can_turn_guests_and_registration_off(entrance):
    await entrance.configure({"guests": False}, registration=False, club_name="[b]Anchor")
    guest = await entrance.at_welcome()
    assert "[b]Anchor" in guest.text
    assert "guest" not in guest.text
    assert "Register" not in guest.text
