"""The client, against our server and against servers that misbehave."""

import asyncio
import socket
from contextlib import asynccontextmanager
from dataclasses import replace

import pytest

import tdg_protocol as tdg
from tdg_protocol import Address, Login, OwnServer, commands, connect, events, extensions


@pytest.fixture(scope="module")
def address():
    with OwnServer() as address:
        yield address


@asynccontextmanager
async def scripted(*replies):
    """Sends the first reply at once and another after each line; then it is silent."""
    heard, writers = [], []

    async def serve(reader, writer):
        writers.append(writer)
        for reply in replies:
            writer.write(reply)
            heard.append((await reader.readline()).strip())

    server = await asyncio.start_server(serve, "127.0.0.1", 0)
    yield Address(*server.sockets[0].getsockname()), heard
    server.close()
    for writer in writers:
        writer.close()


async def test_registering_and_logging_in(address):
    login = Login(address, "ada", "open sesame")
    with pytest.raises(tdg.WrongPasswordError):
        await connect(login)
    async with await connect(login, create=True) as client:
        assert client.extended
        assert (await client.expect(events.OwnInfo)).rating == 1500
        client.send(commands.Invite("nobody", 1))
        with pytest.raises(tdg.ClientError, match="no one called nobody"):
            await client.expect(events.InvitationSent)
    with pytest.raises(tdg.NameTakenError):
        await tdg.register(login)
    with pytest.raises(tdg.WrongPasswordError, match="taken"):
        await connect(replace(login, password="other"), create=True)
    assert "sesame" not in repr(login)


async def test_a_replaced_client_is_told_not_to_come_back(address):
    login = Login(address, "twice", "secret")
    first = await connect(login, create=True)
    async with await connect(replace(login, name="TWICE")) as second:
        assert second.name == "twice"
        with pytest.raises(tdg.ReplacedError):
            await first.expect(extensions.Finished)
    first.abort()


@pytest.mark.parametrize(
    ("name", "password"), [("r2d2", "secret"), ("eve", "abc"), ("eve", "a\nbcd")]
)
async def test_impossible_names_and_passwords_are_refused_plainly(address, name, password):
    with pytest.raises(ValueError, match=r"name|password"):
        await connect(Login(address, name, password), create=True)


async def test_it_waits_for_a_server_that_is_not_up_yet():
    with socket.socket() as placeholder:
        placeholder.bind(("127.0.0.1", 0))
        login = Login(Address(*placeholder.getsockname()), "ada", "secret")
        with pytest.raises(tdg.NoServerError, match="connection refused"):
            await connect(login)
        retried = asyncio.Event()
        waiting = asyncio.create_task(tdg.keep_connecting(login, on_retry=lambda *_: retried.set()))
        await retried.wait()

        def greet(reader, writer):
            writer.write(b"login: \r\n1 ada 0 -\r\n")

        async with await asyncio.start_server(greet, sock=placeholder.dup()):
            client = await waiting
            assert client.name == "ada"
            client.abort()


async def test_the_original_fibs_gets_no_extension_and_its_silence_is_noticed():
    async with scripted(b"FIBS\r\nlogin: ", b"\r\n1 ada 0 host\r\n") as (address, heard):
        client = await connect(Login(address, "ada", "secret", "mine", patience=0.05))
        assert not client.extended
        with pytest.raises(tdg.ConnectionLostError, match="stopped answering"):
            await client.receive()
        assert heard == [b"login mine 1008 ada secret", b"time"]


async def test_a_full_server_is_worth_another_try():
    async with scripted(tdg.Problem.SERVER_FULL().text.encode() + b"\r\n") as (address, _):
        with pytest.raises(tdg.RetryableError, match="too many connections"):
            await connect(Login(address, "ada", "secret"))


async def test_an_own_server_ends_with_its_block_and_reports_a_failed_start(tmp_path):
    server = OwnServer(tmp_path)
    async with server:
        with pytest.raises(tdg.NoServerError, match="another server is using"):
            await OwnServer(tmp_path).__aenter__()
    assert server.process.returncode == 0
