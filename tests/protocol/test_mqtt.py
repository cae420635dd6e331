"""Our MQTT client, against a mosquitto that wants a password and a client id."""

import asyncio
import getpass
import subprocess
from contextlib import aclosing

import pytest

from tdg_engine import InputError
from tdg_engine.runtime.children import Child
from tdg_protocol.mqtt import Broker, Publisher, subscribe
from tests.peers import free_port, need_program

PATIENCE = 60


@pytest.fixture(scope="module")
def port(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("broker"), free_port()
    add_user = [need_program("mosquitto_passwd"), "-b", "-c", folder / "users", "ada", "a/b@c#d"]
    subprocess.run(add_user, check=True)
    settings = [
        f"user {getpass.getuser()}",
        f"listener {port} 127.0.0.1",
        f"password_file {folder / 'users'}",
        "allow_zero_length_clientid false",
    ]
    (folder / "settings").write_text("\n".join([*settings, ""]))
    with Child([need_program("mosquitto"), "-c", folder / "settings"], keep_errors=True):
        yield port


async def first_payload(broker):
    async with asyncio.timeout(PATIENCE), aclosing(subscribe(broker, "club/#", print)) as payloads:
        return await anext(payloads)


async def test_a_strict_broker_takes_our_id_and_a_password_with_a_slash(port):
    broker = Broker.parse(f"mqtt://ada:a/b@c#d@127.0.0.1:{port}/club")
    async with Publisher(broker) as publisher:
        publisher.publish(broker.topic("news"), {"players": 2}, retain=True)
        assert await first_payload(broker) == b'{"players":2}'


async def test_a_wrong_password_is_reported_and_not_waited_out(port):
    with pytest.raises(InputError, match="refused the user name or password"):
        await first_payload(Broker.parse(f"mqtt://ada:wrong@127.0.0.1:{port}"))
