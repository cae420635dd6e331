import asyncio
import socket
import subprocess
from dataclasses import replace
from types import SimpleNamespace

import pytest

import tdg_protocol as tdg
from tdg_server.net import rate
from tdg_server.net.passwords import hash_password, password_matches
from tests.peers import need_program
from tests.server.harness import PASSWORD, User


async def test_chat_loses_its_controls_and_cannot_forge_a_line(club):
    alice, bob = await club.users("alice", "bob")
    await alice.raw(
        "tell bob a\x1b[2Jb\x07\x08c\u2028d\u202ee\x85f",
        "tell bob x\rYou win the game and get 2 points. Congratulations!",
        "tell bob café 日本",
        "tell bob café ÿ".encode("latin-1"),
    )
    assert await bob.do() == [
        "12 alice abcdef",
        "12 alice x",
        "12 alice café 日本",
        "12 alice café ÿ",
    ]
    await bob.do("encoding latin-1")
    await alice.raw("shout café 日本")
    assert await bob.raw() == b"13 alice caf\xe9 ??\r\n"


async def test_latin_1_chat_cannot_give_orders_to_a_telnet(club):
    alice = await club.user("alice")
    await club.add_account("bob")
    bob = await club.knock()
    await bob.do(f"connect bob {PASSWORD}", "encoding latin-1")
    await alice.do("tell bob ÿý!")
    assert await bob.raw() == b"alice says: \xff\xff\xfd!\r\n"


async def test_a_long_line_is_refused_and_the_next_is_served(club):
    alice = await club.user("alice")
    assert await alice.do("shout " + "x" * 100_000, "save") == [
        "** That line was ignored: it is longer than 4096 bytes.",
        "Settings saved.",
    ]


def test_a_bucket_refills_at_its_rate(monkeypatch):
    now = 0
    monkeypatch.setattr(rate.time, "monotonic", lambda: now)
    bucket = rate.Bucket(2, 10)
    assert [bucket.take(), bucket.take(), bucket.take()] == [0, 0, 5]
    now = 1000
    assert [bucket.take(), bucket.take(), bucket.take()] == [0, 0, 5]


async def test_a_fast_sender_is_slowed_and_loses_nothing(open_club):
    async with open_club(limits={"commands_per_second": 1000, "chat_per_minute": 1}) as club:
        alice = await club.user("alice")
        assert await alice.do(*["save"] * 1100) == ["Settings saved."] * 1100
        assert await alice.do("shout a", "shout b") == [
            "17 a",
            "** That is over the server's limit of 1 lines of chat a minute.",
        ]


@pytest.mark.parametrize("line", ["watch bob", "toggle ready", "address -", "extend bot"])
async def test_a_change_of_status_counts_as_fifty_commands(club, monkeypatch, line):
    monkeypatch.setattr(rate, "time", SimpleNamespace(monotonic=lambda: 0))
    alice, _ = await club.users("alice", "bob")
    await alice.do(line)
    assert club.services.lobby.get("alice").connection.rate.take(5000 - 50) > 0
    assert club.services.lobby.get("bob").connection.rate.take(5000 - 50) == 0


@pytest.mark.parametrize(
    "settings",
    [{"limits": {"connections": 2}}, {"limits": {"connections_per_address": 2}, "trusted": ()}],
)
async def test_connections_are_counted(open_club, settings):
    async with open_club(**settings) as club:
        alice, _ = await club.users("alice", "bob")
        extra = await User.open(club.address)
        assert "too many connections" in (await extra.rest())[0]
        extra.drop()
        alice.drop()
        await club.gone("alice")
        assert (await club.user("carol")).greeting


async def test_the_time_to_log_in_and_to_idle(club):
    alice, bob = await club.users("alice", "bob")
    stranger = await club.knock()

    async def pass_time(seconds, but=None):
        for connection in club.server.connections.connections - {but}:
            connection.deadline -= seconds
        await club.server.do_chores(0)

    await pass_time(121)
    assert await stranger.rest() == ["Connection timed out."]
    await pass_time(3600, but=club.services.lobby.get("bob").connection)
    assert await alice.rest() == ["Connection timed out."]
    assert await bob.do() == ["8 alice Connection with alice timed out."]


