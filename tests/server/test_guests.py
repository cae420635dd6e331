"""Temporary accounts, a visitor's own address, and SSH keys."""

import shutil
import subprocess

import pytest

import tdg_protocol as tdg
from tdg_protocol import Terms, commands, events, extensions
from tdg_protocol.transport.visitor_host import VisitorLimits
from tdg_server.config.settings import Config
from tests.peers import need_program
from tests.server.harness import PASSWORD, expect, start_extended


async def log_in(club, name, password=PASSWORD, **options):
    client = await tdg.connect(
        tdg.Login(club.address, name, password, extend=commands.Extend(**options))
    )
    club.closers.append(client.abort)
    return client


def visitor(club, address="192.0.2.1", **options):
    return {"token": club.visitor_token, "address": address, **options}


async def test_a_guest_plays_unrated_and_leaves_only_finished_matches_behind(club):
    guest, bob = await log_in(club, "Guest_a", temporary=True), await club.client("bob")
    await start_extended(guest, bob, Terms(3))
    guest.send(commands.Forfeit())
    assert not (await expect(bob, extensions.Finished)).result.terms.rated
    await expect(guest, extensions.Finished)
    await start_extended(guest, bob, Terms(3))
    guest.abort()
    await club.gone("Guest_a")
    assert [account.name for account in club.services.accounts] == ["bob"]
    assert list(club.services.saved) == []
    left = (
        "SELECT (SELECT count() FROM accounts), (SELECT count() FROM steps), count() FROM matches"
    )
    assert await club.services.store.read(lambda db: db.execute(left).fetchone()) == (1, 0, 1)


async def test_a_crash_leaves_no_guest_behind(open_club, club, tmp_path):
    guest, bob = await log_in(club, "Guest_a", temporary=True), await club.client("bob")
    await start_extended(guest, bob, Terms(3))
    crashed = shutil.copytree(club.services.config.data, tmp_path / "crashed")
    async with open_club(data=crashed) as restarted:
        assert [account.name for account in restarted.services.accounts] == ["bob"]
        assert list(restarted.services.saved) == []


async def test_a_guests_account_is_kept_by_a_second_login_with_its_password_alone(club):
    await log_in(club, "Guest_a", temporary=True)
    account = club.services.accounts.get("Guest_a")
    with pytest.raises(tdg.WrongPasswordError):
        await log_in(club, "Guest_a", "another", temporary=True)
    await log_in(club, "Guest_a", temporary=True)
    assert club.services.accounts.get("Guest_a") is account


async def test_a_guest_cannot_take_a_reserved_name_or_do_what_only_members_may(open_club):
    async with open_club(directors=("dora",)) as club:
        await club.add_account("bob")
        for name in ("Dora", "BotCasual_c", "you"):
            with pytest.raises(tdg.NameTakenError):
                await log_in(club, name, temporary=True)
        guest = await log_in(club, "Guest_a", temporary=True)
        for line in ("sshkey", "password a:bbbb:bbbb", "message bob hi", "tourney join 1"):
            guest.send(commands.Raw(line))
            assert (await expect(guest, tdg.Refused)).problem is tdg.Problem.MEMBERS_ONLY


async def test_a_reload_turns_guests_on(open_club):
    async with open_club(visitors=VisitorLimits(guests=False), read_again=Config) as club:
        await club.server.reload()
        assert await log_in(club, "Guest_a", temporary=True)


async def test_guests_can_be_turned_off_and_a_closed_club_takes_only_visitors(open_club):
    async with open_club(visitors=VisitorLimits(guests=False)) as club:
        with pytest.raises(tdg.ClientError, match="takes no guests"):
            await log_in(club, "Guest_a", **visitor(club, temporary=True))
    async with open_club(registration=False) as club:
        with pytest.raises(tdg.ClientError, match="takes no guests"):
            await log_in(club, "Guest_a", temporary=True)
        assert await log_in(club, "Guest_a", **visitor(club, temporary=True))


