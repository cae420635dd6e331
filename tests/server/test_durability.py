"""TDG_KILLS=100 TDG_KILL_MATCHES=50, with `-s -k kill_9`, is the long form of the kill test."""

import asyncio
import os
import random
import sqlite3
import threading
from collections import defaultdict
from contextlib import closing, contextmanager, suppress

import pytest

import tdg_protocol as tdg
from tdg_bench.server_players import player_name
from tdg_engine.runtime.errors import InputError
from tdg_protocol import commands, events
from tdg_protocol.fibs.extensions import Finished, State
from tdg_protocol.transport.own_server import read_address, start_server
from tdg_server.net.passwords import hash_password
from tdg_server.store import accounts, matches
from tdg_server.store.database import DATABASE, open_database
from tests.server.harness import PASSWORD, PATIENCE, User, any_command, start_match

KILLS = int(os.environ.get("TDG_KILLS", "3"))
PAIRS = [
    (player_name(2 * number), player_name(2 * number + 1))
    for number in range(int(os.environ.get("TDG_KILL_MATCHES", "8")))
]


@contextmanager
def server_process(data):
    with start_server("--port", 0, "--data", data) as process:
        yield process, read_address(process)
    assert "Traceback" not in process.error_text()


def make_accounts(data, names):
    with closing(open_database(data, create=True, fsync=False)) as db:
        for name in names:
            accounts.create(db, accounts.Account(name), hash_password(PASSWORD, 1))


async def keep_playing(client, opponent, invites, chance, on_event):
    with suppress(tdg.ConnectionLostError):
        if invites:
            client.send(commands.Invite(opponent))
        async for event in client:
            if isinstance(event, State | Finished):
                on_event(client.name, event)
            nothing_saved = getattr(event, "problem", None) is tdg.Problem.NO_SAVED_MATCH
            assert nothing_saved or not isinstance(event, tdg.Refused)
            if invites and (nothing_saved or isinstance(event, Finished)):
                client.send(commands.Invite(opponent, chance.choice([1, 2])))
            elif isinstance(event, events.Invited):
                client.send(commands.Join(opponent))
            elif isinstance(event, State) and event.must_act:
                # Many short games, so that kills fall on results too.
                resigns = event.match.roll and not event.match.resignation and chance.random() < 0.2
                client.send(commands.Resign() if resigns else any_command(event, chance))


async def test_kill_9_loses_nothing_acknowledged_and_rates_each_result_once(tmp_path):
    chance, shown, results = random.Random(4), defaultdict(list), {}
    make_accounts(tmp_path, [name for pair in PAIRS for name in pair])
    countdown = 0

    def on_event(name, event):
        nonlocal countdown
        if isinstance(event, State):
            shown[event.id, name].append(event.match)
        else:
            results[event.result.id] = event.result
        countdown -= 1
        if countdown == 0:
            process.kill()

    for _ in range(KILLS):
        with server_process(tmp_path) as (process, address):
            countdown, players = chance.randint(6 * len(PAIRS), 100 * len(PAIRS)), []
            for pair in PAIRS:
                for name, opponent in (pair, pair[::-1]):
                    client = await tdg.connect(tdg.Login(address, name, PASSWORD))
                    players.append(
                        keep_playing(client, opponent, name == pair[0], chance, on_event)
                    )
            await asyncio.wait_for(asyncio.gather(*players), PATIENCE)

    with closing(open_database(tmp_path, create=False)) as db:
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        stored = {number: matches.load(db, number) for number in range(1, matches.next_id(db))}
        people = accounts.load_all(db)
    for (number, _), seen in shown.items():
        record = stored[number].header.record(stored[number].actions)
        history, place = [moment.after for moment in record.replay()], 0
        for match in seen:
            place = history.index(match, place)  # raises if a step was lost, changed or redone
    assert results
    assert all(stored[number].result == result for number, result in results.items())
    for account in people:
        own = [
            each.result
            for each in stored.values()
            if each.result and account.name in each.result.players
        ]
        changes = [result.rating_changes[result.players.index(account.name)] for result in own]
        assert account.rating == pytest.approx(1500 + sum(changes))
        assert account.experience == sum(result.terms.length for result in own)
    untold = sum(bool(each.result) for each in stored.values()) - len(results)
    print(
        f"{KILLS} kills; {sum(map(len, shown.values()))} states and {len(results)} results shown,"
        f" none lost; {untold} more results were stored but not yet shown"
    )


