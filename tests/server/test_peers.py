"""Real programs at the other end: telnet, GNU Backgammon and Mosquitto."""

import asyncio
import json
import os
import pty
import signal
import subprocess
from contextlib import asynccontextmanager, suppress

from tdg_protocol import FairDice
from tdg_protocol.mqtt import Broker
from tests.peers import free_port, need_program
from tests.server.harness import PASSWORD, PATIENCE, User, start_match


@asynccontextmanager
async def running(*command, **options):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = await asyncio.create_subprocess_exec(*command, **quiet | options)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            process.kill()
        await process.wait()


async def once_listening(port):
    async with asyncio.timeout(PATIENCE):
        while True:
            with suppress(OSError):
                return await User.open(("127.0.0.1", port))
            await asyncio.sleep(0.02)


async def test_a_person_registers_and_plays_through_telnet(club, dice):
    bob = await club.user("bob")
    keyboard, terminal = pty.openpty()
    screen, arrived = bytearray(), asyncio.Event()

    def read():
        with suppress(OSError):
            screen.extend(os.read(keyboard, 65536))
        arrived.set()

    async def type_after(prompt, line):
        async with asyncio.timeout(PATIENCE):
            while prompt not in screen[type_after.place :]:
                arrived.clear()
                await arrived.wait()
        type_after.place = len(screen)
        os.write(keyboard, line + b"\r")

    type_after.place = 0
    asyncio.get_running_loop().add_reader(keyboard, read)
    streams = dict.fromkeys(["stdin", "stdout", "stderr"], terminal)
    async with running(need_program("telnet"), *map(str, club.address), **streams):
        await type_after(b"login: ", b"guest")
        await type_after(b"> ", b"name alice")
        await type_after(b"password: ", b"sesame")
        await type_after(b"retype your password: ", b"sesame")
        await type_after(b"You are registered.", b"invite bob 1")
        await bob.until(b"to accept.")
        await bob.do("join alice")
        await type_after(b"You rolled 3 1.", b"8-5 6-5")
        await bob.until(b"alice moves 8-5 6-5 .")
        await type_after(b"bob rolled 3 1.", b"bye")
        await type_after(b"Goodbye.", b"")
    asyncio.get_running_loop().remove_reader(keyboard)
    os.close(keyboard)
    os.close(terminal)
    assert b"invite bob 1" in screen
    assert b"sesame" not in screen
    assert b"+13-14-15-16-17-18-------19" in screen


async def relay(user, ask, notes):
    """Play a match as a script written from the FIBS notes would, asking gnubg every time."""
    board = ""
    while True:
        line = (await user.until(b"\r\n")).decode().strip()
        assert not line.startswith("** ") or "join" in line, line
        if line.startswith("board:"):
            board, fields = line, line.split(":")
            if fields[40] == "1":
                notes.add(answer := await ask(board))
                user.send("reject" if answer == "drop" else "accept")
            elif fields[33] != "0" and fields[49] != "0":
                notes.add(f"moved as {fields[41]}")
                hops = (await ask(board)).replace("*", "").replace("/", " ").split()
                ends = {"25": "bar", "0": "off"}
                points = [
                    ends.get(p) or (p if fields[41] == "1" else str(25 - int(p))) for p in hops
                ]
                assert len(points) == 2 * int(fields[49]) or points[-1] == "off"
                user.send("move " + " ".join(points))
            elif fields[32] == fields[41] and "asked" in notes:
                notes.remove("asked")
                notes.add(answer := await ask(board))
                user.send(answer)
        elif line.endswith("Please roll or double"):
            notes.add("asked")
            user.send("board")
        elif line.endswith("doubles. Type 'accept' or 'reject'."):
            user.send("board")
        elif line.startswith("Type 'join' if"):
            user.send("join")
        elif " point match " in line and line.endswith(" ."):
            return line


async def test_gnubg_plays_a_whole_match_from_our_boards(club, monkeypatch, tmp_path):
    real_roll = FairDice.roll
    monkeypatch.setattr(FairDice, "roll", lambda _, *at: real_roll(FairDice.repeatable("a"), *at))
    port, one_at_a_time = free_port(), asyncio.Lock()
    command = [need_program("gnubg"), "--tty", "--quiet", "--no-rc"]
    home = {**os.environ, "HOME": str(tmp_path)}
    async with running(*command, stdin=subprocess.PIPE, env=home) as gnubg:
        for kind in ("chequerplay", "cubedecision"):
            gnubg.stdin.write(f"set evaluation {kind} evaluation plies 0\n".encode())
        gnubg.stdin.write(f"external 127.0.0.1:{port}\n".encode())
        engine = await once_listening(port)

        async def ask(board):
            async with one_at_a_time:
                engine.writer.write(board.encode() + b"\n")
                answer = (await engine.until(b"\n")).decode().strip()
            assert not answer.startswith("Error"), board
            return answer

        users, notes = await club.users("alice", "bob"), (set(), set())
        await users[0].do("invite bob 9")
        await users[1].do()
        users[1].send("join alice")
        await users[1].until(b"You are now playing")
        endings = await asyncio.gather(*map(relay, users, [ask] * 2, notes))
        engine.drop()
    assert sum(ending.startswith("You win the 9 point match") for ending in endings) == 1
    assert all({"moved as 1", "moved as -1", "roll"} <= each for each in notes)
    assert {"double", "take", "drop"} <= notes[0] | notes[1]


@asynccontextmanager
async def mosquitto(folder, port):
    config = folder / "mosquitto.conf"
    config.write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\n")
    async with running(need_program("mosquitto"), "-c", str(config)) as process:
        (await once_listening(port)).drop()
        yield process


async def collect(client, until):
    messages = []
    async with asyncio.timeout(PATIENCE):
        async for message in client.messages:
            messages.append((message.topic.value, json.loads(message.payload or "null")))
            if until(*messages[-1]):
                break
    return messages


async def test_mqtt_survives_an_absent_a_frozen_and_a_restarted_broker(open_club, dice, tmp_path):
    port = free_port()
    url = f"mqtt://127.0.0.1:{port}/club"
    async with open_club(mqtt=url) as club:
        alice, bob = await club.users("alice", "bob")
        await start_match(alice, bob)
        await alice.do("8-5 6-5", "say private", "kibitz private")
        seed = club.table().header.dice.seed

        async with mosquitto(tmp_path, port) as broker, Broker.parse(url).client() as listener:
            await listener.subscribe("club/matches/+/board")
            topic, board = (await collect(listener, lambda *_: True))[0]
            assert (topic, board["turn"], board["checkers"][0][5]) == (
                "club/matches/1/board",
                "bob",
                2,
            )
            broker.send_signal(signal.SIGSTOP)
            assert "You roll 3 and 1." in await bob.do("roll")
            broker.send_signal(signal.SIGCONT)
            await collect(listener, lambda _, board: board["dice"] == [3, 1])

        async with mosquitto(tmp_path, port), Broker.parse(url).client() as listener:
            await listener.subscribe("club/#")
            seen = await collect(listener, lambda topic, _: topic.endswith("board"))
            await bob.do("17-20 19-20", "forfeit")
            seen += await collect(listener, lambda _, payload: payload is None)
    moved = {"match": 1, "players": ["alice", "bob"], "event": "moved", "player": "bob"}
    assert ("club/matches/1/events", moved | {"version": 1, "play": "8/5 6/5"}) in seen
    assert dict(seen)["club/results"]["winner"] == "alice"
    assert not any(secret in str(seen) for secret in ("private", "127.0.0.1", PASSWORD, seed))
