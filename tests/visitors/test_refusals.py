"""A visitor gets the client and nothing else. The client's own refusals are tested with it."""

import asyncio
import os
import resource
import subprocess
from pathlib import Path

import asyncssh
import pytest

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