async def test_a_move_is_not_acknowledged_or_shown_before_its_commit(club, match):
    alice, bob, carol = match
    before, disk = await carol.board(), threading.Event()
    held = club.services.store.read(lambda _: disk.wait(PATIENCE))
    alice.send("8-5 6-5")
    while not club.table().busy:
        assert await carol.do() == []
    assert await carol.board() == before
    assert not alice.reader._buffer
    disk.set()
    await held
    assert (await bob.do())[0] == "alice moves 8-5 6-5 ."


async def test_a_full_disk_refuses_actions_clearly_and_they_work_again_later(club, match):
    alice, bob, _ = match

    def fill(db):
        db.execute("CREATE TABLE filler (x)")
        db.execute("PRAGMA max_page_count = 1")
        for table in ("steps", "accounts"):
            for change in ("INSERT", "UPDATE"):
                db.execute(
                    f"CREATE TEMP TRIGGER {table}_{change} BEFORE {change} ON {table}"
                    " BEGIN INSERT INTO filler VALUES (zeroblob(100000)); END"
                )

    await club.services.store.read(fill)
    before = await alice.board()
    full = "** The server could not save that, so it did not happen: its disk is full."
    assert await alice.do("8-5 6-5", "toggle bell", "forfeit") == [full] * 3
    assert (await alice.board(), await bob.do()) == (before, [])
    assert "bell            NO" in await alice.do("toggle")
    assert club.services.accounts.get("bob").rating == 1500
    assert (await club.user("carol")).greeting

    await club.services.store.read(
        lambda db: db.execute("PRAGMA max_page_count = 1000000").fetchall()
    )
    assert (await alice.do("8-5 6-5"))[-1] == "BOARD"


async def test_sigterm_warns_saves_and_exits(tmp_path):
    make_accounts(tmp_path, ["alice", "bob"])
    with server_process(tmp_path) as (process, address):
        alice, bob = await User.open(address), await User.open(address)
        await alice.do(f"login x 1008 alice {PASSWORD}")
        await bob.do(f"login x 1008 bob {PASSWORD}")
        await start_match(alice, bob)
        process.terminate()
        assert (await alice.rest())[:2] == [
            "*** ATTENTION ! FIBS will shut down in 0 seconds.",
            "Your game with bob was saved.",
        ]
        assert process.wait(PATIENCE) == 0
        alice.drop()
        bob.drop()
    with closing(open_database(tmp_path, create=False)) as db:
        assert [header.absent for header in matches.unfinished(db)] == [None]


def test_a_server_ends_when_its_parent_does(tmp_path):
    with server_process(tmp_path) as (process, _):
        process.stdin.close()
        assert process.wait(PATIENCE) == 0


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        ("PRAGMA user_version = 99", "schema version 99"),
        ("PRAGMA application_id = 5", "not a tdgammon database"),
        (None, "not a database"),
    ],
)
def test_a_database_that_is_not_ours_to_open_is_refused_and_left_alone(tmp_path, damage, cause):
    make_accounts(tmp_path, ["alice"])
    path = tmp_path / DATABASE
    assert path.stat().st_mode & 0o077 == 0
    if damage:
        with closing(sqlite3.connect(path)) as db:
            db.execute(damage)
    else:
        path.write_text("not a database " * 100)
    before = path.read_bytes()
    with pytest.raises(InputError, match=cause):
        open_database(tmp_path, create=True)
    assert path.read_bytes() == before
