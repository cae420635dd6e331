"""The host's commands on a running and on a stopped server, and the metrics."""

import asyncio
import csv
import json
import shutil
import ssl
import subprocess

import pytest
from prometheus_client.parser import text_string_to_metric_families

import tdg_protocol as tdg
from tdg_engine import read_match
from tdg_engine.runtime.errors import InputError
from tdg_server.config.settings import Config, Limits
from tests.peers import need_program
from tests.server.harness import PASSWORD, User, start_match


async def test_a_closed_club_admits_a_user_whom_the_host_adds(open_club, host_command):
    async with open_club(registration=False) as club:
        status, password, _ = await host_command(club, "add-user", "alice")
        assert status == 0
        assert await club.client("alice", tdg.Login(club.address, "alice", password.strip()))
        assert "already" in (await host_command(club, "add-user", "ALICE"))[2]
        assert "reserved" in (await host_command(club, "add-user", "BotExpert_b"))[2]
        assert "cannot be a name" in (await host_command(club, "add-user", "a1"))[2]


def test_users_are_added_listed_and_removed_before_any_server_has_run(server_command, tmp_path):
    data = ("--data", tmp_path / "new")
    for words in (("add-user", "bob"), ("add-user", "Al"), ("ban", "bob"), ("ban", "192.0.2.7/24")):
        assert server_command(*words, *data)[0] == 0
    assert server_command("list-users", *data)[1].splitlines() == [
        "name   rating  experience  kind            last login  from",
        "Al    1500.00           0  member          never       -",
        "bob   1500.00           0  member, banned  never       -",
        "Banned addresses: 192.0.2.0/24",
    ]
    assert server_command("remove-user", "BOB", *data)[0] == 0
    assert [
        row["name"] for row in json.loads(server_command("list-users", "--json", *data)[1])
    ] == ["Al"]
    assert "no server is running" in server_command("announce", "hello", *data)[2]


def test_every_action_is_logged_without_its_password(server_command, tmp_path):
    password = server_command("add-user", "alice", "--data", tmp_path)[1].strip()
    server_command("ban", "x\ny", "--data", tmp_path)
    log = (tmp_path / "operator.log").read_text()
    added, refused = (line.split(" ", 2)[2] for line in log.splitlines())
    assert added == "add-user alice: done"
    assert refused.startswith("ban x y: failed: ")
    assert password not in log


async def test_a_removed_player_keeps_results_and_loses_saved_matches(
    open_club, host_command, dice
):
    async with open_club() as club:
        alice, bob = await club.users("alice", "bob")
        await start_match(alice, bob)
        await alice.do("forfeit")
        await start_match(alice, bob)
        assert (await host_command(club, "remove-user", "alice"))[0] == 0
        assert "** This account has been removed." in await alice.rest()
        assert (await bob.do("show saved"))[-1] == "no saved games."
    async with open_club() as club:
        bob, namesake = await club.users("bob", "alice")
        assert await bob.do("show saved") == ["no saved games."]
        assert "alice" in (await bob.do("history"))[1]
        assert await namesake.do("history") == ["alice has no finished matches there."]


async def test_an_announcement_reaches_everyone_as_one_line(club, host_command):
    (alice,) = await club.users("alice")
    await alice.do("toggle silent")
    said = (await host_command(club, "announce", "Closing\nat \x1b[1mten"))[2]
    assert said == "announced to 1 online\n"
    assert await alice.do() == ["20 Host Closing at ten"]


async def test_a_reload_changes_the_motd_and_limits_or_else_nothing(open_club, host_command):
    settings = [Config(motd="New.", limits=Limits(chat_per_minute=1), registration=False)]

    def read_again():
        if not settings:
            raise InputError("club.toml: unknown key")
        return settings.pop()

    async with open_club(read_again=read_again) as club:
        (alice,) = await club.users("alice")
        status, _, said = await host_command(club, "reload")
        assert status == 0
        assert "registration" in said.partition("a restart is needed for")[2]
        assert "limit of 1 lines of chat" in (await alice.do("shout a", "shout b"))[-1]
        assert await host_command(club, "reload") == (2, "", "error: club.toml: unknown key\n")
        assert await alice.do("motd") == ["3", "New.", "4"]