async def test_wrong_passwords_are_throttled_by_name_even_on_loopback(open_club):
    async with open_club(limits={"wrong_passwords_per_minute": 1}) as club:
        for _ in range(3):
            await club.user("alice")
        user = await club.knock()
        user.send(f"login x 1008 alice wrong\r\nlogin x 1008 alice {PASSWORD}")
        assert await user.until(b"Too many attempts")
        assert (await club.user("bob")).greeting


async def test_strangers_logins_and_registrations_are_throttled(open_club):
    limits = {"registrations_per_hour": 1, "logins_per_minute": 1}
    async with open_club(limits=limits, trusted=()) as club:
        login = tdg.Login(club.address, "ada", PASSWORD)
        await tdg.register(login)
        with pytest.raises(tdg.RetryableError, match="Too many attempts"):
            await tdg.register(replace(login, name="eve"))
        await (await tdg.connect(login)).close()
        with pytest.raises(tdg.RetryableError, match="Too many attempts"):
            await tdg.connect(login)


async def test_registration_can_be_closed(open_club):
    async with open_club(registration=False) as club:
        with pytest.raises(tdg.ClientError, match="no new accounts"):
            await tdg.register(tdg.Login(club.address, "ada", PASSWORD))


async def test_an_ipv6_user_is_counted_by_network(club):
    origin = club.server.connections.addresses.origin
    assert origin("2001:db8::1").network == origin("2001:db8::2:3").network
    assert [origin(host).trusted for host in ("::ffff:127.0.0.2", "::1", "192.0.2.1")] == [1, 1, 0]


def test_password_hashes_are_salted():
    one, other = hash_password("secret", 4), hash_password("secret", 4)
    assert one != other
    assert password_matches("secret", other)
    assert not password_matches("Secret", other)


async def test_a_reader_that_stalls_is_dropped_and_the_others_go_on(open_club):
    async with open_club(limits={"unsent_bytes": 100_000}) as club:
        alice, bob, stalled = await club.users("alice", "bob", "stalled")
        stalled.writer.transport.pause_reading()
        far_end = club.services.lobby.get("stalled").connection._transport.get_extra_info("socket")
        far_end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
        heard = []
        while club.services.lobby.get("stalled") and len(heard) < 1500:
            await alice.do(*["shout " + "x" * 90 * 40] * 5)
            heard += await bob.do()
        assert "8 stalled Network error with stalled." in heard + await bob.do()


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tls")
    command = (
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=club"
        " -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem"
    )
    openssl = need_program("openssl")
    subprocess.run([openssl, *command.split()], cwd=folder, check=True, capture_output=True)
    return {"tls_cert": folder / "cert.pem", "tls_key": folder / "key.pem"}


async def test_tls_beside_a_plain_port(open_club, certificate):
    async with open_club(**certificate, tls_port=0) as club:
        trusting = tdg.tls_context(certificate["tls_cert"])
        login = tdg.Login(club.tls_address, "ada", PASSWORD, tls=trusting)
        ada = await tdg.connect(login, create=True)
        await (await club.user("bob")).do("tell ada hello")
        assert (await ada.expect(tdg.events.Said)).text == "hello"
        ada.abort()
        await club.gone("ada")
        with pytest.raises(tdg.ClientError, match="not trusted"):
            await tdg.connect(replace(login, tls=tdg.tls_context()))
        with pytest.raises(tdg.ClientError, match="does not speak TLS"):
            await tdg.connect(replace(login, address=club.address))
        plain = await User.open(club.tls_address)
        plain.send("login x 1008 ada secret")
        assert not await asyncio.wait_for(plain.reader.read(), 60)
        plain.drop()
