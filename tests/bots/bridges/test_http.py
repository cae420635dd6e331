"""`tdg-engine serve`."""

import asyncio
import json
import signal
import socket
import subprocess
import threading
import urllib.request
from contextlib import asynccontextmanager, closing
from urllib.parse import quote

import aiohttp
import pytest
from yarl import URL

from tdg_bots.bridges.http import hint_queue, server
from tdg_bots.bridges.http.hint_queue import HintQueue
from tdg_engine import Position
from tdg_engine.agents.shipped import BEST_NET
from tdg_engine.agents.specs import parse_agent
from tdg_engine.formats import position_id
from tests.bots import agents
from tests.commands import engine, installed

START = "4HPwATDgc/ABMA"
PATIENCE = 60


class Waiting(agents.First):
    def __init__(self):
        self.is_asked, self.may_answer = threading.Event(), threading.Event()

    def choose_play(self, view, roll):
        self.is_asked.set()
        assert self.may_answer.wait(PATIENCE)
        return super().choose_play(view, roll)


@asynccontextmanager
async def serving(agent=f"{BEST_NET}:ply=2", max_ply=2, max_waiting=8):
    """Yield a function that makes a request, and returns the status and the JSON."""

    async def request(path, method="GET"):
        async with client.request(method, URL(f"http://{address}{path}", encoded=True)) as response:
            return response.status, await response.json()

    with closing(HintQueue(parse_agent(agent), max_ply, max_waiting)) as hints:
        async with (
            server.listening(hints, "127.0.0.1", 0) as address,
            aiohttp.ClientSession() as client,
        ):
            request.address = address
            yield request


@pytest.mark.parametrize(
    ("query", "arguments", "ply"),
    [("&dice=31", ["31"], 2), ("&dice=6-2&ply=1", ["62"], 1), ("", [], 2)],
)
async def test_the_answer_is_what_hint_prints(query, arguments, ply):
    printed = engine("hint", START, *arguments, "--agent", f"{BEST_NET}:ply={ply}", "--json")
    async with serving() as request:
        assert await request(f"/hint?id={START}{query}") == (200, json.loads(printed.stdout))


async def test_the_limit_on_depth_applies_to_the_default_too():
    async with serving(f"{BEST_NET}:ply=3", max_ply=1) as request:
        _, answer = await request(f"/hint?id={START}&dice=31")
    assert {play["ply"] for play in answer["plays"]} == {1}


async def test_an_id_is_read_whether_or_not_it_was_escaped():
    with_plus = "sOfgAwjg8+AJIA:UQngADAAKAAE"
    forms = [with_plus, quote(with_plus, safe=""), quote(with_plus.replace(":", " "))]
    async with serving("pubeval") as request:
        answers = [await request(f"/hint?dice=54&id={form}") for form in forms]
        status, _ = await request("/hint?id=XGID=-b----E-C---eE---c-e----B-:0:0:1:31:0:0:0:0:10")
    assert answers[0][0] == status == 200
    assert answers[0] == answers[1] == answers[2]


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        ("/", 404, "send GET /hint?id=ID"),
        ("/hint", 400, "give the position's id"),
        ("/hint?id=nonsense", 400, "nonsense"),
        ("/hint?id=%FF%00", 400, "is not a Position ID"),
        (f"/hint?id={position_id(Position.from_points({}, {6: 1}))}", 400, "the game is over"),
        (f"/hint?id={START}&dice=77", 400, "as a roll"),
        (f"/hint?id={START}&ply=3", 400, "ply must be from 1 to 2"),
        (f"/hint?id={START}&ply=1,rollout=9999", 400, "ply must be from 1 to 2"),
        (f"/hint?id={START}&ply=1&ply=2", 400, "only once"),
        (f"/hint?id={START}&dise=31", 400, "did you mean dice?"),
        (f"/hint?id={START}&agent=bot.py:Bot", 400, "no parameter 'agent'"),
        pytest.param("/hint?id=" + "A" * 5000, 414, "too long", id="long"),
    ],
)
async def test_a_bad_request_gets_its_cause_in_json(path, status, cause):
    async with serving() as request:
        found, answer = await request(path)
    assert found == status
    assert cause in answer["error"]


async def test_other_methods_and_other_protocols_get_json_too():
    async with serving("random") as request:
        assert (await request(f"/hint?id={START}", "POST"))[0] == 405
        reader, writer = await asyncio.open_connection(*request.address)
        writer.write(b"login ada\r\n\r\n")
        assert b'{"error": "cannot read that as an HTTP request' in await reader.read()
        writer.close()


async def test_a_crash_is_logged_in_one_line_and_the_server_carries_on(capsys):
    async with serving(f"{agents.__file__}:Crasher") as request:
        assert (await request(f"/hint?id={START}&dice=31"))[0] == 500
        assert (await request(f"/hint?id={START}"))[0] == 200
    (line,) = capsys.readouterr().err.splitlines()
    assert "crashed in agents.py" in line


async def test_a_request_is_refused_while_too_many_wait(monkeypatch):
    agent, path = Waiting(), f"/hint?id={START}&dice=31"
    monkeypatch.setattr(hint_queue, "load_adviser", lambda spec: agent)
    async with serving(max_waiting=1) as request:
        first = asyncio.create_task(request(path))
        assert await asyncio.to_thread(agent.is_asked.wait, PATIENCE)
        status, answer = await request(path)
        agent.may_answer.set()
        assert status == 503
        assert "waiting" in answer["error"]
        assert (await first)[0] == (await request(path))[0] == 200


@pytest.mark.parametrize(("limit", "value"), [("IDLE_SECONDS", 0.01), ("MAX_CONNECTIONS", 0)])
async def test_a_silent_or_surplus_connection_is_closed(monkeypatch, limit, value):
    monkeypatch.setattr(server, "IDLE_SECONDS", 10 * PATIENCE)
    monkeypatch.setattr(server, limit, value)
    async with serving("random") as request, asyncio.timeout(PATIENCE):
        reader, writer = await asyncio.open_connection(*request.address)
        assert await reader.read() == b""
        writer.close()


def test_the_command_listens_on_loopback_until_ctrl_c():
    command = installed("tdg-engine", "serve", "--port", 0, "--agent", "random")
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as running:
        try:
            url = running.stdout.readline().split()[-1]
            assert url.startswith("http://127.0.0.1:")
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with direct.open(f"{url}/hint?id={START}&dice=65") as response:
                assert len(json.load(response)["plays"]) == 7
        finally:
            running.send_signal(signal.SIGINT)
    assert running.returncode == 0


def test_a_port_in_use_gets_one_line():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ran = engine("serve", "--agent", "random", "--port", taken.getsockname()[1])
    assert ran.status == 2
    assert ran.stderr.endswith("address already in use\n")
