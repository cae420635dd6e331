"""One load on a server of its own, which has the default settings."""

import asyncio
import gc
import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tdg_bench.server_players import (
    Player,
    Tally,
    log_in_all,
    player_name,
    register_all,
    set_pace,
)
from tdg_engine.runtime.console import say
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.file_limit import raise_file_limit
from tdg_engine.runtime.folders import cache_folder
from tdg_protocol import Address, OwnServer
from tdg_protocol.transport.own_server import read_address, start_server

_SET_UP_SECONDS = 300
_SPARE_FILES = 200
_QUIET_SECONDS = 0.3
_WARM_UP_SECONDS = 1

Figures = dict[str, float | None]


def measure(users: int, seconds: float, length: int) -> Figures:
    if raise_file_limit(users + _SPARE_FILES) < users + _SPARE_FILES:
        raise InputError(f"{users} connections need more open files than `ulimit -Hn` allows")
    with _server(users) as (address, pid):
        try:
            return asyncio.run(_load(address, pid, users, seconds, length))
        except TimeoutError:
            raise InputError(f"{users} users took over {_SET_UP_SECONDS} s to arrive") from None


@contextmanager
def _server(users: int) -> Iterator[tuple[Address, int]]:
    # Not the temporary folder, which is often memory, where a commit costs nothing.
    cache_folder().mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=cache_folder()) as data:
        # A private server makes the accounts, since its password hashes are cheap to check.
        say(f"{users:,} users: registering")
        with OwnServer(Path(data)) as address:
            asyncio.run(register_all(address, users))
        with start_server("--port", 0, "--data", data) as child:
            yield read_address(child), child.pid


async def _load(address: Address, pid: int, users: int, seconds: float, length: int) -> Figures:
    tally = Tally(length)
    players = [Player(player_name(number), tally) for number in range(users)]
    async with asyncio.timeout(_SET_UP_SECONDS):
        say(f"{users:,} users: logging in and starting matches")
        cpu = _cpu_seconds(pid)
        await log_in_all(address, players)
        for player in players[::2]:
            player.invite()
        while tally.started < users // 2 and not tally.lost:
            await _quiet(tally)
    figures: Figures = {
        "users": users,
        "arrival_cpu_ms": _cpu_since(pid, cpu, 1e3 / users),
        "arrival_kb": tally.received / users / 1000,
    }
    gc.freeze()

    say(f"{users:,} users: playing")
    elapsed, cpu = await _run(players, tally, pid, 0, seconds)
    moves = max(1, tally.moves)
    figures["flat_moves_per_second"] = tally.moves / elapsed
    figures["flat_cpu_us"] = _cpu_since(pid, cpu, 1e6 / moves)
    figures["flat_bytes"] = tally.received / moves
    figures["flat_matches"] = tally.matches
    set_pace(players, tally, None)
    await _quiet(tally)

    elapsed, _ = await _run(players, tally, pid, 1, seconds)
    waits = sorted(tally.waits)
    figures["paced_moves"] = len(waits)
    figures["paced_moves_per_second"] = len(waits) / elapsed
    figures["paced_median_ms"] = 1000 * waits[len(waits) // 2] if waits else None
    figures["paced_p99_ms"] = 1000 * waits[len(waits) * 99 // 100] if waits else None
    figures["peak_mb"] = _peak_megabytes(pid)
    if tally.lost:
        raise InputError(f"the server dropped {tally.lost} of {users} connections")
    set_pace(players, tally, None)
    for player in players:
        player.close()
    return figures


async def _run(
    players: list[Player], tally: Tally, pid: int, pause: float, seconds: float
) -> tuple[float, float | None]:
    """Play at one pace. Returns how long was counted, and the server's CPU time at its start."""
    set_pace(players, tally, pause)
    await asyncio.sleep(min(seconds, _WARM_UP_SECONDS))
    tally.moves = tally.matches = tally.received = 0
    tally.waits.clear()
    start, cpu = time.perf_counter(), _cpu_seconds(pid)
    await asyncio.sleep(seconds)
    return time.perf_counter() - start, cpu


async def _quiet(tally: Tally) -> None:
    received = -1
    while received != tally.received:
        received = tally.received
        await asyncio.sleep(_QUIET_SECONDS)


def _cpu_seconds(pid: int) -> float | None:
    """Of all the process's threads. None on a system without /proc, as is the memory."""
    try:
        fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    except OSError:
        return None
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def _cpu_since(pid: int, before: float | None, scale: float) -> float | None:
    now = _cpu_seconds(pid)
    return None if now is None or before is None else (now - before) * scale


def _peak_megabytes(pid: int) -> float | None:
    try:
        status = Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return None
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024
