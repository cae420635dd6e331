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


@pytest.mark.parametrize(
    ("url", "password", "host", "prefix"),
    [
        ("mqtt://ada:a/b@broker", "a/b", "broker:1883", "tdgammon"),
        ("mqtt://ada:/12/#?:@broker:1884/club", "/12/#?:", "broker:1884", "club"),
        ("mqtt://ada:12/p@ss/word@broker/club/one", "12/p@ss/word", "broker:1883", "club/one"),
        ("ada:p@ss/word@broker", "p@ss/word", "broker:1883", "tdgammon"),
        ("mqtt://ada:a%2Fb@localhost/club@home", "a/b", "localhost:1883", "club@home"),
        ("mqtt://broker:1884/club@home", None, "broker:1884", "club@home"),
    ],
)
def test_a_brokers_password_may_hold_a_slash_and_its_prefix_an_at_sign(url, password, host, prefix):
    broker = Broker.parse(url)
    assert broker.password == password
    assert str(broker.address) == host
    assert broker.prefix == prefix


def test_a_password_file_that_is_named_wins_over_the_environment(tmp_path, monkeypatch):
    assert find_password() is None
    monkeypatch.setenv("TDG_PASSWORD", "from the environment")
    assert find_password() == "from the environment"
    with pytest.raises(InputError, match="no such file"):
        find_password(tmp_path / "password")
    save_password(tmp_path / "password", "from the file")
    assert find_password(tmp_path / "password") == "from the file"


def test_a_password_file_is_private_and_may_be_in_any_encoding(tmp_path):
    file = tmp_path / "new" / "password"
    save_password(file, "café au lait")
    assert find_password(file) == "café au lait"
    file.write_bytes("secret\r\n".encode("utf-16"))
    assert find_password(file) == "secret"
    file.chmod(0o644)
    with pytest.raises(InputError, match="chmod 600"):
        find_password(file)


def test_waits_grow_to_a_cap():
    waits = list(islice(backoff(1, 30), 20))
    assert waits[0] <= 1
    assert all(15 <= wait <= 30 for wait in waits[10:])