async def test_limits_and_bans_go_by_the_visitors_own_address(open_club, host_command):
    async with open_club(limits={"connections_per_address": 1}) as club:
        first = await log_in(club, "Guest_a", **visitor(club, temporary=True))
        assert (await expect(first, events.WhoInfo)).host == "192.0.2.1"
        with pytest.raises(tdg.RetryableError, match="too many connections"):
            await log_in(club, "Guest_b", **visitor(club, temporary=True))
        await log_in(club, "Guest_b", **visitor(club, "192.0.2.200", temporary=True))

        assert (await host_command(club, "ban", "192.0.2.0/25"))[0] == 0
        assert (await expect(first, tdg.Refused)).problem is tdg.Problem.ADDRESS_BANNED
        await club.gone("Guest_a")
        assert [session.name for session in club.services.lobby] == ["Guest_b"]
    async with open_club() as club:
        with pytest.raises(tdg.ClientError, match="address is banned"):
            await log_in(club, "Guest_a", **visitor(club, temporary=True))
        assert (await host_command(club, "unban", "192.0.2.0/25"))[0] == 0
        assert await log_in(club, "Guest_a", **visitor(club, temporary=True))
        assert "cannot be banned" in (await host_command(club, "ban", "127.0.0.0/8"))[2]


@pytest.mark.parametrize(
    "claim", [{"address": "192.0.2.1"}, {"ssh_key": "SHA256:x"}, {"token": "é", "temporary": True}]
)
async def test_nothing_about_a_visitor_is_believed_without_the_token(club, claim):
    await club.add_account("alice")
    with pytest.raises(tdg.ClientError, match="not this server's token"):
        await log_in(club, "alice", **claim)


@pytest.fixture
def key(tmp_path):
    """A real public key's line, and its fingerprint as OpenSSH prints it."""
    keygen, file = need_program("ssh-keygen"), tmp_path / "key"
    subprocess.run(
        [keygen, "-q", "-t", "ed25519", "-N", "", "-C", "my laptop", "-f", file], check=True
    )
    listed = subprocess.run([keygen, "-l", "-f", file], check=True, capture_output=True, text=True)
    return file.with_suffix(".pub").read_text().strip(), listed.stdout.split()[1]


async def test_a_member_with_an_ssh_key_needs_no_password_until_it_is_removed(club, key):
    (line, fingerprint), (alice, _) = key, await club.users("alice", "bob")
    assert await alice.do(f"sshkey add {line}", "sshkey") == [
        f"** The SSH key {fingerprint} now logs you in.",
        "Your SSH keys:",
        f"  1. {fingerprint} my laptop",
    ]
    asking = await club.knock()
    asking.send(f"keyowners wrong {fingerprint}")
    assert b"alice" not in await asking.until(b"login: ")
    asking.send(f"keyowners {club.visitor_token} {fingerprint}")
    assert await asking.until(b"}") == b'\r\ntdg key-owners {"names":["alice"]}'

    with_key = visitor(club, ssh_key=fingerprint)
    with pytest.raises(tdg.WrongPasswordError):
        await log_in(club, "bob", "-", **with_key)
    client = await log_in(club, "alice", "-", **with_key)
    client.send(commands.SshKey("remove 1"))
    await expect(client, tdg.Notice, lambda notice: notice.remark is tdg.Remark.SSH_KEY_REMOVED)
    with pytest.raises(tdg.WrongPasswordError):
        await log_in(club, "alice", "-", **with_key)


async def test_what_is_no_public_key_is_refused(club, key):
    (alice,) = await club.users("alice")
    kind, encoded, *_ = key[0].split()
    for text in ("", encoded, f"ssh-rsa {encoded}", f"{kind} {encoded[:-4]}", f"{kind} é"):
        assert "give the whole line" in (await alice.do(f"sshkey add {text}"))[0]
    assert "a private key" in (await alice.do("sshkey add -----BEGIN OPENSSH PRIVATE KEY-----"))[0]
    assert await alice.do("sshkey list") == ["You have no SSH keys."]
