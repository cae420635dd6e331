"""Addresses, broker URLs, password files and waits."""

from itertools import islice

import pytest

from tdg_engine.runtime.backoff import backoff
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.passwords import find_password, save_password
from tdg_protocol import Address
from tdg_protocol.mqtt import Broker


@pytest.mark.parametrize(
    ("text", "host", "port"),
    [
        ("localhost", "localhost", 4321),
        (" club.example:99 ", "club.example", 99),
        ("::1", "::1", 4321),
        ("[::1]:5", "::1", 5),
    ],
)
def test_addresses(text, host, port):
    assert Address.parse(text) == (host, port) == Address.parse(str(Address(host, port)))


@pytest.mark.parametrize("text", ["", ":1", "a:", "a:0", "a:65536", "a:x", "a b", "http://a"])
def test_bad_addresses(text):
    with pytest.raises(InputError):
        Address.parse(text)


def test_broker_urls():
    assert Broker.parse("localhost") == Broker(Address("localhost", 1883))
    broker = Broker.parse("mqtts://ada:p%40ss@[::1]/club/one/")
    assert broker == Broker(Address("::1", 8883), "club/one", True, "ada", "p@ss")
    assert "p@ss" not in repr(broker)
    assert broker.topic("a/#+", 7) == "club/one/a%2F%23%2B/7"


@pytest.mark.parametrize(
    "url", ["http://a:hush@b", "mqtt://a:hush@b:x", "mqtt://a:hush@b/#", "mqtt://"]
)
def test_a_bad_broker_url_is_refused_without_showing_its_password(url):
    with pytest.raises(InputError) as caught:
        Broker.parse(url)
    assert "hush" not in str(caught.value)


def test_a_password_comes_from_the_environment_or_a_private_file(tmp_path, monkeypatch):
    file = tmp_path / "new" / "password"
    assert find_password(file) is None
    save_password(file, "café au lait")
    assert find_password(file) == "café au lait"
    file.write_bytes("secret\r\n".encode("utf-16"))
    assert find_password(file) == "secret"
    file.chmod(0o644)
    with pytest.raises(InputError, match="chmod 600"):
        find_password(file)
    monkeypatch.setenv("TDG_PASSWORD", "other")
    assert find_password(file) == "other"


def test_waits_grow_to_a_cap():
    waits = list(islice(backoff(1, 30), 20))
    assert waits[0] <= 1
    assert all(15 <= wait <= 30 for wait in waits[10:])
