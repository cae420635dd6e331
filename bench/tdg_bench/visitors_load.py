"""One club with both its visitors' ports open: first with no visitors, and then with a crowd."""

import asyncio
import multiprocessing
import re
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple
from urllib.request import ProxyHandler, build_opener

import psutil

from tdg_bench import visitors_first_screen
from tdg_bench.server_players import Player, Tally, log_in_all, player_name, register_all, set_pace
from tdg_bench.visitors_crowd import run_crowd
from tdg_engine.runtime.console import say
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.folders import cache_folder
from tdg_protocol import Address
from tdg_protocol.transport.own_server import read_address, start_server

_MATCH_LENGTH = 5
_QUIET_CORES = 0.1  # Below this the house bots have finished starting.
_START_SECONDS = 300
# The last guest has by then asked for a hint, so the shared engine is running.
_SETTLE_SECONDS = 20

Figures = dict[str, float]


class _Club(NamedTuple):
    process: psutil.Process
    address: Address
    ssh_port: int
    url: str
    metrics_url: str


def measure(visitors: int, players: int, seconds: float, arrivals: int) -> list[Figures]:
    """Return the figures of a club with no visitors, and of the same club with `visitors`."""
    # The limit leaves room for those whose first screens are timed.
    with _open_club(visitors + 2) as club:
        return asyncio.run(_measure(club, visitors, players, seconds, arrivals))


@contextmanager
def _open_club(most_visitors: int) -> Iterator[_Club]:
    # Not the temporary folder, which is often memory, where a commit costs nothing.
    cache_folder().mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=cache_folder()) as data:
        config = Path(data) / "club.toml"
        config.write_text(f"password_cost = 4\nvisitors.at_once = {most_visitors}\n")
        ports = ("--port", 0, "--ssh-port", 0, "--web-port", 0, "--metrics-port", 0)
        with start_server(*ports, "--bots", "--data", data, "--config", config) as server:
            address = read_address(server)
            assert server.stdout
            ssh, web, metrics = (server.stdout.readline().decode() for _ in range(3))
            ssh_port = int(re.findall(r"127\.0\.0\.1:(\d+)", ssh)[0])
            process = psutil.Process(server.pid)
            yield _Club(process, address, ssh_port, web.split()[-1], metrics.split()[-1])


async def _measure(
    club: _Club, visitors: int, count: int, seconds: float, arrivals: int
) -> list[Figures]:
    say("Starting the house bots and the other players' matches")
    tally = Tally(_MATCH_LENGTH)
    players = [Player(player_name(number), tally) for number in range(count)]
    await register_all(club.address, count)
    await log_in_all(club.address, players)
    for player in players[::2]:
        player.invite()
    await _wait_for_quiet(club)
    set_pace(players, tally, 1)

    say("Measuring with no visitors")
    empty = await _time_moves(club, tally, seconds) | await _time_arrivals(club, arrivals)
    del empty["visitors_moves"]
    say(f"Letting {visitors} visitors in")
    with _crowd(visitors, club) as crowd:
        await _key_waits(crowd)
        await asyncio.sleep(min(seconds, _SETTLE_SECONDS))
        say(f"Measuring with {visitors} visitors")
        await _key_waits(crowd)
        full = await _time_moves(club, tally, seconds)
        full |= _percentiles("key", await _key_waits(crowd))
        full |= await _time_arrivals(club, arrivals)
    if tally.lost:
        raise InputError(f"the server dropped {tally.lost} of the other players")
    return [empty | {"visitors": 0}, full | {"visitors": visitors}]


@contextmanager
def _crowd(visitors: int, club: _Club) -> Iterator[Connection]:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=run_crowd, args=(visitors, club.ssh_port, club.url, theirs))
    process.start()
    theirs.close()
    try:
        yield ours
    finally:
        process.kill()
        process.join()
        ours.close()


async def _key_waits(crowd: Connection) -> list[float]:
    """Return the visitors' waits since the last call. The first answer comes once all are in."""
    try:
        crowd.send(None)
        waits: list[float] = await asyncio.to_thread(crowd.recv)
    except (EOFError, OSError):
        raise InputError("a visitor could not come in, or was sent away") from None
    return waits


async def _time_moves(club: _Club, tally: Tally, seconds: float) -> Figures:
    moves, cpu, start = _moves_committed(club), _cpu_seconds(club), time.perf_counter()
    tally.waits.clear()
    await asyncio.sleep(seconds)
    waits = list(tally.waits)
    return _percentiles("players", waits) | {
        "players_moves": len(waits),
        "visitors_moves": max(_moves_committed(club) - moves - len(waits), 0),
        "cores": (_cpu_seconds(club) - cpu) / (time.perf_counter() - start),
        "memory_mb": _memory_bytes(club) / 1e6,
    }


async def _time_arrivals(club: _Club, count: int) -> Figures:
    timed = {
        "ssh": await asyncio.to_thread(visitors_first_screen.by_ssh, club.ssh_port, count),
        "web": await asyncio.to_thread(visitors_first_screen.in_chromium, club.url, count),
    }
    figures = {}
    for entry, seconds in timed.items():
        if seconds:
            figures[f"{entry}_median_s"] = statistics.median(seconds)
            figures[f"{entry}_slowest_s"] = max(seconds)
    return figures


def _percentiles(name: str, seconds: list[float]) -> Figures:
    if not (waits := sorted(seconds)):
        return {}
    return {
        f"{name}_median_ms": 1000 * statistics.median(waits),
        f"{name}_p99_ms": 1000 * waits[len(waits) * 99 // 100],
    }


async def _wait_for_quiet(club: _Club) -> None:
    for _ in range(_START_SECONDS):
        before = _cpu_seconds(club)
        await asyncio.sleep(1)
        if _cpu_seconds(club) - before < _QUIET_CORES:
            return
    raise InputError(f"the house bots were still starting after {_START_SECONDS} s")


def _moves_committed(club: _Club) -> float:
    with build_opener(ProxyHandler({})).open(club.metrics_url) as page:
        return float(re.findall(r"^tdg_moves_total (.+)", page.read().decode(), re.MULTILINE)[0])


def _processes(club: _Club) -> list[psutil.Process]:
    return [club.process, *club.process.children(recursive=True)]


def _cpu_seconds(club: _Club) -> float:
    """Return the processor time of the server and all its processes, ended ones included."""
    total = 0.0
    for process in _processes(club):
        with suppress(psutil.NoSuchProcess):
            total += sum(process.cpu_times()[:4])
    return total


def _memory_bytes(club: _Club) -> int:
    """Return their memory, with a shared page counted once where the system can tell."""
    total = 0
    for process in _processes(club):
        with suppress(psutil.NoSuchProcess):
            memory = process.memory_full_info()
            total += getattr(memory, "pss", memory.rss)
    return total
