"""A server loses nothing to a kill, a full disk or a shutdown."""

import threading
from contextlib import closing, contextmanager

import pytest

from tdg_bench.server_audit import Shown, audit
from tdg_bench.server_kills import kill_repeatedly
from tdg_engine.runtime.errors import InputError
from tdg_protocol.transport.own_server import read_address, start_server
from tdg_server.net.passwords import hash_password
from tdg_server.store import accounts, matches
from tdg_server.store.database import open_database
from tests.server.harness import PASSWORD, PATIENCE, User, start_match


@contextmanager
def server_process(data):
    with start_server("--port", 0, "--data", data) as process:
        yield process, read_address(process)
    assert "Traceback" not in process.error_text()


def make_accounts(data, names):
    with closing(open_database(data, create=True, fsync=False)) as db:
        for name in names:
            accounts.create(db, accounts.Account(name), hash_password(PASSWORD, 1))


def test_kill_9_loses_nothing_shown_and_counts_each_result_and_round_once(tmp_path):
    counts = kill_repeatedly(tmp_path, kills=8, pairs=3, seed=4)
    assert counts["results_stored"] >= counts["results_shown"] > 0
    assert counts["tournament_rounds"] > 0


def test_the_audit_of_the_kill_test_notices_a_result_that_was_rated_twice(tmp_path):
    make_accounts(tmp_path, ["alice"])
    with closing(open_database(tmp_path, create=False)) as db:
        accounts.add_result(db, "alice", 4.0, 1)
    with pytest.raises(InputError, match="the rating of alice"):
        audit(tmp_path, Shown())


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
