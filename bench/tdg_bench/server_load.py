"""One load on a server of its own, which has the default settings."""

import asyncio
import gc
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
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
from tdg_engine.runtime.children import EXIT_WITH_PARENT, Child
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.file_limit import raise_file_limit
from tdg_engine.runtime.folders import cache_folder
from tdg_protocol import Address
from tdg_protocol.transport.own_server import read_address
from tdg_server.service.process import new_event_loop

_SET_UP_SECONDS = 300
_SPARE_FILES = 200
_QUIET_SECONDS = 0.3
_WARM_UP_SECONDS = 1

Figures = dict[str, float | None]


@contextmanager
def registered(command: Sequence[str], users: int) -> Iterator[Path]:
    """Yield a data folder in which the server that `command` starts has made `users` accounts."""
    if raise_file_limit(users + _SPARE_FILES) < users + _SPARE_FILES:
        raise InputError(f"{users} connections need more open files than `ulimit -Hn` allows")
    with _scratch_folder() as accounts:
        # A private server makes them, since its password hashes are cheap to check.
        with _start(command, accounts, "--own") as server:
            asyncio.run(register_all(read_address(server), users))
        yield accounts


def measure(
    command: Sequence[str], accounts: Path, users: int, seconds: float, length: int
) -> Figures:
    """Start a server on a copy of the folder `accounts`, load it, and return its figures."""
    with _scratch_folder() as data:
        shutil.copytree(accounts, data, dirs_exist_ok=True)
        with _start(command, data) as server, asyncio.Runner(loop_factory=new_event_loop) as runner:
            try:
                return runner.run(_load(read_address(server), server.pid, users, seconds, length))
            except TimeoutError:
                raise InputError(f"{users} users took over {_SET_UP_SECONDS} s to arrive") from None


@contextmanager
def _scratch_folder() -> Iterator[Path]:
    # The temporary folder is often memory, where a commit costs nothing.
    cache_folder().mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=cache_folder()) as folder:
        yield Path(folder)


def _start(command: Sequence[str], data: Path, *flags: str) -> Child:
    words = [*command, *flags, "--port", "0", "--data", str(data), EXIT_WITH_PARENT]
    return Child(words, stdout=subprocess.PIPE, keep_errors=True)


async def _load(address: Address, pid: int, users: int, seconds: float, length: int) -> Figures:
    tally = Tally(length)
    players = [Player(player_name(number), tally) for number in range(users)]
    # A collection here would be counted as the server's delay.
    gc.disable()
    try:
        figures: Figures = {"users": users}
        figures |= await _arrive(address, pid, players, tally)
        figures |= await _play_flat_out(pid, players, tally, seconds)
        figures |= await _play_paced(pid, players, tally, seconds)
        figures["peak_mb"] = _peak_megabytes(pid)
        if tally.lost:
            raise InputError(f"the server dropped {tally.lost} of {users} connections")
        for player in players:
            player.close()
    finally:
        gc.enable()
    return figures


async def _arrive(address: Address, pid: int, players: list[Player], tally: Tally) -> Figures:
    cpu = _cpu_seconds(pid)
    async with asyncio.timeout(_SET_UP_SECONDS):
        await log_in_all(address, players)
        for player in players[::2]:
            player.invite()
        while tally.started < len(players) // 2 and not tally.lost:
            await _wait_for_quiet(tally)
    return {
        "arrival_cpu_ms": _cpu_since(pid, cpu, 1e3 / len(players)),
        "arrival_kb": tally.received / len(players) / 1000,
    }


async def _play_flat_out(pid: int, players: list[Player], tally: Tally, seconds: float) -> Figures:
    await _warm_up(players, tally, 0, seconds)
    start, cpu, own_cpu = time.perf_counter(), _cpu_seconds(pid), time.process_time()
    await asyncio.sleep(seconds)
    moves = max(1, tally.moves)
    figures = {
        "flat_moves_per_second": tally.moves / (time.perf_counter() - start),
        "flat_cpu_us": _cpu_since(pid, cpu, 1e6 / moves),
        "flat_client_cpu_us": (time.process_time() - own_cpu) * 1e6 / moves,
        "flat_bytes": tally.received / moves,
        "flat_matches": tally.matches,
    }
    set_pace(players, tally, None)
    await _wait_for_quiet(tally)
    return figures


async def _play_paced(pid: int, players: list[Player], tally: Tally, seconds: float) -> Figures:
    await _warm_up(players, tally, 1, seconds)
    start, cpu = time.perf_counter(), _cpu_seconds(pid)
    await asyncio.sleep(seconds)
    waits = sorted(tally.waits)
    figures = {
        "paced_moves": len(waits),
        "paced_moves_per_second": len(waits) / (time.perf_counter() - start),
        "paced_cpu_us": _cpu_since(pid, cpu, 1e6 / max(1, len(waits))),
        "paced_median_ms": 1000 * waits[len(waits) // 2] if waits else None,
        "paced_p99_ms": 1000 * waits[len(waits) * 99 // 100] if waits else None,
    }
    set_pace(players, tally, None)
    return figures


async def _warm_up(players: list[Player], tally: Tally, pause: float, seconds: float) -> None:
    """Start to play with `pause` seconds between moves, and after a moment start to count."""
    set_pace(players, tally, pause)
    await asyncio.sleep(min(seconds, _WARM_UP_SECONDS))
    tally.moves = tally.matches = tally.received = 0
    tally.waits.clear()


async def _wait_for_quiet(tally: Tally) -> None:
    received = -1
    while received != tally.received:
        received = tally.received
        await asyncio.sleep(_QUIET_SECONDS)


def _cpu_seconds(pid: int) -> float | None:
    """Return the processor time of all a process's threads, or None on a system without /proc."""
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
