"""Opening, upgrading, checking and copying the database."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tdg_engine.runtime.errors import InputError
from tdg_server.store import accounts, database
from tdg_server.store.database import DATABASE, open_database
from tdg_server.store.schema import SCHEMA_VERSION

RELEASED = Path(__file__).parents[1] / "released" / "0.1.0" / "server"
PAGE_BYTES = 1024


@pytest.fixture
def data(tmp_path):
    """A copy of the data folder that release 0.1.0 wrote."""
    return shutil.copytree(RELEASED, tmp_path / "data")


def contents(path):
    with closing(sqlite3.connect(path)) as db:
        tables = [db.execute(f"SELECT * FROM {name}").fetchall() for name in ("matches", "steps")]
        tables += [db.execute("SELECT * FROM mail").fetchall()]
        tables += [[row[:10] for row in db.execute("SELECT * FROM accounts")]]
        return database.schema_version(db), tables


def damage_page_of(path, table):
    with closing(sqlite3.connect(path)) as db:
        query = "SELECT rootpage FROM sqlite_master WHERE name = ?"
        (page,) = db.execute(query, (table,)).fetchone()
    with path.open("r+b") as file:
        file.seek((page - 1) * PAGE_BYTES)
        file.write(bytes(PAGE_BYTES))


def test_the_released_database_is_upgraded_whole_and_a_copy_is_kept_once(data):
    version, tables = contents(data / DATABASE)
    assert version == 1
    assert all(tables)
    for _ in range(2):
        open_database(data, create=False).close()
    assert contents(data / DATABASE) == (SCHEMA_VERSION, tables)
    (kept,) = data.glob("*version*")
    assert kept.name == "tdgammon-version-1.db"
    assert contents(kept) == (1, tables)
    assert kept.stat().st_mode & 0o077 == 0


def test_an_upgrade_that_fails_changes_nothing(data, monkeypatch):
    before = contents(data / DATABASE)
    monkeypatch.setattr(database, "MIGRATIONS", [*database.MIGRATIONS, "SELECT nothing FROM here"])
    with pytest.raises(InputError):
        open_database(data, create=False)
    assert contents(data / DATABASE) == before


def test_the_commands_that_only_read_leave_an_old_database_old(data, server_command, tmp_path):
    before = contents(data / DATABASE)
    for words in (["list-users"], ["export", tmp_path / "out"], ["backup", tmp_path], ["check"]):
        status, _, said = server_command(*words, "--data", data)
        assert status == 0, said
    assert "will upgrade it" in said
    assert contents(data / DATABASE) == contents(tmp_path / DATABASE) == before


@pytest.mark.parametrize("table", ["accounts", "mail", "steps", "matches_by_second"])
async def test_one_damaged_page_stops_a_start_a_backup_and_a_check(
    data, open_club, server_command, tmp_path, table
):
    damage_page_of(data / DATABASE, table)
    with pytest.raises(InputError, match=r"is damaged .* restore a backup"):
        await open_club(data=data).__aenter__()
    for words in (["backup", f"{tmp_path}/copies/"], ["check"]):
        status, _, said = server_command(*words, "--data", data)
        assert status == 2
        assert "is damaged" in said
    assert list((tmp_path / "copies").iterdir()) == []


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE accounts SET settings = '{'",
        "UPDATE accounts SET settings = CAST(x'ff' AS TEXT)",
        "UPDATE accounts SET rating = 'high'",
        "UPDATE matches SET sheet = '[]'",
    ],
)
async def test_a_damaged_row_stops_a_start_with_one_line(data, open_club, damage):
    with closing(sqlite3.connect(data / DATABASE, isolation_level=None)) as db:
        db.execute(damage)
    with pytest.raises(InputError, match="is damaged"):
        await open_club(data=data).__aenter__()


def test_check_replays_the_matches(data, server_command):
    with closing(sqlite3.connect(data / DATABASE, isolation_level=None)) as db:
        db.execute("UPDATE steps SET actions = 'move 0 1 2;' WHERE number = 3")
    assert "is damaged (match " in server_command("check", "--data", data)[2]


@pytest.mark.parametrize("is_upgraded", [False, True])
def test_a_database_that_cannot_be_written_is_refused_at_the_start(data, monkeypatch, is_upgraded):
    if is_upgraded:
        open_database(data, create=False).close()
    # This is how SQLite opens a file without write permission, which would not stop root.
    connect = sqlite3.connect
    monkeypatch.setattr(
        sqlite3, "connect", lambda path, **flags: connect(f"file:{path}?mode=ro", uri=True, **flags)
    )
    with pytest.raises(InputError, match=r"cannot write .*permission"):
        open_database(data, create=False)


def test_commits_are_flushed_through_the_drives_cache(tmp_path):
    with closing(open_database(tmp_path, create=True)) as db:
        assert db.execute("PRAGMA fullfsync").fetchone() == (1,)
        assert db.execute("PRAGMA synchronous").fetchone() == (2,)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        ("PRAGMA user_version = 99", "schema version 99"),
        ("PRAGMA application_id = 5", "not a tdgammon database"),
        (None, "not a database"),
    ],
)
def test_a_database_that_is_not_ours_to_open_is_refused_and_left_alone(tmp_path, damage, cause):
    with closing(open_database(tmp_path, create=True)) as db:
        accounts.create(db, accounts.Account("alice"), "")
        db.execute(damage or "")
    path = tmp_path / DATABASE
    assert path.stat().st_mode & 0o077 == 0
    if not damage:
        path.write_text("not a database " * 100)
    before = path.read_bytes()
    with pytest.raises(InputError, match=cause):
        open_database(tmp_path, create=True)
    assert path.read_bytes() == before


def test_backups_into_a_folder_get_dated_names_and_only_the_newest_are_kept(
    data, server_command, tmp_path
):
    folder = tmp_path / "missing"
    copies = []
    for age in range(3):
        said = server_command("backup", f"{folder}/", "--data", data)[2]
        copies.append(Path(said.split()[-1]))
        os.utime(copies[-1], (age, age))
    assert copies[0] == folder / DATABASE
    assert sorted(folder.iterdir()) == sorted(copies)
    (other := folder / "tdgammon-notes.db").touch()
    said = server_command("backup", folder, "--keep", 2, "--data", data)[2]
    assert set(folder.iterdir()) == {Path(said.split()[1]), copies[2], other}


def test_a_backup_into_the_data_folder_never_deletes_the_database(data, server_command):
    assert server_command("backup", data, "--keep", 1, "--data", data)[0] == 0
    assert (data / DATABASE).exists()
