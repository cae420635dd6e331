"""What a host does: the settings file, the operator's commands, the house bots and the log."""

import logging
import re
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest

import tdg_protocol as tdg
from tdg_engine.runtime.errors import InputError
from tdg_server.config.file import ConfigSource, check_agents, read_config
from tdg_server.config.settings import Config, Limits, Play
from tdg_server.net.listening import warn_if_exposed
from tests.server.harness import PASSWORD

PAGE = Path(__file__).parents[2] / "docs" / "hosting.md"


def settings_file(folder, text):
    path = folder / "club.toml"
    path.write_text(text)
    return path


def test_the_page_for_hosts_gives_every_key_with_its_default(tmp_path):
    page = PAGE.read_text()
    text = re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1]
    assert read_config(settings_file(tmp_path, text)) == Config()
    written = tomllib.loads(re.sub(r"(?m)^# (\w+ = )", r"\1", text))
    assert set(written) == set(Config.__struct_fields__)
    assert set(written["limits"]) == set(Limits.__struct_fields__)
    assert set(written["play"]) == set(Play.__struct_fields__) - {"seeded_dice", "practice"}
    assert set(written["visitors"]) == set(vars(Config().visitors))


@pytest.mark.parametrize("page", [PAGE, PAGE.parent / "tutorials" / "host.md"])
def test_every_example_of_settings_is_accepted(tmp_path, page):
    examples = re.findall(r"```toml\n(.*?)```", page.read_text(), re.DOTALL)
    configs = [read_config(settings_file(tmp_path, text)) for text in examples]
    assert configs[-1] != Config()
    for config in configs:
        check_agents(config.house_bots)


def test_paths_count_from_the_settings_file_and_flags_override_it(tmp_path):
    path = settings_file(tmp_path, 'port = 1\ndata = "club"\n[limits]\nconnections = 7')
    expected = Config(port=2, data=tmp_path / "club", limits=Limits(connections=7))
    assert ConfigSource(path, {"port": 2, "data": None}).read() == expected


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_only_a_guessed_encoding_is_warned_of(tmp_path, capsys, encoding):
    (path := tmp_path / "club.toml").write_bytes('port = 1\r\nmotd = "Grüße"'.encode(encoding))
    assert read_config(path).motd == "Grüße"
    assert ("line 2 is read as Windows-1252" in capsys.readouterr().err) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("prot = 1", "did you mean port"),
        ("port = 70000", "port must be from 0 to 65,535"),
        ('data = "C:\\temp"', "data holds a control character"),
        ('host = "127.0.0.1\\u0000"', "host holds a control character"),
        ('data = "~no-such-user/club"', "~"),
        ('trusted = ["club"]', "not an address"),
        ('directors = ["a b"]', "cannot be a name"),
        ('motd = "a\\n4\\nb"', "take for its end"),
        ('motd = "' + "a\\n" * 101 + '"', "more than 100 lines"),
        ("play.abandon_seconds = inf", "play.abandon_seconds must be from"),
        ("[limits]\nmotd = 'Hello'", "it belongs at the top of the file"),
        ("connections = 5", "it belongs under [limits]"),
        ("guests = false", "it belongs under [visitors]"),
        ('clients.Mine = ["pause"]', "choose from pause-after-board"),
        ('house_bots = [{name = "a", level = "expret"}]', "did you mean expert"),
        ('house_bots = [{name = "a"}]', "either a level or an agent"),
        ("play.seeded_dice = true", "unknown key"),
        ("limits.commands_per_second = " + "9" * 400, "commands_per_second must be from"),
        ('house_bots = [{name = "You", agent = "random"}]', "reserved"),
        ('house_bots = [{name = "a", agent = "x"}, {name = "A_b", agent = "x"}]', "given twice"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_setting_gets_one_line(tmp_path, server_command, text, cause):
    status, _, said = server_command("ban", "alice", "--config", settings_file(tmp_path, text))
    assert (status, said.count("\n")) == (2, 1)
    assert said.startswith(f"error: {tmp_path / 'club.toml'}: ")
    assert cause in said


async def test_a_second_server_is_refused_the_folder_and_the_port(open_club, club, tmp_path):
    for settings, cause in (
        ({}, "another server is using"),
        ({"data": tmp_path / "other", "port": club.address.port}, "address already in use"),
    ):
        with pytest.raises(InputError, match=cause):
            await open_club(**settings).__aenter__()
    assert (await club.user("alice")).greeting


async def test_a_ban_closes_the_connection_and_lasts_until_it_is_lifted(club, server_command):
    alice, data = await club.user("alice"), club.services.config.data
    assert server_command("ban", "ALICE", "--data", data)[0] == 0
    await club.server.do_chores(0)
    assert await alice.rest() == ["** This account is banned."]
    with pytest.raises(tdg.ClientError, match="banned"):
        await club.client("alice")
    assert server_command("--data", data, "unban", "alice")[0] == 0
    assert (await club.client("alice")).name == "alice"
    assert "no account 'bob'" in server_command("ban", "bob", "--data", data)[2]
    assert "no server database" in server_command("ban", "bob", "--data", data / "none")[2]


async def test_a_reset_password_works_at_once(club, server_command, monkeypatch):
    await club.add_account("alice")
    login = tdg.Login(club.address, "alice", PASSWORD)
    reset = ("reset-password", "alice", "--data", club.services.config.data)
    printed = server_command(*reset)[1].strip()
    with pytest.raises(tdg.WrongPasswordError):
        await tdg.connect(login)
    assert await club.client("alice", replace(login, password=printed))
    monkeypatch.setenv("TDG_PASSWORD", "chosen")
    assert server_command(*reset)[:2] == (0, "")
    assert await club.client("alice", replace(login, password="chosen"))


async def test_a_backup_of_a_running_server_resumes_its_match(
    open_club, club, match, server_command, tmp_path
):
    await match[0].do("8-5 6-5")
    before, copy = await match[0].board(), tmp_path / "copy" / "tdgammon.db"
    assert server_command("backup", copy, "--data", club.services.config.data)[0] == 0
    assert [(each, each.stat().st_mode & 0o077) for each in copy.parent.iterdir()] == [(copy, 0)]
    async with open_club(data=copy.parent) as restored:
        alice, bob = await restored.users("alice", "bob")
        await alice.do("invite bob")
        await bob.do("join alice")
        assert await alice.board() == before


def test_only_an_address_beyond_loopback_is_warned_of(caplog):
    warn_if_exposed([tdg.Address(host, 1) for host in ("127.0.0.1", "::1", "0.0.0.0")])
    assert caplog.messages == [
        "warning: 0.0.0.0:1 is open to the network without TLS, so passwords travel in the clear"
    ]


async def test_no_password_reaches_the_log_or_the_disk(club, caplog):
    caplog.set_level(logging.DEBUG, "tdg_server")
    user = await club.knock()
    await user.raw("guest", "name alice", "hush-one", "hush-one", "password hush-one:hush:hush")
    other = await club.knock()
    await other.raw("login x 1008 alice hush-wrong", "login x 1008 hush alice", "alice", "hush")
    assert "wrong password for alice" in caplog.text
    assert "hush" not in caplog.text
    assert not any(b"hush" in path.read_bytes() for path in club.services.config.data.glob("*.db*"))