def make_certificate(folder, name):
    pem = folder / f"{name}.pem"
    command = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=club"
    extra = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", pem, "-out", pem]
    subprocess.run(
        [need_program("openssl"), *command.split(), *extra], check=True, capture_output=True
    )
    return pem


async def test_a_reload_takes_up_a_new_certificate_but_not_a_broken_one(
    open_club, host_command, tmp_path
):
    served, new = make_certificate(tmp_path, "served"), make_certificate(tmp_path, "new")
    trusting_new = ssl.create_default_context(cafile=new)
    async with open_club(tls_cert=served) as club:
        with pytest.raises(ssl.SSLCertVerificationError):
            await club.knock(ssl=trusting_new)
        shutil.copy(new, served)
        assert "and the certificate" in (await host_command(club, "reload"))[2]
        served.write_text("half a certificate")
        assert "cannot use" in (await host_command(club, "reload"))[2]
        assert (await club.knock(ssl=trusting_new)).banner


async def test_an_export_has_the_ratings_results_and_matches(club, match, host_command, tmp_path):
    await match[0].do("8-5 6-5", "forfeit")
    assert (await host_command(club, "export", tmp_path / "out"))[0] == 0
    ratings, (result,) = (
        list(csv.DictReader((tmp_path / "out" / name).read_text().splitlines()))
        for name in ("ratings.csv", "results.csv")
    )
    assert [row["name"] for row in ratings] == ["bob", "carol", "alice"]
    assert ratings[0]["rating"] == "1522.36"
    assert (result["winner"], result["ending"]) == ("bob", "conceded")
    assert result["first_change"] == "-22.36"
    mat = read_match(tmp_path / "out" / "matches" / "000001-alice-bob.mat")
    assert mat.record.final().score == (0, 5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('bots = true\nhouse_bots = [{name = "Bot", agent = "tdg99"}]', "the house bot Bot: "),
        ("metrics_port = 4321", "the port 4321 is given twice"),
        ('tls_cert = "none.pem"', "none.pem: No such file"),
        ('mqtt = "http://x"', "cannot read the MQTT URL"),
    ],
)
def test_check_finds_what_would_stop_a_start(server_command, tmp_path, text, cause):
    (file := tmp_path / "club.toml").write_text(text)
    status, _, said = server_command("check", "--config", file)
    assert status == 2
    assert cause in said


async def get(address, path):
    user = await User.open(address)
    user.send(f"GET {path} HTTP/1.1\r\n")
    lines = await user.rest()
    user.drop()
    return lines[0], "\n".join(lines[lines.index("") + 1 :])


async def test_the_metrics_count_users_matches_moves_and_refusals(open_club, dice):
    async with open_club(metrics_port=0) as club:
        alice, bob = await club.users("alice", "bob")
        await start_match(alice, bob)
        await alice.do("8-5 6-5", "roll")
        with pytest.raises(tdg.WrongPasswordError):
            await tdg.connect(tdg.Login(club.address, "bob", PASSWORD + "?"))
        (_, page), (missing, _) = await asyncio.gather(
            *(get(club.server.metrics_address, path) for path in ("/metrics", "/other"))
        )
    values = {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(page)
        for sample in family.samples
    }
    assert values["tdg_users",] == 2
    assert values["tdg_matches",] == 1
    assert values["tdg_moves_total",] == 1
    assert values["tdg_refusals_total", "not_your_roll"] == 1
    assert values["tdg_refusals_total", "access_denied"] == 1
    assert values["tdg_answer_seconds_count",] == 2
    assert values["tdg_commit_seconds_count",] >= 2
    assert "404" in missing
