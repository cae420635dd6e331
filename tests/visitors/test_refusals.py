"""A visitor gets the client and nothing else. The client's own refusals are tested with it."""

import asyncio
import os
import resource
import socket
import sqlite3
import subprocess
from pathlib import Path

import asyncssh
import pytest

from tdg_protocol import Address
from tdg_tui.visitors.confinement import confine
from tests.peers import need_program
from tests.visitors.harness import visitor_processes


@pytest.fixture
async def connection(entrance):
    options = {"known_hosts": None, "client_keys": None, "agent_path": None, "config": None}
    port = entrance.port
    async with asyncssh.connect("127.0.0.1", port, username="guest", **options) as connection:
        yield connection


@pytest.mark.parametrize("flag", ["-t", "-T"])
async def test_no_command_is_run(entrance, tmp_path, flag):
    guest = entrance.ssh(flag, command=["touch", tmp_path / "made"])
    assert await guest.exit_status() == 1
    await guest.sees("This club runs no commands.")
    assert not (tmp_path / "made").exists()


async def test_there_is_no_shell_for_a_visitor_without_a_terminal(entrance):
    guest = entrance.ssh("-T")
    assert await guest.exit_status() == 1
    await guest.sees("This club needs a terminal.")


@pytest.mark.parametrize("flag", ["-O", "-s"], ids=["scp", "sftp"])
async def test_no_file_is_transferred(entrance, tmp_path, flag):
    (tmp_path / "kept").write_text("the host's")
    copy = [need_program("scp"), flag, *entrance.ssh_options(), f"127.0.0.1:{tmp_path / 'kept'}"]
    process = await asyncio.create_subprocess_exec(*copy, tmp_path / "copy", stderr=subprocess.PIPE)
    _, errors = await process.communicate()
    assert b"runs no commands" in errors or b"subsystem request failed" in errors
    assert not (tmp_path / "copy").exists()


async def test_nothing_is_forwarded_to_a_port_or_a_socket(connection, club, tmp_path):
    with pytest.raises(asyncssh.ChannelOpenError):
        await connection.open_connection(*club.address)
    async with await asyncio.start_unix_server(print, tmp_path / "socket"):
        with pytest.raises(asyncssh.ChannelOpenError):
            await connection.open_unix_connection(str(tmp_path / "socket"))


async def test_no_port_or_socket_is_opened_for_a_visitor(connection, tmp_path):
    with pytest.raises(asyncssh.ChannelListenError):
        await connection.create_server(print, "127.0.0.1", 0)
    with pytest.raises(asyncssh.ChannelListenError):
        await connection.create_unix_server(print, str(tmp_path / "socket"))


async def test_a_connection_gets_one_session(connection):
    await connection.create_process(term_type="xterm")
    with pytest.raises(asyncssh.ChannelOpenError):
        await connection.create_process(term_type="xterm")


async def test_a_visitors_process_holds_nothing_of_the_hosts_and_can_write_no_file(entrance):
    await entrance.at_welcome()  # The host's TEXTUAL_PRESS would have made it quit.
    (process,) = visitor_processes(entrance.host)
    assert process.rlimit(resource.RLIMIT_FSIZE) == (0, 0)
    assert process.cwd() == "/"
    assert process.open_files() == []
    assert process.net_connections("inet") == []
    assert Path(f"/proc/{process.pid}/fd/2").samefile(os.devnull)  # noqa: ASYNC240


def is_refused_in_a_confined_process(server, act):
    """Confinement cannot be undone, so each act is tried in a copy of this process."""
    if not (copy := os.fork()):
        status = 2
        try:
            confine(server)
            act()
            status = 0
        except PermissionError:
            status = 1
        finally:
            os._exit(status)
    status = os.waitstatus_to_exitcode(os.waitpid(copy, 0)[1])
    assert status in (0, 1)
    return status == 1


@pytest.mark.parametrize(
    "act",
    [
        lambda folder, _: (folder / "kept").read_text(),
        lambda folder, _: Path(f"{Path(os.__file__).parent}{'/..' * 20}{folder}/kept").read_text(),
        lambda folder, _: list(folder.iterdir()),
        lambda folder, _: (folder / "made").touch(),
        lambda folder, _: (folder / "kept").unlink(),
        lambda folder, _: sqlite3.connect(folder / "library.db"),
        lambda folder, _: subprocess.run(["touch", folder / "made"]),
        lambda _, other: socket.socket().connect(other),
    ],
    ids=["read", "climb", "list", "write", "delete", "database", "command", "other server"],
)
def test_a_screen_that_went_round_the_restricted_mode_would_be_stopped(tmp_path, act):
    (tmp_path / "kept").write_text("the host's")
    with (
        socket.create_server(("127.0.0.1", 0)) as own,
        socket.create_server(("127.0.0.1", 0)) as other,
    ):
        server = Address(*own.getsockname())
        assert not is_refused_in_a_confined_process(server, lambda: socket.socket().connect(server))
        assert is_refused_in_a_confined_process(server, lambda: act(tmp_path, other.getsockname()))
    assert [path.name for path in tmp_path.iterdir()] == ["kept"]
