"""Chromium, and plain requests, at the web port."""

import aiohttp
import pytest

from tests.server.harness import PASSWORD
from tests.visitors.browser import browser_page
from tests.visitors.harness import STRANGER, Person


async def test_a_browser_is_warned_of_plain_http_and_can_register(entrance, club):
    async with browser_page() as dora:
        await dora.page.goto(entrance.url.replace("127.0.0.1", "club.test"))
        await dora.click_on("Register")
        assert await dora.page.get_by_text("not encrypted").is_visible()
        await dora.sees("Again")
        await dora.type(f"dora\r{PASSWORD}\r{PASSWORD}\r")
        await dora.sees(" online")
    assert not club.services.accounts.get("dora").temporary


@pytest.fixture
async def http():
    """A plain HTTP client at a stranger's address."""
    connector = aiohttp.TCPConnector(local_addr=(STRANGER, 0))
    async with aiohttp.ClientSession(connector=connector) as session:
        yield session


async def test_the_page_forbids_other_sites_and_shows_the_clubs_name_as_text(entrance, http):
    await entrance.configure(club_name="<b>Anchor")
    async with http.get(entrance.url) as response:
        assert "default-src 'self'" in response.headers["Content-Security-Policy"]
        assert "&lt;b&gt;Anchor" in await response.text()


async def test_options_in_the_link_never_reach_the_pages_script(entrance, http):
    async with http.get(f"{entrance.url}?ping=elsewhere&delay=1") as response:
        assert str(response.url) == entrance.url


@pytest.mark.parametrize("path", ["web.py", "static/", "%2e%2e/host.py", "download/1"])
async def test_only_the_pages_own_files_are_served(entrance, http, path):
    async with http.get(entrance.url + path) as response:
        assert response.status == 404


async def test_another_sites_page_may_not_connect(entrance, http):
    with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
        await http.ws_connect(f"{entrance.url}ws", origin="http://other.example")


async def shown(socket, words):
    guest = Person()
    while words not in guest.text:
        guest.receive(await socket.receive_bytes(timeout=60))


async def test_a_browsers_own_address_counts_whatever_its_headers_say(entrance, club, http):
    club.server.connections.addresses.set_banned([STRANGER])
    headers = {"X-Forwarded-For": "127.0.0.1"}
    async with http.ws_connect(f"{entrance.url}ws", headers=headers) as socket:
        await shown(socket, "banned")


async def test_a_trusted_proxy_states_the_address_that_it_saw(entrance, club):
    club.server.connections.addresses.set_banned([STRANGER])
    headers = {"X-Forwarded-For": f"127.0.0.1, {STRANGER}"}
    async with (
        aiohttp.ClientSession() as proxy,
        proxy.ws_connect(f"{entrance.url}ws", headers=headers) as socket,
    ):
        await shown(socket, "banned")


async def test_malformed_messages_do_not_end_a_visit(entrance, http):
    async with http.ws_connect(f"{entrance.url}ws?width=wide&height=-1") as socket:
        await shown(socket, "Play now")
        for text in ("", "[", "{}", '["stdin"]', '["stdin",1]', '["resize",{"width":[]}]'):
            await socket.send_str(text)
        await socket.send_bytes(b"\xff")
        await socket.send_json(["stdin", "\x1b[48;9999;9999;1;1t\x1b[<35;999;999M"])
        await socket.send_json(["stdin", "l"])
        await shown(socket, "Password")
