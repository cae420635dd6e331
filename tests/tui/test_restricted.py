"""A visitor gets the client and nothing else."""

import inspect
from dataclasses import replace

import pytest

from tdg_engine import InputError
from tdg_protocol import Address, Login, commands, extensions
from tdg_tui.board.terminal import ColourDepth
from tdg_tui.model.preferences import Preferences
from tdg_tui.screens import requests
from tdg_tui.services.access import Access, Club, FullAccess, RestrictedAccess, RestrictedError
from tests.server.harness import PASSWORD, expect
from tests.tui.driver import QuickEngine, running, stored_preferences


def visiting(address, **options):
    return RestrictedAccess(Club("the club", Login(address, "", ""), **options), QuickEngine())


def at_welcome(address, **options):
    return running(requests.ShowWelcome(), access=visiting(address, **options))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "folder").mkdir()
    monkeypatch.chdir(tmp_path / "folder")
    return tmp_path / "folder"


def test_every_method_of_access_is_refused_unless_it_is_listed_here(folder):
    tested_below = {"connect", "register", "load_preferences", "save_preferences"}
    access = visiting(Address())
    methods = dict(inspect.getmembers(Access, inspect.isfunction))
    names = {name for name in methods if not name.startswith("_")} - tested_below
    assert {"practice_server", "library_path", "read_match", "export"} <= names
    for name in names:
        method = getattr(access, name)
        with pytest.raises(RestrictedError):
            method(*["match.mat"] * len(inspect.signature(method).parameters))
    assert not list(folder.iterdir())


async def test_no_other_server_is_reached(club):
    await club.add_account("alice")
    access = visiting(club.address._replace(port=club.address.port ^ 1))
    for method in (access.connect, access.register):
        with pytest.raises(RestrictedError):
            await method(Login(club.address, "alice", PASSWORD))


async def test_a_club_without_registration_offers_and_allows_none(club):
    with pytest.raises(InputError, match="ask its host"):
        access = visiting(club.address, allows_registration=False)
        await access.register(Login(club.address, "dora", PASSWORD))
    async with at_welcome(club.address, allows_registration=False) as visitor:
        await visitor.sees("Log in")
        assert "Register" not in visitor.text
        assert "guest" not in visitor.text


async def test_the_hosts_settings_and_environment_are_neither_read_nor_written(club, monkeypatch):
    hosts = Preferences(name="host", theme="parlour")
    FullAccess().save_preferences(hosts)
    monkeypatch.setenv("TDG_PASSWORD", "the host's")
    monkeypatch.setenv("NO_COLOR", "1")
    async with at_welcome(club.address) as visitor:
        assert visitor.app.settings.preferences == Preferences()
        assert visitor.app.console.color_system == ColourDepth.TRUE.value
        assert not visitor.app.no_color
        await visitor.press("r")
        await visitor.sees("Again")
        assert "Server" not in visitor.text
        for text in ("dora", PASSWORD, PASSWORD):
            await visitor.type(text)
        await visitor.sees("dora (1500) at the club")
        await visitor.press("s", "right", "enter")
        assert visitor.app.settings.preferences.theme == "midnight"
    assert stored_preferences() == hosts


async def test_requests_for_files_and_agents_are_turned_down_on_the_screen(folder, private_home):
    refused = [
        requests.Practise("bot.py:Agent"),
        requests.OpenLibrary(),
        requests.OpenDrills(),
        requests.Export("match.mat", "text"),
    ]
    async with at_welcome(Address()) as visitor:
        for request in refused:
            visitor.app.clear_notifications()
            await visitor.until(lambda: "needs tdgammon" not in visitor.text)
            visitor.screen.post_message(request)
            await visitor.sees("needs tdgammon")
        assert not await visitor.app.run_action("screenshot")
        assert len(visitor.app.stack.screens) == 1
    assert not [*folder.iterdir(), *private_home.iterdir()]


async def test_one_key_gives_a_guest_an_unrated_game_with_a_bot(club):
    bot = await club.client("robot", bot=True)
    await club.add_account("visitor")
    guest = replace(Login(club.address, "", ""), name="visitor", password=PASSWORD)
    async with at_welcome(club.address, guest=guest) as visitor:
        await visitor.press("enter")
        assert not (await expect(bot, extensions.Invitation)).terms.rated
        bot.send(commands.Join("visitor"))
        await visitor.sees("pips 167")
